"""The paper's exhaustive search (footnote 9), in vectorised NumPy: the reference for speed.

It does no more work than it must, so that comparisons against it are fair.
"""

import numpy as np

from ...basics.errors import whole_number
from ...formulations.answers import Answer
from ...formulations.offloading.coefficients import Coefficients
from ...formulations.offloading.plans.plan import plan_answer
from ...formulations.offloading.scenarios.scenario import Scenario


@np.errstate(all="ignore")  # The power overflows at the first few points.
def solve(scenario: Scenario, *, points: int = 10_000) -> Answer:
    """Equation (19) at each of `points` evenly spaced durations up to X_up.

    Relays are taken in the order of M_i, which is the best one while all beta_i q_i are equal.
    """
    coefficients = Coefficients(scenario)
    x = np.linspace(0, coefficients.longest_s, whole_number("points", points, 1, 10**7) + 1)[1:]
    snr = coefficients.snr(x)
    broadcast_rate = snr * coefficients.broadcast_unit_cost

    helpful, accepted_from_s = np.flatnonzero(coefficients.is_helpful), coefficients.accepted_from_s
    relay_s = np.zeros((scenario.devices, points))
    left_s, cost = x.copy(), coefficients.cost_per_s * x
    for i in helpful[coefficients.relay_unit_cost[helpful].argsort()]:
        rate = snr * coefficients.relay_unit_cost[i] + coefficients.circuit_cost_per_s[i]
        spare_j = scenario.energy_budget_j[i] - scenario.receive_power_w[i] * x
        affordable_s = spare_j / (snr * coefficients.relay_power_w[i] + scenario.circuit_power_w[i])
        may_relay = (x >= accepted_from_s[i]) & (rate < broadcast_rate)
        np.minimum(left_s, affordable_s, out=relay_s[i], where=may_relay)
        left_s -= relay_s[i]
        cost += rate * relay_s[i]
    best = np.nanargmin(cost + broadcast_rate * left_s)
    return plan_answer(float(x[best]), np.maximum(relay_s[:, best], 0))
