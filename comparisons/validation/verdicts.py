"""A solution set against the reference: an outcome for programs, and a verdict for people."""

import sys
from typing import Literal, NamedTuple

from ...basics.errors import listed, percent
from ...formulations.solution import Solved
from ...solvers.solver import Solver
from ..problems.gaps import TIE, gains_from_violation, is_optimal, relative_gap
from ..problems.interface import Problem
from ..problems.running import Run
from .reference import Reference
from .requirement import Requirement

Outcome = Literal[
    "optimal",
    "locally_optimal",
    "within_limit",
    "baseline",
    "blind",
    "no_plan",
    "skipped",
    "not_applicable",
    "inconclusive",
    "suboptimal",
    "infeasible",
    "wrong_objective",
    "below_bound",
    "failed",
    "timeout",
]
DISAGREEMENTS = ("suboptimal", "infeasible", "wrong_objective", "below_bound", "failed", "timeout")
Verdict = tuple[Outcome, str]

_STOPS = {
    "time_limit": "; it stopped at its time limit",
    "node_limit": "; it stopped at its node limit",
    "inaccurate": "; the solver reported numerical trouble",
}


class Assessor(NamedTuple):
    """Gives the verdicts on one instance."""

    problem: Problem
    reference: Reference
    tolerance: float
    requirement: Requirement = Requirement()

    def assess(self, solver: Solver, run: Run) -> Verdict:
        """The outcome of a run that has a solution, and the verdict that explains it.

        A doubt about the reference leaves a refutation standing, as that has a witness. It makes
        any other outcome inconclusive, unless that outcome does not depend on the optimum.
        """
        solution = run.solution
        assert not isinstance(solution, Exception)
        refutation = self._infeasibility(solver, solution) or self._shortfall(solver, solution, run)
        if not refutation and run.misstatement:
            refutation = (
                "wrong_objective",
                f"wrong {self.problem.words.objective}: {run.misstatement}",
            )
        if not refutation and (self.requirement.has_limits or not run.is_local_optimum):
            # A mean needs every gap to be known, and not only to be below some limit.
            max_gap = self.requirement.max_gap if self.requirement.max_mean_gap is None else None
            if doubt := self.reference.doubt_on(self.problem, solution, max_gap or 0.0):
                return "inconclusive", inconclusive(doubt)
        outcome, verdict = refutation or self._approval(solver, solution, run)
        if solver.role == "blind" and not self.requirement.binds_baselines:
            outcome, verdict = (
                "blind",
                f"ignores the model: {verdict.removeprefix('not optimal: ')}",
            )
        return outcome, verdict + _STOPS.get(solution.status, "")

    def _infeasibility(self, solver: Solver, solution: Solved) -> Verdict | None:
        if not solution.feasible:
            reason = self._explanation(solver, solution)
            return "infeasible", f"infeasible: {listed(solution.violations, 2)}{reason}"
        gain = unfair_gain(self.problem, solution, self.reference, self.tolerance)
        return ("infeasible", f"infeasible: {gain}") if gain else None

    def _shortfall(self, solver: Solver, solution: Solved, run: Run) -> Verdict | None:
        problem, best, limit = self.problem, self.reference.best, self.requirement.max_gap
        if run.nearby:
            gain = percent(problem.gap(solution, run.nearby))
            return "suboptimal", f"not locally optimal: it is {gain} worse than a point nearby"
        if best is None:
            return None
        gap = problem.gap(solution, best)
        if problem.is_proven and _gap_to_bound(solution, best) < -max(self.tolerance, TIE):
            return (
                "below_bound",
                f"{percent(-gap)} below the proven lower bound; please report this",
            )
        is_excused = solver.role == "baseline" and limit is None
        allowed = max(self.tolerance, self.requirement.allowed_gap)
        if is_excused or is_optimal(gap, allowed, solver.accuracy):
            return None
        if limit is None and solver.accuracy and solution.status != "time_limit":
            return "suboptimal", f"inaccurate: {self._distance(solution)}"
        fault = "not optimal" if limit is None else f"over the limit of {percent(limit)}"
        reason = self._explanation(solver, solution)
        return "suboptimal", f"{fault}: {self._distance(solution)}{reason}"

    def _approval(self, solver: Solver, solution: Solved, run: Run) -> Verdict:
        problem, (best, _, doubt) = self.problem, self.reference
        gap = problem.gap(solution, best) if best else 0.0
        is_within = is_optimal(gap, self.tolerance)
        if solver.role == "baseline" and not run.is_local_optimum:
            return (
                "baseline",
                f"baseline: {'optimal here' if is_within else self._distance(solution)}",
            )
        if run.is_local_optimum and (doubt or not is_within):
            place = "nothing better was found" if is_within else self._distance(solution)
            return "locally_optimal", f"locally optimal: {place}"
        is_unconfirmed = doubt and self.reference.doubt_on(problem, solution)
        if is_unconfirmed or not is_optimal(gap, self.tolerance, solver.accuracy):
            passed = "feasible" if self.requirement.max_gap is None else "within the limit"
            return "within_limit", f"{passed}: {self._distance(solution)}"
        if not is_within:
            return "optimal", f"slightly inaccurate, but within its stated {solver.accuracy:.0e}"
        assert best is not None
        if not problem.is_proven:
            words = f"the {problem.words.reference}"
            return "optimal", words if solution is best else f"agrees with {words}"
        if solution.bound is None:
            return "optimal", f"optimal: agrees with {best.solver}"
        proven_gap = max(_gap_to_bound(solution, solution), sys.float_info.epsilon)
        return "optimal", f"optimal: proven to {proven_gap:.0e}"

    def _distance(self, solution: Solved) -> str:
        assert self.reference.best is not None
        return shortfall(self.problem, solution, self.reference.best)

    def _explanation(self, solver: Solver, solution: Solved) -> str:
        if self.problem.fixed:  # The problem's explanations say where the outer scalar is best.
            return ""
        return self.problem.messages.explain(solver, solution, self.reference.best)


def inconclusive(doubt: str) -> str:
    """The verdict when nothing refutes a solver, but nothing confirms it either."""
    return f"inconclusive: {doubt}"


def shortfall(problem: Problem, solution: Solved, reference: Solved) -> str:
    """Such as "2% above the optimum"."""
    side = "below" if solution.is_maximised else "above"
    return f"{percent(problem.gap(solution, reference))} {side} the {problem.words.reference}"


def unfair_gain(
    problem: Problem, solution: Solved, reference: Reference, tolerance: float
) -> str | None:
    """What an inexact solution gains from its violation, if the tolerance cannot explain it."""
    if reference.best is None or reference.doubt or solution.tolerated is None:
        return None
    if not gains_from_violation(gap := problem.gap(solution, reference.best), True, tolerance):
        return None
    return (
        f"{solution.tolerated}, which is little, but it gains {percent(-gap)} on the "
        f"{problem.words.reference}"
    )


def _gap_to_bound(solution: Solved, bounded: Solved) -> float:
    if bounded.bound is None:
        return 0.0
    return float(relative_gap(solution.objective, bounded.bound, solution.is_maximised))
