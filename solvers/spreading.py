"""Several solvers on many scenarios, on all cores. The results do not depend on the workers."""

import functools
import itertools
import logging
import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Future
from contextlib import ExitStack
from typing import Any, NamedTuple

from ..basics.errors import InputError, TimeLimitError
from ..basics.executors import executor, worker_count
from ..formulations.engine.model import Model
from ..formulations.plans.plan import Plan
from ..scenarios.scenario import Scenario
from .registry import find
from .run import GIVEN_UP, MOST_TIMEOUTS, SkippedError, attempts, judged
from .solver import Solver

# Scenarios in one job. The stacked routes want many, and a search under a model is slow alone.
_CHUNK, _MODEL_CHUNK = 100, 2
_WORTH_A_WORKER_S = 2.0  # About what one takes to start.

_log = logging.getLogger("jotrd")


class Task(NamedTuple):
    """A solver with its options. With `skips`, it passes over groups that are too large for it."""

    solver: Solver
    options: Mapping[str, Any]
    skips: bool = False

    def reason_to_skip(self, scenario: Scenario) -> str | None:
        """Why the solver is not asked, if it is not."""
        solver, most = self.solver, self.solver.max_devices
        if solver.missing:
            return f"not installed: it {solver.missing}"
        if reason := solver.refusal(scenario):
            return f"not applicable: {reason}"
        if self.skips and most and scenario.devices > most:
            return f"skipped: too slow past {most:,} devices; `solve` still runs it"
        return None


class Outcome(NamedTuple):
    """A judged plan or the reason for none, and the solver's seconds."""

    plan: Plan | Exception
    seconds: float = float("nan")


def outcomes_of(task: Task, scenarios: Sequence[Scenario], timeouts: int = 0) -> list[Outcome]:
    """The task's outcome on each scenario, in this process."""
    reasons = [task.reason_to_skip(scenario) for scenario in scenarios]
    asked = [each for each, reason in zip(scenarios, reasons, strict=True) if not reason]
    made = iter(attempts(task.solver, asked, task.options, timeouts))

    def outcome(scenario: Scenario) -> Outcome:
        attempt = next(made)
        return Outcome(judged(task.solver, scenario, attempt), attempt.seconds)

    return [
        Outcome(SkippedError(reason)) if reason else outcome(scenario)
        for scenario, reason in zip(scenarios, reasons, strict=True)
    ]


def outcomes_in_order(
    tasks: Sequence[Task], scenarios: Iterable[Scenario], workers: int | None
) -> Generator[tuple[Outcome, ...], None, None]:
    """For each scenario, every task's outcome. A solver is given up after a few timeouts."""
    timeouts = [0] * len(tasks)
    for chunk, ready in _chunks_in_order(tasks, scenarios, workers, timeouts):
        columns = [
            ready[k] if k in ready else outcomes_of(task, chunk, timeouts[k])
            for k, task in enumerate(tasks)
        ]
        for k, column in enumerate(columns):
            for place, (plan, _) in enumerate(column):
                if timeouts[k] >= MOST_TIMEOUTS:  # A worker may not have known yet.
                    column[place] = Outcome(SkippedError(GIVEN_UP))
                timeouts[k] += isinstance(plan, TimeLimitError)
        yield from zip(*columns, strict=True)


Ready = dict[int, list[Outcome]]


def _chunks_in_order(
    tasks: Sequence[Task], scenarios: Iterable[Scenario], workers: int | None, timeouts: list[int]
) -> Iterator[tuple[list[Scenario], Ready]]:
    """Each chunk, with what is done of it. This process works too, while its helpers start."""
    helpers = worker_count(workers) - 1
    model, waiting = tasks[0].solver.model, iter(scenarios)
    portable = [k for k, task in enumerate(tasks) if task.solver.is_found_by_name]
    is_slow = any(tasks[k].solver.language for k in portable)
    pending: deque[tuple[list[Scenario], Future[Ready]]] = deque()
    pool, started = None, time.monotonic()

    with ExitStack() as held:
        upcoming = list(itertools.islice(waiting, _MODEL_CHUNK if model else _CHUNK))
        while chunk := upcoming:
            upcoming = list(itertools.islice(waiting, len(chunk)))
            is_long = is_slow or time.monotonic() - started > _WORTH_A_WORKER_S
            busy = sum(not job.done() for _, job in pending)
            job: Future[Ready] = Future()
            if portable and upcoming and is_long and busy < 2 * helpers:
                pool = pool or held.enter_context(executor(helpers, None, releases_gil=False))[0]
                named = {k: (tasks[k].solver.name, *tasks[k][1:], timeouts[k]) for k in portable}
                try:
                    job = pool.submit(_in_a_worker, named, model, chunk)
                except BrokenExecutor as broken:
                    job.set_exception(broken)
            else:
                job.set_result({k: outcomes_of(tasks[k], chunk, timeouts[k]) for k in portable})
            pending.append((chunk, job))
            while pending and (pending[0][1].done() or not upcoming):
                chunk, job = pending.popleft()
                # A model that is a function may not reach a worker. It can always run here.
                if (error := job.exception()) and helpers and not isinstance(error, InputError):
                    _log.warning(
                        "Going on in one process, as a worker failed: %s", repr(error)[:200]
                    )
                helpers *= not error
                yield chunk, {} if error else job.result()


@functools.cache
def _kept(name: str) -> Solver:
    """A user's solver keeps its process from one job to the next."""
    return find(name)


def _in_a_worker(named: dict[int, Any], model: Model | None, chunk: list[Scenario]) -> Ready:
    return {
        k: outcomes_of(Task(find(_kept(name), model), options, skips), chunk, timeouts)
        for k, (name, options, skips, timeouts) in named.items()
    }
