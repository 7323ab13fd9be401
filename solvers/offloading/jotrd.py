"""Algorithm JOTRD as published, flaw included: it can miss an optimum at a kink.

Names follow the paper. It ignores q_i. Two readings were needed: step 5 skips an ineligible v
rather than stopping there (as Fig. 4 implies), and an empty subregion has no cases.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...basics.errors import SolverError
from ...formulations.answers import Answer
from ...formulations.offloading.coefficients import Coefficients
from ...formulations.offloading.plans.plan import plan_answer
from ...formulations.offloading.scenarios.scenario import Scenario
from .lambert import stationary_duration_s


class Helper(NamedTuple):
    """A device with M_i < 0; `v` is its place in ordering (18), from 1."""

    v: int
    device: int
    A: float  # (38)
    d: float  # n / min g_ij
    E: float
    h: float
    Gamma: float  # (24)


class _Case(NamedTuple):
    """A case that passed its test. `last` is device v, or None in case (l, B)."""

    W: float
    x: float
    subregion: int
    spent: list[Helper]
    last: Helper | None


def solve(scenario: Scenario) -> Answer:
    """The cheapest of the valid cases."""
    if scenario.circuit_power_w.any():
        scenario = scenario.replace(circuit_power_w=0)
    coefficients = Coefficients(scenario)
    best = min(_valid_cases(coefficients), key=lambda case: case.W, default=None)
    if best is None:
        raise SolverError("no case passed tests (43), (44) and (51)")

    x, z = best.x, np.zeros(scenario.devices)
    for md in best.spent:
        z[md.device] = max(md.E - md.h * x, 0) / (coefficients.snr(x) * md.d)  # (28), (31)
    if best.last:
        z[best.last.device] = max(x - z.sum(), 0)  # (29)
    return plan_answer(x, z, case=f"({best.subregion}, {best.last.v if best.last else 'B'})")


def ordered_helpers(coefficients: Coefficients) -> list[Helper]:
    """The helpful devices, cheapest first."""
    M = coefficients.relay_unit_cost - coefficients.broadcast_unit_cost  # (17)
    scenario = coefficients.scenario
    columns = (
        coefficients.relay_unit_cost,
        coefficients.relay_power_w,
        scenario.energy_budget_j,
        scenario.receive_power_w,
        coefficients.threshold_s,
    )
    ordered = [
        i for i in np.argsort(coefficients.relay_unit_cost, kind="stable").tolist() if M[i] < 0
    ]  # (18)
    return [Helper(v, i, *(float(c[i]) for c in columns)) for v, i in enumerate(ordered, 1)]


def count_cases(scenario: Scenario) -> int:
    """How many cases JOTRD evaluates: at most (N + 1)(N + 2) / 2, for N helpful devices."""
    return sum(len(eligible) + 1 for *_, eligible in _subregions(Coefficients(scenario)))


def _subregions(coefficients: Coefficients) -> Iterator[tuple[int, float, float, list[Helper]]]:
    """For each subregion that is not empty: l, its two ends, and the eligible devices."""
    helpers = ordered_helpers(coefficients)
    N = len(helpers)
    Gamma = [0.0, *sorted(md.Gamma for md in helpers), math.inf]  # (25)

    for l in range(N, -1, -1):  # noqa: E741
        lowest, highest = Gamma[l], min(coefficients.longest_s, Gamma[l + 1])
        if lowest <= highest:
            eligible = [md for md in helpers if md.Gamma <= lowest]  # All but J_l, (27).
            yield l, lowest, highest, eligible


def _valid_cases(coefficients: Coefficients) -> Iterator[_Case]:
    for l, lowest, highest, eligible in _subregions(coefficients):  # noqa: E741
        # Sums over the devices before v, from which S and Q of (35)-(36), (46)-(47) follow.
        sum_h = sum_E = sum_Ah = sum_AE = 0.0

        for before, md in enumerate([*eligible, None]):
            A = md.A if md else coefficients.broadcast_unit_cost  # (38), (49)
            S, Q = A * sum_h - sum_Ah, sum_AE - A * sum_E
            B = coefficients.cost_per_s + S  # (39), (50)
            x = min(
                max(lowest, stationary_duration_s(coefficients.nat_s, A, B)), highest
            )  # (37), (48)
            phi = (
                x * math.expm1(coefficients.nat_s / x) if x > coefficients.nat_s / 709 else math.inf
            )

            is_valid = phi + x * sum_h >= sum_E  # (43), (51)
            if md:
                sum_h, sum_E = sum_h + md.h / md.d, sum_E + md.E / md.d
                sum_Ah, sum_AE = sum_Ah + A * md.h / md.d, sum_AE + A * md.E / md.d
                is_valid = is_valid and phi + x * sum_h <= sum_E  # (44)
            if is_valid and phi < math.inf:
                yield _Case(A * phi + B * x + Q, x, l, eligible[:before], md)  # (34), (45)
