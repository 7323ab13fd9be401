"""A solution set against the reference: an outcome for programs, and a verdict for people."""

from typing import Literal

from ...basics.errors import listed, percent
from ...formulations.solution import Solved
from ...solvers.solver import Solver
from ..problems.gaps import TIE, is_optimal, relative_gap
from ..problems.interface import Problem

Outcome = Literal[
    "optimal",
    "baseline",
    "blind",
    "no_plan",
    "skipped",
    "inconclusive",
    "suboptimal",
    "infeasible",
    "below_bound",
    "failed",
    "timeout",
]
DISAGREEMENTS = ("suboptimal", "infeasible", "below_bound", "failed", "timeout")

_STOPS = {
    "time_limit": "; it stopped at its time limit",
    "node_limit": "; it stopped at its node limit",
    "inaccurate": "; the solver reported numerical trouble",
}


def assess(
    problem: Problem,
    solver: Solver,
    solution: Solved,
    reference: Solved | None,
    doubt: str | None,
    tolerance: float,
) -> tuple[Outcome, str]:
    """The outcome, and the verdict that explains it.

    `doubt` is why the reference may not be the optimum, or why there is none. It leaves a
    refutation standing, as that has a witness, but it makes any other outcome inconclusive.
    """
    outcome, verdict = _refutation(problem, solver, solution, reference, tolerance) or (None, "")
    if outcome is None and doubt:
        return "inconclusive", inconclusive(doubt)
    if outcome is None:
        assert reference is not None
        outcome, verdict = _approval(problem, solver, solution, reference, tolerance)
    if solver.role == "blind":
        outcome, verdict = "blind", f"ignores the model: {verdict.removeprefix('not optimal: ')}"
    return outcome, verdict + _STOPS.get(solution.status, "")


def inconclusive(doubt: str) -> str:
    """The verdict when nothing refutes a solver, but nothing confirms it either."""
    return f"inconclusive: {doubt}"


def shortfall(problem: Problem, solution: Solved, reference: Solved) -> str:
    """Such as "2% above the optimum"."""
    side = "below" if solution.is_maximised else "above"
    return f"{percent(problem.gap(solution, reference))} {side} the {problem.words.reference}"


def _refutation(
    problem: Problem, solver: Solver, solution: Solved, reference: Solved | None, tolerance: float
) -> tuple[Outcome, str] | None:
    if not solution.feasible:
        reason = problem.messages.explain(solver, solution, reference)
        return "infeasible", f"infeasible: {listed(solution.violations, 2)}{reason}"
    if reference is None:
        return None
    gap = problem.gap(solution, reference)
    if problem.is_proven and _gap_to_bound(solution, reference) < -max(tolerance, TIE):
        return "below_bound", f"{percent(-gap)} below the proven lower bound; please report this"
    if solver.role == "baseline" or is_optimal(gap, tolerance, solver.accuracy):
        return None
    if solver.accuracy and solution.status != "time_limit":
        return "suboptimal", f"inaccurate: {shortfall(problem, solution, reference)}"
    reason = problem.messages.explain(solver, solution, reference)
    return "suboptimal", f"not optimal: {shortfall(problem, solution, reference)}{reason}"


def _approval(
    problem: Problem, solver: Solver, solution: Solved, reference: Solved, tolerance: float
) -> tuple[Outcome, str]:
    is_within = is_optimal(problem.gap(solution, reference), tolerance)
    if solver.role == "baseline":
        words = "optimal here" if is_within else shortfall(problem, solution, reference)
        return "baseline", f"baseline: {words}"
    if not is_within:
        return "optimal", f"slightly inaccurate, but within its stated {solver.accuracy:.0e}"
    if not problem.is_proven:
        best = f"the {problem.words.reference}"
        return "optimal", best if solution is reference else f"agrees with {best}"
    if solution.bound is None:
        return "optimal", f"optimal: agrees with {reference.solver}"
    return "optimal", f"optimal: proven to {_gap_to_bound(solution, solution):.0e}"


def _gap_to_bound(solution: Solved, bounded: Solved) -> float:
    if bounded.bound is None:
        return 0.0
    return float(relative_gap(solution.objective, bounded.bound, solution.is_maximised))
