"""(P1) with q_i = 0 and a fixed set of eligible devices, as an exponential-cone program.

With w_i = u z_i the problem is jointly convex:

    minimise    sum A_i w_i + A_0 w_0 + C x
    subject to  x exp(tau / x) <= x + sum w_i + w_0
                d_i w_i + h_i x <= E_i,   w >= 0,   low <= x <= high
"""

import math

import numpy as np

from ..programs.cones import EXPONENTIAL, Cones
from ..programs.program import Program
from .coefficients import Coefficients


def build(coefficients: Coefficients, low_s: float, high_s: float) -> Program:
    """The program on [low_s, high_s]. Its variables are each w_i, then w_0, and then x.

    Its rows are each device's budget (11), and then the cone's (tau, x, x + sum w).
    """
    scenario, devices = coefficients.scenario, coefficients.scenario.devices
    can_relay = (coefficients.threshold_s <= low_s) & (scenario.energy_budget_j > 0)  # (10)
    relays, x = np.flatnonzero(can_relay), devices + 1
    senders, y_row, z_row = np.append(relays, devices), devices + 1, devices + 2
    entries = [
        np.broadcast_arrays(relays, relays, -coefficients.relay_power_w[relays]),
        np.broadcast_arrays(relays, x, -scenario.receive_power_w[relays]),
        np.broadcast_arrays([y_row, z_row], x, 1.0),
        np.broadcast_arrays(z_row, senders, 1.0),
    ]
    row, column, value = (np.concatenate(each) for each in zip(*entries, strict=True))
    cost, upper = np.zeros(x + 1), np.zeros(x + 1)
    cost[relays], upper[senders] = coefficients.relay_unit_cost[relays], np.inf
    cost[devices:] = coefficients.broadcast_unit_cost, coefficients.cost_per_s
    upper[x] = high_s  # (8)

    # No row limits w_0, so the solver is told what the middle of the interval would need.
    near_s = math.sqrt(low_s) * math.sqrt(high_s)
    affordable = coefficients.cost_lower_bound(near_s, near_s) / np.where(cost > 0, cost, np.nan)
    work = np.fmin(near_s * coefficients.snr(near_s), affordable[:x])
    return Program(
        cost=cost,
        constant=0.0,
        lower=np.append(np.zeros(x), low_s),
        upper=upper,
        is_integer=np.zeros(x + 1, dtype=bool),
        row=row,
        column=column,
        value=value,
        offset=np.append(scenario.energy_budget_j * can_relay, [coefficients.nat_s, 0, 0]),
        is_equality=np.zeros(z_row + 1, dtype=bool),
        cones=Cones(np.array([EXPONENTIAL]), np.array([devices]), np.array([3]), np.zeros(1)),
        typical=np.append(work, near_s),
    ).without_entries(value == 0)
