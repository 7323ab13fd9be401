"""Algorithm JOTRD as published, flaw included: it can miss an optimum at a kink.

Names follow the paper. It ignores q_i. Two readings were needed: step 5 skips an ineligible v
rather than stopping there (as Fig. 4 implies), and an empty subregion has no cases.
"""

import math
from collections.abc import Iterable, Iterator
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


class Supply(NamedTuple):
    """Relays that spend their whole budgets, as the sums of E_i / d_i and of h_i / d_i."""

    E: float
    h: float

    def at(self, x: float) -> float:
        """The amount of phi that they supply at the duration x."""
        return self.E - self.h * x


class Case(NamedTuple):
    """Case (l, v) or (l, B): some relays spend their budgets, and one sender ends the content.

    Attributes:
        eligible: the subregion's devices, of which the first `spent` spend their budgets.
        last: device v, or None if the base station ends the content.
        stationary: the point of (42); `x` is that point clipped to the subregion.
        before: the supply of the devices before v; `through` includes v.
        is_needed: test (43) or (51), that the devices before v leave some content to send.
        is_affordable: test (44), that the budget of v covers the rest.
        is_kink: whether `x` was moved to the kink at which the budget of v runs out.
    """

    subregion: int
    eligible: list[Helper]
    spent: int
    last: Helper | None
    A: float
    B: float
    S: float
    Q: float
    stationary: float
    x: float
    phi: float
    before: Supply
    through: Supply
    is_needed: bool
    is_affordable: bool
    is_kink: bool = False

    @property
    def name(self) -> str:
        """As in the paper, such as `(2, 1)` or `(0, B)`."""
        pair = f"({self.subregion}, {self.last.v if self.last else 'B'})"
        return f"{pair} at its kink" if self.is_kink else pair

    @property
    def W(self) -> float:
        """The cost, (34) or (45). It is that of a feasible plan only if the case is valid."""
        return self.A * self.phi + self.B * self.x + self.Q

    @property
    def is_valid(self) -> bool:
        """Whether the algorithm keeps it."""
        return self.is_needed and self.is_affordable and self.phi < math.inf


def solve(scenario: Scenario) -> Answer:
    """The plan of the cheapest valid case."""
    coefficients = Coefficients(without_circuit_power(scenario))
    return plan_of(coefficients, cheapest(cases(coefficients, with_rejected=False)))


def without_circuit_power(scenario: Scenario) -> Scenario:
    """The scenario as the algorithm sees it."""
    return scenario.replace(circuit_power_w=0) if scenario.circuit_power_w.any() else scenario


def cheapest(candidates: Iterable[Case]) -> Case:
    """Of the valid cases, the first with the lowest cost."""
    best = min((case for case in candidates if case.is_valid), key=lambda c: c.W, default=None)
    if best is None:
        raise SolverError("no case passed tests (43), (44) and (51)")
    return best


def plan_of(coefficients: Coefficients, case: Case) -> Answer:
    """The relay times of a valid case."""
    x, z = case.x, np.zeros(coefficients.scenario.devices)
    for md in case.eligible[: case.spent]:
        z[md.device] = max(md.E - md.h * x, 0) / (coefficients.snr(x) * md.d)  # (28), (31)
    if case.last and case.last.E > 0:  # Even a rounding error would overspend an empty budget.
        z[case.last.device] = max(x - z.sum(), 0)  # (29)
    return plan_answer(x, z, case=case.name)


def needed(nat_s: float, x: float) -> float:
    """phi(x), the amount that the content needs; infinite where it overflows."""
    return x * math.expm1(nat_s / x) if x > nat_s / 709 else math.inf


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


def cases(coefficients: Coefficients, *, with_rejected: bool = True) -> Iterator[Case]:
    """The cases, in the algorithm's order. Leaving out those that fail a test saves time."""
    nat_s = coefficients.nat_s
    for l, lowest, highest, eligible in _subregions(coefficients):  # noqa: E741
        # Sums over the devices before v, from which S and Q of (35)-(36), (46)-(47) follow.
        sum_h = sum_E = sum_Ah = sum_AE = 0.0

        for spent, md in enumerate([*eligible, None]):
            A = md.A if md else coefficients.broadcast_unit_cost  # (38), (49)
            S, Q = A * sum_h - sum_Ah, sum_AE - A * sum_E
            B = coefficients.cost_per_s + S  # (39), (50)
            stationary = stationary_duration_s(nat_s, A, B)  # (42)
            x = min(max(lowest, stationary), highest)  # (37), (48)
            phi = needed(nat_s, x)

            before, is_needed = (sum_E, sum_h), phi + x * sum_h >= sum_E  # (43), (51)
            if md:
                sum_h, sum_E = sum_h + md.h / md.d, sum_E + md.E / md.d
                sum_Ah, sum_AE = sum_Ah + A * md.h / md.d, sum_AE + A * md.E / md.d
            is_affordable = not md or phi + x * sum_h <= sum_E  # (44)
            if with_rejected or (is_needed and is_affordable):
                tests = Supply(*before), Supply(sum_E, sum_h), is_needed, is_affordable
                yield Case(l, eligible, spent, md, A, B, S, Q, stationary, x, phi, *tests)
