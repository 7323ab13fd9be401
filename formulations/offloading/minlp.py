"""(P1) whole, with q_i, as one mixed-integer nonlinear model for SCIP."""

import math
from typing import Any, NamedTuple

import numpy as np
import pyscipopt as scip

from .coefficients import Coefficients


class MinlpModel(NamedTuple):
    """`x` is in units of `unit_s`; `share` maps a device, or -1 for broadcast, to its z / x."""

    solver: scip.Model
    x: Any
    unit_s: float
    share: dict[int, Any]


def build(coefficients: Coefficients) -> MinlpModel:
    """A binary for each device stands for the indicator in (10)."""
    scenario = coefficients.scenario
    low_s, high_s = coefficients.useful_range_s()
    # The units are those of the best plan that ignores every limit, found by sampling.
    sample_s = np.geomspace(low_s, high_s, 50)  # Units need only be roughly right.
    bound = coefficients.cost_lower_bound(sample_s, sample_s)
    unit_s, unit_cost = float(sample_s[bound.argmin()]), float(bound.min())
    unit_snr = float(coefficients.snr(unit_s))
    low, high = low_s / unit_s, high_s / unit_s

    m = scip.Model("P1")
    x = m.addVar("x", lb=low, ub=high)  # (8)
    phi = m.addVar("phi", ub=low * float(coefficients.snr(low_s)) / unit_snr)
    nats = coefficients.nat_s / unit_s
    m.addCons(phi >= x * (scip.exp(nats / x - math.log(unit_snr)) - 1 / unit_snr))  # (7)

    senders = [*np.flatnonzero(coefficients.threshold_s <= high_s).tolist(), -1]
    share, z, w = ({i: m.addVar(f"{name}_{i}") for i in senders} for name in ("share", "z", "w"))
    for i in senders:
        m.addCons(z[i] == share[i] * x)
        m.addCons(w[i] == share[i] * phi)
    m.addCons(scip.quicksum(share.values()) == 1)  # (9)
    # These two follow from the above, but they make SCIP's relaxation far tighter.
    m.addCons(scip.quicksum(z.values()) == x)
    m.addCons(scip.quicksum(w.values()) == phi)

    cost = coefficients.cost_per_s * x + unit_snr * coefficients.broadcast_unit_cost * w[-1]
    for i in senders[:-1]:
        may_relay = m.addVar(f"eligible_{i}", vtype="B")
        m.addCons(share[i] <= may_relay)  # (10)
        m.addCons(x >= coefficients.threshold_s[i] / unit_s * may_relay)
        drawn_w = (
            unit_snr * coefficients.relay_power_w[i] * w[i]
            + scenario.circuit_power_w[i] * z[i]
            + scenario.receive_power_w[i] * x
        )
        budget_w = scenario.energy_budget_j[i] / unit_s
        m.addCons(drawn_w / budget_w <= 1 if budget_w else share[i] <= 0)  # (11)
        cost += (
            unit_snr * coefficients.relay_unit_cost[i] * w[i]
            + coefficients.circuit_cost_per_s[i] * z[i]
        )
    m.setObjective(cost * (unit_s / unit_cost))
    return MinlpModel(m, x, unit_s, share)
