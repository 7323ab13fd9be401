"""The paper's exhaustive search (footnote 9) in plain Python, to time JOTRD like for like.

It shares JOTRD's set-up and style, and like JOTRD it ignores q_i. It finds what `exhaustive` does.
"""

import math

import numpy as np

from ...basics.errors import whole_number
from ...formulations.answers import Answer
from ...formulations.offloading.coefficients import Coefficients
from ...formulations.offloading.plans.plan import plan_answer
from ...formulations.offloading.scenarios.scenario import Scenario
from .jotrd import Helper, ordered_helpers


def solve(scenario: Scenario, *, points: int = 10_000) -> Answer:
    """Equation (19) at each of `points` evenly spaced durations up to X_up."""
    points = whole_number("points", points, 1, 10**7)
    if scenario.circuit_power_w.any():
        scenario = scenario.replace(circuit_power_w=0)
    coefficients = Coefficients(scenario)
    helpers = ordered_helpers(coefficients)
    durations = (coefficients.longest_s * (k / points) for k in range(1, points + 1))
    x = min(durations, key=lambda x: _evaluate(coefficients, helpers, x)[0])

    z = np.zeros(scenario.devices)
    for device, relay_s in _evaluate(coefficients, helpers, x)[1]:
        z[device] = max(relay_s, 0)
    return plan_answer(x, z)


def _evaluate(
    coefficients: Coefficients, helpers: list[Helper], x: float
) -> tuple[float, list[tuple[int, float]]]:
    """The cost at x, and each relay's time. It stops at the device that ends the content."""
    if x <= coefficients.nat_s / 709:  # exp overflows.
        return math.inf, []
    u = math.expm1(coefficients.nat_s / x)
    eta, unit_cost, z = x, 0.0, []
    for md in helpers:
        if md.Gamma <= x:
            relay_s = min(eta, (md.E - md.h * x) / (u * md.d))  # (19)
            z.append((md.device, relay_s))
            eta, unit_cost = eta - relay_s, unit_cost + md.A * relay_s  # (20)
            if eta <= 0:
                break
    return u * (unit_cost + coefficients.broadcast_unit_cost * eta) + coefficients.cost_per_s * x, z
