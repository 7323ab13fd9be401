"""The solvers of a comparison, the choice of its reference, and how their runs become its rows."""

import copy
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from ...basics.errors import (
    EvaluationError,
    InputError,
    NoPlanError,
    TimeLimitError,
    describe,
    percent,
    positive_number,
)
from ...formulations.solution import FEASIBILITY_TOLERANCE, Solved
from ...solvers.solver import Solver, SolverLike, check_options, options_for
from ..problems.gaps import is_optimal, replaces_reference
from ..problems.instances import Instance, Settings
from ..problems.interface import Problem
from ..problems.running import GivenUpError, Run, SkippedError, Task
from .comparison import Comparison, Result
from .verdicts import Outcome, assess, inconclusive

Solvers = SolverLike | Sequence[SolverLike] | None


class Reference(NamedTuple):
    """What the solvers are compared with on one instance.

    Attributes:
        best: the best feasible solution that anyone found.
        searched: the reference solver's own, if it has one.
        doubt: why a better one may exist. With no `best` and no doubt, nothing is feasible.
    """

    best: Solved | None
    searched: Solved | None
    doubt: str | None


def choose_reference(problem: Problem, searched: Run, others: Sequence[Run]) -> Reference:
    """The reference solver's solution, unless that is unproven and another one is better."""
    own, doubt = searched.solution, _doubt_about(problem.solvers.reference, searched.solution)
    best = found = None if isinstance(own, Exception) or not own.feasible else own
    for other, _ in () if problem.is_proven else others:
        # One that uses up a looser tolerance on the constraints proves nothing against the rest.
        if isinstance(other, Exception) or other.violation > FEASIBILITY_TOLERANCE:
            continue
        to_beat = best.objective if best else math.nan
        if replaces_reference(other.objective, to_beat, other.is_maximised):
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


class Comparer:
    """Checked solvers. `tasks` has one for each, then the reference solver if it is not one."""

    def __init__(
        self, problem: Problem, solvers: Solvers, tolerance: float, options: Settings
    ) -> None:
        self.problem = problem = problem.with_time_limit(options)
        self.tolerance = positive_number("tolerance", tolerance)
        chosen = _chosen(problem, solvers)
        # The time limit is for the whole comparison, so it need not concern any solver in it.
        check_options(options.keys() - {"time_limit_s"}, [s for s in chosen if not s.missing])
        for name, value in options.items():
            if value is not None:
                positive_number(name, value)
        self.tasks = [self._task(solver, options) for solver in chosen]
        self._row_count = len(chosen)

        time_limit = {key: options[key] for key in options.keys() & {"time_limit_s"}}
        reference = self._task(problem.solvers.find(), time_limit)
        named = [(task.solver.name, task.options) for task in self.tasks]
        if (wanted := (reference.solver.name, reference.options)) not in named:
            self.tasks.append(reference)
        self._reference_place = [*named, wanted].index(wanted)

    def _task(self, solver: Solver, options: Settings) -> Task:
        own_options = {} if solver.missing else options_for(solver, options)
        return Task(self.problem, solver, own_options, skips_large=True)

    @property
    def solvers(self) -> list[Solver]:
        """Those that get a row."""
        return [task.solver for task in self.tasks[: self._row_count]]

    def narrowed_to(self, places: Sequence[int]) -> "Comparer":
        """The same comparison for some of the solvers, with their timeouts forgotten."""
        kept = list(dict.fromkeys([*places, self._reference_place]))
        narrowed, tasks = copy.copy(self), [self.tasks[place] for place in kept]
        narrowed.tasks = [Task(self.problem, t.solver, t.options, t.skips_large) for t in tasks]
        narrowed._row_count = len(places)
        narrowed._reference_place = kept.index(self._reference_place)
        return narrowed

    def compare(self, instance: Instance) -> Comparison:
        """Run every task on one instance, in this process."""
        return self.decide([task.run([instance])[0] for task in self.tasks])

    def decide(self, runs: Sequence[Run]) -> Comparison:
        """The rows of one instance, from the run of each task."""
        missing = runs[self._reference_place].solution
        if isinstance(missing, SkippedError) and not isinstance(missing, GivenUpError):
            skipped = Run(SkippedError(f"no reference; the search is {missing}"))
            runs = [
                r if isinstance(r.solution, SkippedError | InputError) else skipped for r in runs
            ]
        reference = choose_reference(self.problem, runs[self._reference_place], runs)
        results = [
            self._result(s, run, reference) for s, run in zip(self.solvers, runs, strict=False)
        ]
        return Comparison(results, reference.best, self.problem.words)

    def _result(self, solver: Solver, run: Run, reference: Reference) -> Result:
        solution, (best, searched, doubt) = run.solution, reference
        row: dict[str, Any] = {"reference": best, "_words": self.problem.words}
        if isinstance(solution, Exception) or not (best or doubt):
            return Result(solver.name, *self._without_solution(solver, solution, reference), **row)

        outcome, verdict = assess(self.problem, solver, solution, best, doubt, self.tolerance)
        beats_search = solution is best and not doubt
        if beats_search and searched:
            beats_search = not is_optimal(self.problem.gap(searched, best), self.tolerance)
        if beats_search:
            verdict = self._verdict_on_beating(solution, searched)
        return Result(
            solver.name,
            outcome,
            verdict,
            gap=self.problem.gap(solution, best) if best else None,
            seconds=run.seconds,
            plan=solution,
            cost=solution.objective,
            feasible=solution.feasible,
            beats_search=beats_search,
            **row,
        )

    def _without_solution(
        self, solver: Solver, failure: object, reference: Reference
    ) -> tuple[Outcome, str]:
        if isinstance(failure, SkippedError):
            return "skipped", str(failure)
        if isinstance(failure, InputError) and not solver.is_registered:
            raise failure  # The function that the user named does not exist.
        if isinstance(failure, EvaluationError):
            return "inconclusive", inconclusive(str(failure))
        if not (reference.best or reference.doubt):
            return "no_plan", f"no solver found a feasible {self.problem.words.solution}"
        if isinstance(failure, TimeLimitError):
            return "timeout", f"timed out: {failure}"
        if isinstance(failure, NoPlanError) and reference.doubt and not reference.best:
            return "inconclusive", inconclusive(reference.doubt)
        assert isinstance(failure, Exception)
        return "failed", f"failed: {describe(failure)}"

    def _verdict_on_beating(self, solution: Solved, searched: Solved | None) -> str:
        if searched is None:
            noun = self.problem.words.solution
            return f"the reference: the search found no feasible {noun}, and this is one"
        margin = percent(-self.problem.gap(solution, searched))
        return f"the reference: it beats the search, {searched.solver}, by {margin}"


def _chosen(problem: Problem, solvers: Solvers) -> list[Solver]:
    if solvers is None:
        return problem.solvers.defaults()
    if isinstance(solvers, str | Solver) or callable(solvers):
        solvers = [solvers]
    chosen = [problem.solvers.find(solver) for solver in dict.fromkeys(solvers)]
    if not chosen:
        raise InputError("name at least one solver")
    for solver in chosen:
        solver.require()  # Asking by name for a missing extra is an error.
    return chosen
