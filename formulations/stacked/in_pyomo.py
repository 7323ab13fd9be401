"""(P1-Bottom) as a Pyomo model; `blocks` states it and explains the scaling."""

import numpy as np
import pyomo.environ as pyo
from numpy.typing import ArrayLike

from ...scenarios.scenario import Scenario
from .blocks import BottomLP, checked_bottom_lp


def build(lp: BottomLP) -> pyo.ConcreteModel:
    """The stacked LP, with variables `relay_share[k, i]` and `broadcast_share[k]`."""
    relay_cost, broadcast_cost = lp.relay_cost.tolist(), lp.broadcast_cost.tolist()
    eligible, affordable = lp.eligible.astype(float).tolist(), lp.affordable.tolist()
    points, devices = (range(size) for size in lp.relay_cost.shape)

    m = pyo.ConcreteModel("P1-Bottom")
    m.points, m.devices = pyo.Set(initialize=points), pyo.Set(initialize=devices)
    m.broadcast_share = pyo.Var(m.points, bounds=(0, 1))
    m.relay_share = pyo.Var(m.points, m.devices, bounds=lambda _, k, i: (0, eligible[k][i]))  # (14)

    m.whole_content = pyo.Constraint(  # (13)
        m.points,
        rule=lambda m, k: (
            pyo.quicksum(m.relay_share[k, i] for i in devices) + m.broadcast_share[k] == 1
        ),
    )
    # Rows that cannot bind are left out, as Pyomo spends most of its time on rows.
    may_bind = np.argwhere(lp.affordable < lp.eligible).tolist()
    m.budgeted = pyo.Set(dimen=2, initialize=[(k, i) for k, i in may_bind])
    m.energy_budget = pyo.Constraint(  # (15)
        m.budgeted, rule=lambda m, k, i: m.relay_share[k, i] <= affordable[k][i]
    )
    m.scaled_cost = pyo.Objective(
        expr=pyo.quicksum(relay_cost[k][i] * m.relay_share[k, i] for k in points for i in devices)
        + pyo.quicksum(broadcast_cost[k] * m.broadcast_share[k] for k in points)
    )
    return m


def pyomo_model(scenario: Scenario, duration_s: ArrayLike) -> pyo.ConcreteModel:
    """The bottom LP at one or more durations, as an unsolved Pyomo model.

    Once it is solved, the expressions `cost[k]` and `relay_s[k, i]` give the system cost and the
    relay times at the k-th duration.
    """
    lp = checked_bottom_lp(scenario, duration_s)
    m = build(lp)
    m.relay_s = pyo.Expression(
        m.points, m.devices, rule=lambda m, k, i: float(lp.duration_s[k]) * m.relay_share[k, i]
    )
    # The shares sum to 1, so each can carry the fixed cost; file writers mangle a constant.
    unit, fixed = lp.cost_unit.tolist(), lp.fixed_cost.tolist()
    m.cost = pyo.Expression(
        m.points,
        rule=lambda m, k: (
            sum(
                (unit[k] * c + fixed[k]) * m.relay_share[k, i]
                for i, c in enumerate(lp.relay_cost[k].tolist())
            )
            + (unit[k] * float(lp.broadcast_cost[k]) + fixed[k]) * m.broadcast_share[k]
        ),
    )
    return m
