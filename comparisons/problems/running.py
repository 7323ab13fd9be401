"""Running solvers on instances: a solver proposes, and the problem evaluates."""

import functools
import itertools
import math
import time
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...basics.errors import (
    EvaluationError,
    InputError,
    SolverError,
    TimeLimitError,
    describe,
)
from ...basics.parallel import Workers
from ...formulations.reading.faults import ModelError
from ...formulations.solution import Solved
from ...solvers.solver import Solver, check_options
from .gaps import TOLERANCE
from .instances import Instance, Settings
from .interface import Problem
from .stating import misstatement

MAX_TIMEOUTS = 3  # A solver that keeps hanging would otherwise stall a run for hours.


class SkippedError(SolverError):
    """The solver was not asked, as it does not apply to the instance or is too slow for it."""


class GivenUpError(SkippedError):
    """The solver has hung too often."""


class Run(NamedTuple):
    """A solution, or the reason for none.

    Attributes:
        seconds: the solver's time, without imports or compiling.
        misstatement: what is wrong with the objective that the solver stated, if anything.
        nearby: a better solution near this one, if the task looked for one and found it.
        is_local_optimum: whether it looked and found none.
    """

    solution: Solved | Exception
    seconds: float = math.nan
    misstatement: str | None = None
    nearby: Solved | None = None
    is_local_optimum: bool = False


_GIVEN_UP = Run(GivenUpError(f"skipped after {MAX_TIMEOUTS} timeouts"))


@dataclass
class Task:
    """A solver with its options, on one problem. It is given up after a few `timeouts`.

    Unless it `evaluates`, its runs hold bare answers, for a caller that evaluates many at once.
    `tolerance` is for a stated objective, and for a better solution nearby if it `looks_nearby`.
    """

    problem: Problem
    solver: Solver
    options: Settings
    skips_large: bool = False
    evaluates: bool = True
    tolerance: float = TOLERANCE
    looks_nearby: bool = False
    timeouts: int = 0

    def __reduce__(self) -> tuple[Any, ...]:
        settings = self.options, self.skips_large, self.evaluates, self.tolerance, self.looks_nearby
        return _task_by_name, (self.problem, self.solver.name, *settings)

    def run(self, instances: Sequence[Instance]) -> list[Run]:
        """The run on each instance, in this process."""
        reasons = [self._reason_to_skip(instance) for instance in instances]
        asked = [each for each, reason in zip(instances, reasons, strict=True) if not reason]
        is_stacked = self.solver.load_many and len(asked) > 1
        runs = self._all_at_once(asked) if is_stacked else map(self._one, asked)
        return [Run(SkippedError(reason)) if reason else next(runs) for reason in reasons]

    def _reason_to_skip(self, instance: Instance) -> str | None:
        if reason := self.problem.solvers.refusal(self.solver, instance):
            return f"not applicable: {reason}"
        if self.skips_large and (
            reason := self.problem.solvers.why_too_large(self.solver, instance)
        ):
            return f"skipped: {reason}; `solve` still runs it"
        return None

    def _warm_up(self, instance: Instance) -> None:
        _ = self.solver.function
        if self.solver.warm_up:
            self.solver.warm_up(self.solver, instance, self.options)

    def _all_at_once(self, instances: Sequence[Instance]) -> Iterator[Run]:
        assert self.solver.load_many is not None
        self._warm_up(instances[0])
        started = time.perf_counter()
        try:
            answers = self.solver.load_many()(instances, **self.options)
        except InputError as error:
            answers = [error] * len(instances)
        seconds = (time.perf_counter() - started) / len(instances)
        for instance, answer in zip(instances, answers, strict=True):
            if isinstance(answer, Exception):
                yield Run(answer)
            else:
                yield self._finished(instance, answer, seconds)

    def _one(self, instance: Instance) -> Run:
        if self.timeouts >= MAX_TIMEOUTS:
            return _GIVEN_UP
        try:
            self._warm_up(instance)
            started = time.perf_counter()
            answer = self.problem.propose(self.solver, instance, self.options)
            return self._finished(instance, answer, time.perf_counter() - started)
        except ModelError as error:
            vars(error)["instance"] = instance  # Only the caller knows its label.
            raise
        except (SolverError, InputError) as error:
            self.timeouts += isinstance(error, TimeLimitError)
            return Run(error)
        except Exception as error:  # Only our own errors are sure to survive pickling.
            return Run(SolverError(describe(error)))

    def _finished(self, instance: Instance, answer: Any, seconds: float) -> Run:
        if not (self.evaluates or answer.stated):
            return Run(answer, seconds)
        problem = self.problem.with_time_limit(self.options)
        solution = problem.evaluate(instance, answer, self.solver.name)
        misstated = misstatement(problem, solution, answer.stated, self.tolerance)
        run = Run(solution if self.evaluates else answer, seconds, misstated)
        if not (self.looks_nearby and solution.feasible):
            return run
        try:
            nearby = problem.better_nearby(instance, solution, self.tolerance)
        except SolverError as error:
            raise EvaluationError(f"the search near the answer failed: {error}") from None
        return run._replace(nearby=nearby, is_local_optimum=nearby is None)


_users_solvers: dict[str, Solver] = {}  # In a worker, each keeps its process for all its tasks.


def _task_by_name(problem: Problem, name: str, *settings: Any) -> Task:
    solver = problem.solvers.find(name)
    if solver.role == "user":
        solver = _users_solvers.setdefault(name, solver)
    return Task(problem, solver, *settings)


def run_tasks(
    tasks: Sequence[Task], instances: Iterable[Instance], workers: Workers, per_job: int
) -> Generator[tuple[Run, ...], None, None]:
    """For each instance in order, the run of every task. The results do not depend on the workers.

    A solver that is a function cannot be sent to a worker, so it runs in this process.
    """
    portable = {k: task for k, task in enumerate(tasks) if task.solver.is_found_by_name}
    is_slow = any(task.solver.search for task in portable.values())
    remaining = iter(instances)
    jobs = iter(lambda: list(itertools.islice(remaining, per_job)), [])
    timeouts = [0] * len(tasks)
    run_portable = functools.partial(_run_each, portable)
    with closing(workers.in_order(run_portable, jobs, is_slow=is_slow)) as finished:
        for job, done in finished:
            columns = [done[k] if k in done else task.run(job) for k, task in enumerate(tasks)]
            # Each worker counts only its own timeouts, so they are counted again in order.
            for k, column in enumerate(columns):
                for place, run in enumerate(column):
                    if timeouts[k] >= MAX_TIMEOUTS:
                        column[place] = _GIVEN_UP
                    timeouts[k] += isinstance(run.solution, TimeLimitError)
            yield from zip(*columns, strict=True)


def _run_each(tasks: dict[int, Task], instances: list[Instance]) -> dict[int, list[Run]]:
    return {k: task.run(instances) for k, task in tasks.items()}


def run_task(
    task: Task, instances: Iterable[Instance], workers: int | None, per_job: int
) -> Iterator[Run]:
    """One task's run on each instance, on workers of its own. A misstatement is a failure."""
    check_options(task.options, [task.solver])
    with Workers(workers, includes_caller=True) as pool:
        for (run,) in run_tasks([task], instances, pool, per_job):
            yield Run(SolverError(run.misstatement)) if run.misstatement else run
