"""Solving every scenario of a batch."""

import functools
import time
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..basics.errors import NoPlanError, SolverError, TimeLimitError
from ..formulations.engine.model import Model, ModelLike, as_model
from ..formulations.plans import judge_kernel as row
from ..formulations.plans.batch_plans import Plans
from ..formulations.plans.judge import judge_batch
from ..formulations.plans.plan import Plan, Proposal
from ..scenarios.scenario import Batch
from .registry import BUILT_IN, SolverLike, find
from .run import Attempt, attempts, check_options, describe, judged
from .solver import Solver
from .spreading import Outcome, Task, outcomes_in_order

_ROWS_AT_ONCE = 1000


def solve_batch(
    batch: Batch,
    solver: SolverLike | None = None,
    *,
    model: ModelLike | None = None,
    **options: Any,
) -> Plans:
    """Solve every scenario of a batch. Where that fails, the row is NaN and `errors` says why.

    `exact` runs compiled on all cores, or on `threads=` of them. Under a model, every solver runs
    on all cores, or on `workers=` of them. Otherwise a solver uses one core.
    """
    if not isinstance(batch, Batch):
        raise TypeError(f"expected a Batch, not {type(batch).__name__}")
    found = find(solver, as_model(model))
    found.require()  # A missing extra is the caller's error, not a failure of each row.
    if found.model:
        return _solve_under_model(batch, found, options.pop("workers", None), options)
    if found is not BUILT_IN["exact"]:
        return _solve_in_parts(batch, found, options)
    from .exact import driver

    check_options(options.keys() - {"threads"}, [found])
    started = time.perf_counter()
    duration_s, relay_s, lower_bound, totals = driver.solve_batch(batch, **options)
    seconds = np.broadcast_to((time.perf_counter() - started) / max(len(batch), 1), len(batch))
    return Plans(found.name, duration_s, relay_s, lower_bound, seconds, {}, batch, totals)


def _blank(batch: Batch, solver: str) -> Plans:
    missing = functools.partial(np.full, fill_value=np.nan)
    count, totals = len(batch), missing((len(batch), row.TOTALS))
    times_s = missing(batch.bs_gain.shape)
    return Plans(solver, missing(count), times_s, None, missing(count), {}, batch, totals)


def _record(plans: Plans, k: int, answer: Plan | Proposal | Exception, seconds: float) -> None:
    if isinstance(answer, Exception):
        plans.errors[k] = describe(answer)
    else:
        plans.duration_s[k], plans.relay_s[k] = answer.duration_s, answer.relay_s
        plans.seconds[k] = seconds


def _solve_in_parts(batch: Batch, solver: Solver, options: Mapping[str, Any]) -> Plans:
    check_options(options, [solver])
    plans, timeouts = _blank(batch, solver.name), 0
    for start in range(0, len(batch), _ROWS_AT_ONCE):
        scenarios = list(batch[start : start + _ROWS_AT_ONCE])
        for k, (answer, seconds) in enumerate(
            attempts(solver, scenarios, options, timeouts), start
        ):
            _record(plans, k, answer, seconds)
            timeouts += isinstance(answer, TimeLimitError)
    plans._totals[:] = judge_batch(batch, plans.duration_s, plans.relay_s)
    return plans


def _solve_under_model(
    batch: Batch, solver: Solver, workers: int | None, options: Mapping[str, Any]
) -> Plans:
    check_options(options, [solver])
    outcomes = outcomes_in_order([Task(solver, options)], batch, workers)
    return _gathered(batch, solver.name, (outcome for (outcome,) in outcomes))


def _gathered(batch: Batch, solver: str, outcomes: Iterable[Outcome]) -> Plans:
    """Plans that a model has judged, as arrays."""
    plans = _blank(batch, solver)
    for k, (plan, seconds) in enumerate(outcomes):
        _record(plans, k, plan, seconds)
        if isinstance(plan, Plan):
            figures = plan.cost, plan.broadcast_s, plan.violation
            plans._totals[k, [row.COST, row.BROADCAST_S, row.VIOLATION]] = figures
        elif isinstance(plan, NoPlanError):
            plans.no_plan.append(k)
    return plans


def judged_again(plans: Plans, batch: Batch, model: Model | None) -> Plans:
    """The same durations and relay times, judged under other scenarios."""
    if model is None:
        return replace(
            plans, batch=batch, _totals=judge_batch(batch, plans.duration_s, plans.relay_s)
        )
    judge = find(None, model)

    def outcome(k: int) -> Outcome:
        proposal = Proposal(float(plans.duration_s[k]), plans.relay_s[k])
        answer = SolverError(plans.errors[k]) if k in plans.errors else proposal
        return Outcome(judged(judge, batch[k], Attempt(answer)), plans.seconds[k])

    return _gathered(batch, plans.solver, map(outcome, range(len(batch))))
