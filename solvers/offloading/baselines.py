"""The three heuristics that the paper measures its savings against (section 7.3)."""

import itertools
import math

import numpy as np

from ...basics.errors import positive_number
from ...formulations.answers import Answer
from ...formulations.offloading.bottom_lp.chosen import bottom_lp_at
from ...formulations.offloading.coefficients import Coefficients
from ...formulations.offloading.plans.evaluating import costs_of
from ...formulations.offloading.plans.plan import plan_answer
from ...formulations.offloading.scenarios.scenario import Scenario
from . import greedy
from .lambert import stationary_duration_s


def bs_only(scenario: Scenario) -> Answer:
    """The base station broadcasts everything, at its best duration."""
    coefficients = Coefficients(scenario)
    best_s = stationary_duration_s(
        coefficients.nat_s, coefficients.broadcast_unit_cost, coefficients.cost_per_s
    )
    return plan_answer(min(best_s, coefficients.longest_s), np.zeros(scenario.devices))


def fixed_duration(scenario: Scenario, *, duration_s: float | None = None) -> Answer:
    """Proposition 1 at a chosen duration: by default that of 1 bit/s/Hz, or X_up if shorter."""
    if duration_s is None:
        at_unit_rate_s = scenario.content_bits / scenario.bandwidth_hz
        duration_s = min(at_unit_rate_s, Coefficients(scenario).longest_s)
    duration_s = positive_number("duration_s", duration_s)
    lp = bottom_lp_at(scenario, duration_s)
    return plan_answer(duration_s, lp.relay_times(greedy.shares(lp))[0])


def equal_division(scenario: Scenario) -> Answer:
    """Each of the N helpful devices relays for x / N, at the best x.

    By footnote 10, the base station broadcasts the whole part of a device that cannot afford the
    power or the energy. Between the durations where that changes, the cost has the form of (P2).
    """
    coefficients = Coefficients(scenario)
    helpful = np.flatnonzero(coefficients.is_helpful)
    if not len(helpful):
        return bs_only(scenario)
    share = 1 / len(helpful)
    first_s, last_s = np.array(
        [_affordable_range_s(coefficients, i, share) for i in helpful.tolist()]
    ).T
    ends_s = np.unique(
        np.minimum([0, *first_s, *last_s, math.inf], coefficients.longest_s)
    ).tolist()

    durations_s, plans = [], []
    for low_s, high_s in [*itertools.pairwise(ends_s), (ends_s[-1], ends_s[-1])]:
        relays = helpful[(first_s <= low_s) & (high_s <= last_s)]
        unit_cost = share * coefficients.relay_unit_cost[relays].sum()
        unit_cost += coefficients.broadcast_unit_cost * (len(helpful) - len(relays)) * share
        slope = coefficients.cost_per_s + share * coefficients.circuit_cost_per_s[relays].sum()
        x = min(max(stationary_duration_s(coefficients.nat_s, unit_cost, slope), low_s), high_s)
        durations_s.append(x)
        plans.append(np.zeros(scenario.devices))
        plans[-1][relays] = share * x
    best = int(np.nanargmin(costs_of(scenario, np.array(durations_s), np.array(plans))))
    return plan_answer(durations_s[best], plans[best])


def _affordable_range_s(coefficients: Coefficients, i: int, share: float) -> tuple[float, float]:
    """The durations at which device i can relay its share: one range, as its energy is convex."""
    from scipy.optimize import brentq

    scenario = coefficients.scenario
    power_w = share * float(coefficients.relay_power_w[i])
    steady_w = float(share * scenario.circuit_power_w[i] + scenario.receive_power_w[i])
    budget_j = float(scenario.energy_budget_j[i])

    def excess_j(x: float) -> float:
        return (power_w * math.expm1(coefficients.nat_s / x) + steady_w) * x - budget_j

    def edge_s(end_s: float, inside_s: float) -> float:
        if excess_j(end_s) <= 0:
            return end_s
        return float(brentq(excess_j, end_s, inside_s, xtol=1e-300, rtol=1e-15, maxiter=2000))

    overflow_s = coefficients.nat_s / 700  # u overflows just beyond 700 nats.
    low_s, high_s = max(float(coefficients.threshold_s[i]), overflow_s), coefficients.longest_s
    least_energy_s = min(
        max(stationary_duration_s(coefficients.nat_s, power_w, steady_w), low_s), high_s
    )
    if low_s > high_s or excess_j(least_energy_s) > 0:
        return math.inf, math.inf
    return edge_s(low_s, least_energy_s), edge_s(high_s, least_energy_s)
