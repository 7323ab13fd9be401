"""(P1-Bottom) as a Pyomo model; `bottom` states it and explains the scaling."""

import numpy as np
import pyomo.environ as pyo
from numpy.typing import ArrayLike

from ....basics.arrays import Flags
from ..scenarios.scenario import Scenario
from .bottom import BottomLP
from .chosen import users_bottom_lp


def build(lp: BottomLP, has_variable: Flags) -> pyo.ConcreteModel:
    """The stacked LP, with `broadcast_share[k]`, and `relay_share[k, i]` where `has_variable`."""
    relay_cost, broadcast_cost = lp.relay_cost.tolist(), lp.broadcast_cost.tolist()
    eligible, affordable = lp.eligible.astype(float).tolist(), lp.affordable.tolist()
    points, devices = (range(size) for size in lp.relay_cost.shape)

    m = pyo.ConcreteModel("P1-Bottom")
    m.points, m.devices = pyo.Set(initialize=points), pyo.Set(initialize=devices)
    m.relays = pyo.Set(dimen=2, initialize=_pairs(has_variable))
    m.broadcast_share = pyo.Var(m.points, bounds=(0, 1))
    m.relay_share = pyo.Var(m.relays, bounds=lambda _, k, i: (0, eligible[k][i]))  # (14)

    shares = [[m.broadcast_share[k]] for k in points]
    for (k, _), share in m.relay_share.items():
        shares[k].append(share)
    m.whole_content = pyo.Constraint(m.points, rule=lambda _, k: sum(shares[k]) == 1)  # (13)
    # Rows that cannot bind are left out, as Pyomo spends most of its time on rows.
    m.budgeted = pyo.Set(dimen=2, initialize=_pairs(has_variable & (lp.affordable < lp.eligible)))
    m.energy_budget = pyo.Constraint(  # (15)
        m.budgeted, rule=lambda m, k, i: m.relay_share[k, i] <= affordable[k][i]
    )
    m.scaled_cost = pyo.Objective(
        expr=pyo.quicksum(relay_cost[k][i] * share for (k, i), share in m.relay_share.items())
        + pyo.quicksum(broadcast_cost[k] * m.broadcast_share[k] for k in points)
    )
    return m


def _pairs(flags: Flags) -> list[tuple[int, int]]:
    return [(k, i) for k, i in np.argwhere(flags).tolist()]


def pyomo_model(scenario: Scenario, duration_s: ArrayLike) -> pyo.ConcreteModel:
    """Build the bottom LP, the paper's problem at a fixed duration, as a Pyomo model.

    Its variables are shares of the content, and its objective is scaled. To change the problem
    itself, write a `Model` instead.

    Args:
        scenario: The scenario.
        duration_s: One duration in seconds, or several. Each is an independent block of the LP.

    Returns:
        The unsolved model. Once it is solved, the expression `cost[k]` is the system cost at the
        k-th duration, and `relay_s[k, i]` is the relay time of device i.

    Raises:
        InputError: If the deadline or the budgets do not allow a duration, or if the costs at
            one span too many orders of magnitude for an LP solver.

    Examples:
        >>> import pyomo.environ as pyo
        >>> scenario = jotrd.Scenario(bs_gain=[5e-5, 1e-6], worst_d2d_gain=8e-4, noise_dbm=-30)
        >>> lp = jotrd.pyomo_model(scenario, 0.5)
        >>> _ = pyo.SolverFactory("highs").solve(lp)
        >>> round(pyo.value(lp.cost[0]), 3), round(pyo.value(lp.relay_s[0, 0]), 3)
        (1.054, 0.5)
    """
    return in_real_units(users_bottom_lp(scenario, duration_s))


def in_real_units(lp: BottomLP) -> pyo.ConcreteModel:
    """The model with a variable for every device, and the expressions `cost` and `relay_s`."""
    m = build(lp, np.ones_like(lp.eligible))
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
