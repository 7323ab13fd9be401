"""The checks. Each yields an observation for every place in a scenario where it applies."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....basics.arrays import Floats
from ....basics.errors import percent
from ....formulations.offloading.plans.plan import Plan, plan_answer
from ....solvers.registry import find
from ...problems.gaps import TOLERANCE
from ...problems.offloading.paper import PAPER
from .evidence import Evidence, minimiser
from .formulas import BASE_STATION, ROUNDING, CaseFormulas
from .points import NO_SHARE, Point

_CLEAR_GAP = 1e-6  # Unit costs this far apart, relative to their size, are not swapped by a tilt.


class Observation(NamedTuple):
    """A statement at one duration, or in one case.

    Attributes:
        error: relative. A cost is compared with the LP's, and a relay time with the duration.
        seen: what was compared, in words.
        plans: the durations and relay times that show a failure, if plans do.
        is_strictly_false: it fails with no error to speak of, as 0 > 0 does.
    """

    error: float
    seen: str
    plans: tuple[tuple[float, Floats], ...] = ()
    is_strictly_false: bool = False

    @property
    def refutes(self) -> bool:
        """Whether the statement is false here. An error that is NaN refutes it."""
        return self.is_strictly_false or not self.error <= TOLERANCE


Observations = Iterator[Observation]


def greedy_rule_is_optimal(evidence: Evidence) -> Observations:
    """Proposition 1, without its word "unique"."""
    for point in evidence.samples:
        yield _against_lp(evidence, point, evidence.formulas.z_bot(point.x))


def unique_without_ties(evidence: Evidence) -> Observations:
    """Proposition 1: every answer to the LP is that of (19)."""
    if _least_gap(evidence) > _CLEAR_GAP:
        yield from _other_optima(evidence)


def unique_with_ties(evidence: Evidence) -> Observations:
    """The same where two helpful devices have equal M_i, which ordering (18) allows."""
    if _least_gap(evidence) == 0 and evidence.formulas.M.all():
        yield from _other_optima(evidence)


def unique_with_zero(evidence: Evidence) -> Observations:
    """The same where a device has M_i = 0, which (18) allows too."""
    if not evidence.formulas.M.all():
        yield from _other_optima(evidence)


def worst_device_is_idle(evidence: Evidence) -> Observations:
    """Corollary 1, in every answer to the LP. With a weight of 0, M_i = 0 and there is a tie."""
    formulas = evidence.formulas
    for i in formulas.worst_devices():
        if abs(formulas.M[i]) > _CLEAR_GAP * formulas.A[BASE_STATION]:
            for point in evidence.samples:
                shares = point.answers[point.answers[:, i].argmax()]
                seen = (
                    f"at x = {point.x:.6g} s, the LP gives device {evidence.scenario.name[i]} "
                    f"{shares[i]:.1%} of the content"
                )
                yield Observation(shares[i], seen, ((point.x, shares * point.x),))


def relay_times_of_case(evidence: Evidence, *, broadcasts: bool) -> Observations:
    """Propositions 2 and 3, wherever the LP's answer is in the case."""
    for case, point in evidence.samples_in_cases:
        if (case.last == BASE_STATION) == broadcasts:
            yield _against_lp(evidence, point, evidence.formulas.z_of(case, point.x))
            if broadcasts:
                stated = evidence.formulas.broadcast_s(case, point.x)
                found = point.x * (1 - point.in_order.sum())
                seen = f"at x = {point.x:.6g} s, (33) gives {stated:.6g} s and the LP {found:.6g} s"
                yield Observation(abs(stated - found) / point.x, seen)


def best_duration_of_case(evidence: Evidence, *, broadcasts: bool) -> Observations:
    """Propositions 4 and 6: W is the LP's cost in the case, and x* minimises W."""
    for case, point in evidence.samples_in_cases:
        if (case.last == BASE_STATION) == broadcasts:
            W = evidence.formulas.W(case, point.x)
            seen = (
                f"in case {case.name} at x = {point.x:.6g} s, W is {W:.7g} and the LP's cost is "
                f"{point.costs[0]:.7g}"
            )
            yield Observation(abs(W / point.costs - 1).max(), seen)
    for case in evidence.cases:
        if (case.last == BASE_STATION) == broadcasts:
            stated, found = evidence.formulas.x_star(case), minimiser(evidence.formulas, case)
            seen = f"in case {case.name}, x* is {stated:.7g} s and SciPy finds {found:.7g} s"
            yield Observation(abs(stated / found - 1), seen)


def tests_show_the_case(evidence: Evidence, *, broadcasts: bool) -> Observations:
    """Propositions 5 and 7. Where the tests hold strictly, so must the case's definition."""
    for case, point in evidence.passed:
        if (case.last == BASE_STATION) == broadcasts:
            is_strict = evidence.formulas.margin(case, point.x) > 10 * NO_SHARE
            seen = (
                f"case {case.name} passes its tests at x = {point.x:.6g} s, where the LP's relay "
                f"times are {_times(point.x * point.in_order)}"
            )
            is_outside = is_strict and not point.is_in(case)
            yield Observation(point.distance_from(case), seen, is_strictly_false=is_outside)


def case_holds_with_equality(evidence: Evidence) -> Observations:
    """The tests allow equality, but Definitions 1 and 2 are strict."""
    for case, point in evidence.passed:
        if abs(evidence.formulas.margin(case, point.x)) <= ROUNDING:
            seen = (
                f"case {case.name} passes a test with equality at x = {point.x:.6g} s, which is "
                "a kink and so in no case"
            )
            is_outside = not point.is_in(case)
            yield Observation(point.distance_from(case), seen, is_strictly_false=is_outside)


def case_holds_at_upper_threshold(evidence: Evidence) -> Observations:
    """A subregion includes its upper end, at which a device of J_l is eligible."""
    for case, point in evidence.passed_at_upper_threshold:
        found = _against_lp(evidence, point, evidence.formulas.z_of(case, point.x))
        yield found._replace(seen=f"in case {case.name} {found.seen}")


def weak_signs(evidence: Evidence) -> Observations:
    """Lemma 1, with equality allowed."""
    for case in evidence.cases:
        yield _signs_in(evidence, case, strictly=False)


def strict_signs(evidence: Evidence, *, broadcasts: bool) -> Observations:
    """The two halves of Lemma 1."""
    for case in evidence.cases:
        if (case.last == BASE_STATION) == broadcasts:
            yield _signs_in(evidence, case, strictly=True)


def signs_after_a_cheaper_relay(evidence: Evidence) -> Observations:
    """Lemma 1, where its sums have a term that is not 0."""
    formulas = evidence.formulas
    for case in evidence.cases:
        i = case.spent
        is_cheaper = formulas.A[i] < formulas.A[case.last]
        if (is_cheaper & (formulas.h[i] > 0) & (formulas.E[i] > 0)).any():
            yield _signs_in(evidence, case, strictly=True)


def solver_is_optimal(evidence: Evidence, *, solver: str) -> Observations:
    """Proposition 8. A plan that beats the searches is no counterexample."""
    plan = PAPER.evaluate(evidence.scenario, find(solver).function(evidence.scenario), solver)
    best = evidence.optimum
    gap = plan.cost / best.cost - 1
    seen = (
        f"case {plan.case} costs {plan.cost:.7g}, which is {percent(abs(gap))} above the "
        f"{best.cost:.7g} at x = {best.duration_s:.6g} s"
    )
    yield Observation(max(gap, plan.violation), seen)


def _signs_in(evidence: Evidence, case: CaseFormulas, strictly: bool) -> Observation:
    S, Q = evidence.formulas.S(case), evidence.formulas.Q(case)
    is_false = not (S > 0 > Q if strictly else S >= 0 >= Q)
    seen = f"in case {case.name}, S = {S + 0:.6g} and Q = {Q + 0:.6g}"
    return Observation(float(S < 0 or Q > 0), seen, is_strictly_false=is_false)


def _against_lp(evidence: Evidence, point: Point, z: Floats) -> Observation:
    """The relay times must be feasible, cost what each route finds, and be the LP's."""
    x, found = point.x, point.x * point.in_order
    plan = _evaluated(evidence, x, z)
    errors = [plan.violation, *abs(plan.cost / point.costs - 1), *abs(z - found) / x]
    seen = (
        f"at x = {x:.6g} s, the formula gives {_times(z)} at a cost of {plan.cost:.7g}, and the "
        f"LP gives {_times(found)} at a cost of {point.costs[0]:.7g}"
    )
    return Observation(float(np.max(errors)), seen, ((x, z), (x, found)))


def _other_optima(evidence: Evidence) -> Observations:
    """How far from (19) the LP's answers are, among those that cost no more."""
    for point in evidence.samples:
        x, z = point.x, evidence.formulas.z_bot(point.x)
        other = max(x * point.answers, key=lambda times: abs(times - z).max())
        stated, found = (_evaluated(evidence, x, times).cost for times in (z, other))
        distance = abs(other - z).max() / x
        if distance <= TOLERANCE or found <= stated * (1 + ROUNDING):
            seen = (
                f"at x = {x:.6g} s, the relay times {_times(z)} cost {stated:.7g}, and "
                f"{_times(other)} cost {found:.7g}"
            )
            yield Observation(distance, seen, ((x, z), (x, other)))


def _least_gap(evidence: Evidence) -> float:
    """Between neighbours in (18), from the first to the broadcast and the device after it."""
    formulas = evidence.formulas
    unit_costs = np.sort(formulas.A)[: len(formulas.helpful) + 2]
    return float((unit_costs[1:] / unit_costs[:-1] - 1).min())


def _evaluated(evidence: Evidence, x: float, z: Floats) -> Plan:
    return PAPER.evaluate(evidence.scenario, plan_answer(x, z), "formula")


def _times(z: Floats) -> str:
    return f"[{', '.join(f'{each + 0:.4g}' for each in z.tolist())}] s"
