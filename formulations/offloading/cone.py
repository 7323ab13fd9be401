"""(P1) with q_i = 0 and a fixed set of eligible devices, as an exponential-cone program.

With w_i = u z_i the problem is jointly convex:

    minimise    sum A_i w_i + A_0 w_0 + C x
    subject to  x exp(tau / x) <= x + sum w_i + w_0
                d_i w_i + h_i x <= E_i,   w >= 0,   low <= x <= high
"""

import math
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from .coefficients import Coefficients


class ConicModel(NamedTuple):
    """`work` is w, in any one unit, for every device and then the broadcast."""

    problem: cp.Problem
    duration_s: cp.Expression
    work: cp.Expression


def build(
    coefficients: Coefficients, low_s: float, high_s: float, near_s: float, near_cost: float
) -> ConicModel:
    """The program on [low_s, high_s], in units that are 1 at `near_s` and `near_cost`.

    Unscaled, Clarabel reports as optimal an answer that is 0.25% off at 30 bit/s/Hz.
    """
    scenario, nats = coefficients.scenario, coefficients.nat_s / near_s
    demand = near_s * math.expm1(nats)
    relays = np.flatnonzero((coefficients.threshold_s <= low_s) & (scenario.energy_budget_j > 0))
    budget_j = scenario.energy_budget_j[relays]
    unit_cost = (
        np.append(coefficients.relay_unit_cost[relays], coefficients.broadcast_unit_cost)
        * demand
        / near_cost
    )
    budget_use = np.append(coefficients.relay_power_w[relays] * demand / budget_j, 0)
    # The most that a sender could carry.
    unit = 1 / np.maximum(1, np.maximum(unit_cost, budget_use))

    x, w = cp.Variable(name="x"), cp.Variable(len(unit), "w", nonneg=True)
    listening = np.append(scenario.receive_power_w[relays] * near_s / budget_j, 0)
    supplied = -math.expm1(-nats) * (unit @ w) + math.exp(-nats) * x
    constraints = [
        cp.ExpCone(nats * (1 - x), x, supplied),
        cp.multiply(budget_use * unit, w) + listening * x <= 1,  # (11)
        x >= low_s / near_s,  # (10)
        x <= high_s / near_s,  # (8)
    ]
    cost = (unit_cost * unit) @ w + coefficients.cost_per_s * near_s / near_cost * x

    placed = np.zeros((scenario.devices + 1, len(unit)))
    placed[np.append(relays, -1), np.arange(len(unit))] = unit
    return ConicModel(cp.Problem(cp.Minimize(cost), constraints), near_s * x, placed @ w)
