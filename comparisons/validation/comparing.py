"""The solvers of a comparison, and how their runs become its rows."""

import copy
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...basics.errors import (
    EvaluationError,
    InputError,
    NoPlanError,
    NotApplicableError,
    TimeLimitError,
    describe,
    percent,
    positive_number,
)
from ...formulations.solution import Solved
from ...solvers.solver import Solver, SolverLike, check_options, options_for
from ..problems.fixing import at_value
from ..problems.gaps import is_optimal
from ..problems.instances import Instance, Settings
from ..problems.interface import Problem
from ..problems.running import GivenUpError, Run, SkippedError, Task
from .comparison import Comparison, Result
from .reference import Reference, choose_reference
from .requirement import Requirement
from .verdicts import DISAGREEMENTS, Assessor, Verdict, inconclusive

Solvers = SolverLike | Sequence[SolverLike] | None


class Comparer:
    """Checked solvers. `tasks` has one for each, then the reference solver if it is not one."""

    def __init__(
        self,
        problem: Problem,
        solvers: Solvers,
        tolerance: float,
        options: Settings,
        requirement: Requirement | None = None,
    ) -> None:
        self.problem = problem = problem.with_time_limit(options)
        self.tolerance = positive_number("tolerance", tolerance)
        self.requirement = (requirement or Requirement()).checked()
        if self.requirement.is_local and problem.fixed:
            raise InputError("--local is for a whole problem, so it does not go with --at")
        chosen = _chosen(problem, solvers)
        # The time limit is for the whole comparison, so it need not concern any solver in it.
        check_options(options.keys() - {"time_limit_s"}, chosen)
        for name, value in options.items():
            if value is not None:
                positive_number(name, value)
        self.tasks = [self._task(solver, options) for solver in chosen]
        self._row_count = len(chosen)

        time_limit = {key: options[key] for key in options.keys() & {"time_limit_s"}}
        reference = self._task(problem.solvers.find(), time_limit)
        named = [(task.solver.name, task.options) for task in self.tasks]
        if (wanted := (reference.solver.name, reference.options)) not in named:
            self.tasks.append(replace(reference, looks_nearby=False))
        self._reference_place = [*named, wanted].index(wanted)

    def _task(self, solver: Solver, options: Settings) -> Task:
        own_options = options_for(solver, options)
        is_local = self.requirement.is_local
        if is_local and "bound" in solver.options:
            own_options["bound"] = False  # No verdict needs it, and it costs most of the time.
        return Task(
            self.problem,
            solver,
            own_options,
            skips_large=True,
            tolerance=self.tolerance,
            looks_nearby=is_local,
        )

    @property
    def solvers(self) -> list[Solver]:
        """Those that get a row."""
        return [task.solver for task in self.tasks[: self._row_count]]

    def narrowed_to(self, places: Sequence[int]) -> "Comparer":
        """The same comparison for some of the solvers, with their timeouts forgotten."""
        kept = list(dict.fromkeys([*places, self._reference_place]))
        narrowed = copy.copy(self)
        narrowed.tasks = [replace(self.tasks[place], timeouts=0) for place in kept]
        narrowed._row_count = len(places)
        narrowed._reference_place = kept.index(self._reference_place)
        return narrowed

    def at(self, value: float) -> "Comparer":
        """The same comparison of an inner problem, at another value of the outer scalar."""
        moved = copy.copy(self)
        moved.problem = at_value(self.problem, value)
        moved.tasks = [replace(task, problem=moved.problem) for task in self.tasks]
        return moved

    def given(self, instance: Instance) -> Instance:
        """An instance that the user chose, on which a fixed outer scalar must be feasible."""
        fixed = self.problem.fixed
        if fixed and fixed.at != "random":
            if refusal := fixed.refusal(instance):
                raise InputError(refusal)
            (run,) = self.tasks[self._reference_place].run([instance])
            if isinstance(run.solution, NoPlanError):
                raise InputError(f"--at is outside the feasible range: there is {run.solution}")
        return instance

    def compare(self, instance: Instance) -> Comparison:
        """Run every task on one instance, in this process."""
        return self.decide(instance, [task.run([instance])[0] for task in self.tasks])

    def decide(self, instance: Instance, runs: Sequence[Run]) -> Comparison:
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
        for name, value in self.problem.fixed_values(instance).items():
            results = [_marked(result, name, value) for result in results]
        return Comparison(results, reference.best, self.problem.words, reference.method)

    def _result(self, solver: Solver, run: Run, reference: Reference) -> Result:
        solution, (best, searched, doubt) = run.solution, reference
        row: dict[str, Any] = {"reference": best, "_words": self.problem.words}
        if isinstance(solution, Exception) or not (best or doubt):
            return Result(solver.name, *self._without_solution(solver, solution, reference), **row)

        assessor = Assessor(self.problem, reference, self.tolerance, self.requirement)
        outcome, verdict = assessor.assess(solver, run)
        beats_search = solution is best and not doubt
        if beats_search and searched:
            beats_search = not is_optimal(self.problem.gap(searched, best), self.tolerance)
        if beats_search and outcome not in (*DISAGREEMENTS, "inconclusive"):
            verdict = self._verdict_on_beating(solution, searched)
        if run.nearby:
            row["reference"] = run.nearby
        return Result(
            solver.name,
            outcome,
            verdict,
            gap=self.problem.gap(solution, best) if best else None,
            seconds=run.seconds,
            plan=solution,
            cost=solution.objective,
            feasible=solution.feasible and outcome != "infeasible",
            beats_search=beats_search,
            **row,
        )

    def _without_solution(self, solver: Solver, failure: object, reference: Reference) -> Verdict:
        if isinstance(failure, SkippedError):
            return "skipped", str(failure)
        if isinstance(failure, NotApplicableError):
            return "not_applicable", f"not applicable: {failure}"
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


def _marked(result: Result, name: str, value: float) -> Result:
    """The result with the value at which the outer scalar was fixed. A failure names it."""
    place = "" if result.passes else f" (at {name} = {value:.9g})"
    return replace(result, at=value, verdict=result.verdict + place)


def _chosen(problem: Problem, solvers: Solvers) -> list[Solver]:
    if solvers is None:
        return problem.solvers.defaults()
    if isinstance(solvers, str | os.PathLike | Solver) or callable(solvers):
        solvers = [solvers]
    chosen = [problem.solvers.find(solver) for solver in dict.fromkeys(solvers)]
    if not chosen:
        raise InputError("name at least one solver")
    return chosen
