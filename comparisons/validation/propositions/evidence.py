"""What the LP solvers and SciPy find on a scenario, for the formulas to be compared with."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ....formulations.offloading.coefficients import Coefficients
from ....formulations.offloading.plans.plan import Plan
from ....formulations.offloading.scenarios.scenario import Scenario
from ....solvers.registry import find
from ...problems.offloading.paper import PAPER
from .formulas import MAX_NATS, ROUNDING, CaseFormulas, Formulas
from .points import Place, Point, solve_at

_GRID_POINTS = 6
_JUST_BELOW = 1 - 1e-6
_COMPLEX_STEP = 1e-20


class Checkers(NamedTuple):
    """The routes to the bottom LP, and the solvers that search for the optimum of (P1)."""

    routes: tuple[str, ...]
    searches: tuple[str, ...]


INDEPENDENT = Checkers(("pyomo", "cvxpy"), ("pyomo-grid", "cvxpy-bounded"))
# For shrinking, which tries hundreds of scenarios. The others confirm its result.
QUICK = Checkers(("highs",), ("exact",))


class Evidence(NamedTuple):
    """All that the checks need of one scenario.

    Attributes:
        samples: the LP across the range of durations.
        samples_in_cases: those that are in a case by Definition 1 or 2, each with its case.
        passed: each case that passes its tests, and the LP at its x* without the devices of J_l.
        passed_at_upper_threshold: those whose x* is the next threshold, and the whole LP there.
        optimum: the best plan that the searches find.
    """

    formulas: Formulas
    cases: list[CaseFormulas]
    samples: list[Point]
    samples_in_cases: list[tuple[CaseFormulas, Point]]
    passed: list[tuple[CaseFormulas, Point]]
    passed_at_upper_threshold: list[tuple[CaseFormulas, Point]]
    optimum: Plan

    @property
    def scenario(self) -> Scenario:
        """The scenario that it is about."""
        return self.formulas.scenario


class _Questions:
    """The places at which one scenario's LP is needed."""

    def __init__(self, formulas: Formulas) -> None:
        self.formulas, self._cases = formulas, list(formulas.cases())
        self._samples = [Place(x) for x in _sample_durations(formulas.scenario)]
        best = ((case, formulas.x_star(case)) for case in self._cases)
        self._passed = [
            (case, Place(x, self._newly_eligible(case, x)))
            for case, x in best
            if formulas.margin(case, x) >= -ROUNDING
        ]
        both = (each for _, place in self._passed for each in (place, Place(place.x)))
        self.places = list(dict.fromkeys([*self._samples, *both]))

    def answered(self, points: dict[Place, Point], optimum: Plan) -> Evidence:
        samples = [points[place] for place in self._samples]
        in_cases = [
            (case, point)
            for point in samples
            for case in self._cases
            if self._is_in_subregion(case, point.x) and point.is_in(case)
        ]
        passed = [(case, points[place]) for case, place in self._passed]
        at_upper = [(case, points[Place(x)]) for case, (x, barred) in self._passed if barred]
        return Evidence(self.formulas, self._cases, samples, in_cases, passed, at_upper, optimum)

    def _is_in_subregion(self, case: CaseFormulas, x: float) -> bool:
        """As in Remark 1, it ends just before the next threshold."""
        return case.lowest <= x * (1 + ROUNDING) and not self._newly_eligible(case, x)

    def _newly_eligible(self, case: CaseFormulas, x: float) -> tuple[int, ...]:
        """The devices of J_l whose thresholds x has reached."""
        others = (i for i in self.formulas.helpful if i not in case.eligible)
        return tuple(i for i in others if self.formulas.Gamma[i] <= x * (1 + ROUNDING))


def gather(formulas: Sequence[Formulas], checkers: Checkers) -> list[Evidence]:
    """The evidence on each scenario."""
    questions = list(map(_Questions, formulas))
    points = solve_at([(each.formulas, each.places) for each in questions], checkers.routes)
    optima = _optima([each.scenario for each in formulas], checkers)
    return list(map(_Questions.answered, questions, points, optima))


def minimiser(formulas: Formulas, case: CaseFormulas) -> float:
    """Where the case's convex cost is least: SciPy's root of its complex-step derivative."""
    nat_s, A, B = formulas.nat_s, formulas.A[case.last], formulas.B(case)

    def slope(x: float) -> float:
        stepped = complex(x, x * _COMPLEX_STEP)
        cost = A * stepped * np.expm1(nat_s / stepped) + B * stepped
        return float(cost.imag / stepped.imag)

    lowest = max(case.lowest, nat_s / MAX_NATS)
    if slope(lowest) >= 0:
        return lowest
    if slope(case.highest) <= 0:
        return case.highest
    return float(brentq(slope, lowest, case.highest, xtol=lowest * 1e-15, maxiter=1000))


def _sample_durations(scenario: Scenario) -> list[float]:
    """Across the useful range, at X_up, and at and just below each threshold in that range."""
    coefficients = Coefficients(scenario)
    low_s, high_s = coefficients.useful_range_s()
    longest_s, threshold_s = coefficients.longest_s, coefficients.threshold_s
    grid_s = [float(f"{x:.2g}") for x in np.geomspace(low_s, high_s, _GRID_POINTS)]
    inside = (low_s <= threshold_s) & (threshold_s <= high_s) & coefficients.is_helpful
    edges_s = np.outer(np.unique(threshold_s[inside]), [_JUST_BELOW, 1]).ravel().tolist()
    return list(dict.fromkeys(min(x, longest_s) for x in [*grid_s, longest_s, *edges_s]))


def _optima(scenarios: Sequence[Scenario], checkers: Checkers) -> list[Plan]:
    """For each scenario, the cheapest of the searches' plans. They search all at once."""
    found: list[list[Plan]] = []
    for solver in map(find, checkers.searches):
        many = solver.load_many
        answers = many()(scenarios) if many else map(solver.function, scenarios)
        found.append([])
        for scenario, answer in zip(scenarios, answers, strict=True):
            if isinstance(answer, Exception):
                raise answer
            found[-1].append(PAPER.evaluate(scenario, answer, solver.name))
    return [min(plans, key=lambda plan: plan.cost) for plans in zip(*found, strict=True)]
