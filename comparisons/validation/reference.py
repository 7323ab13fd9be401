"""What the solvers are compared with on one instance, and how far it can be trusted."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...basics.errors import NoPlanError, TimeLimitError, describe, percent
from ...formulations.own_solutions import CONVEX_SOLVER
from ...formulations.solution import Solved
from ..problems.gaps import relative_gap, replaces_reference
from ..problems.interface import Problem
from ..problems.running import Run

BOUND_ACCURACY = 1e-5  # A global solver's bound ends a few feasibility tolerances from the optimum.


class Reference(NamedTuple):
    """The outcome of all the runs on one instance.

    Attributes:
        best: the best feasible solution that anyone found.
        searched: the reference solver's own, if it has one.
        doubt: why a better one may exist. With no `best` and no doubt, nothing is feasible.
    """

    best: Solved | None
    searched: Solved | None
    doubt: str | None

    @property
    def method(self) -> str | None:
        """How the reference solver worked, if the model is not convex."""
        method = getattr(self.searched, "method", None)
        return None if method == CONVEX_SOLVER else method

    def doubt_on(self, problem: Problem, solution: Solved, max_gap: float = 0.0) -> str | None:
        """The doubt as it bears on one feasible solution, given the reference solver's bound.

        A solution that is near the bound is confirmed, however far that solver itself got. One that
        is beyond the bound shows it to be false, and then nothing is confirmed.
        """
        searched = self.searched
        if problem.is_proven or not searched or searched.bound is None:
            return self.doubt
        if searched.status == "inaccurate":
            return self.doubt
        for other in filter(None, (solution, self.best)):
            gap = relative_gap(other.objective, searched.bound, other.is_maximised)
            is_better = problem.gap(searched, other) > BOUND_ACCURACY
            if gap < -BOUND_ACCURACY and is_better and other.violation == 0:
                return (
                    f"the bound of the reference, {searched.solver}, is false, as {other.solver} "
                    f"beats it by {percent(-gap)}; please report this"
                )
        gap = relative_gap(solution.objective, searched.bound, solution.is_maximised)
        return None if -BOUND_ACCURACY <= gap <= max(max_gap, BOUND_ACCURACY) else self.doubt


def choose_reference(problem: Problem, searched: Run, others: Sequence[Run]) -> Reference:
    """The reference solver's solution, unless that is unproven and another one is better."""
    own, doubt = searched.solution, _doubt_about(problem.solvers.reference, searched.solution)
    best = found = None if isinstance(own, Exception) or not own.feasible else own
    for run in () if problem.is_proven else others:
        for other in (run.solution, run.nearby):
            if other is None or isinstance(other, Exception):
                continue
            to_beat, is_inexact = best.objective if best else math.nan, other.violation > 0
            if replaces_reference(other.objective, to_beat, other.is_maximised, is_inexact):
                best = other
    return Reference(best, found, doubt)


def _doubt_about(solver: str, solution: Solved | Exception) -> str | None:
    if isinstance(solution, NoPlanError):
        return None
    if isinstance(solution, TimeLimitError):
        return f"the reference, {solver}, found nothing in time. Try a longer --time-limit."
    if isinstance(solution, Exception):
        return f"the reference, {solver}, gave no answer: {describe(solution)}"
    if not solution.feasible:
        return f"the answer of the reference, {solver}, is infeasible: {solution.violations[0]}"
    if solution.warning:
        return f"the reference, {solver}, is in doubt. {solution.warning}"
    return None
