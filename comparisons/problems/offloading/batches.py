"""Solving every scenario of a batch into `Plans`."""

import time
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ....formulations.answers import Answer
from ....formulations.offloading.plans import evaluation_kernel as row
from ....formulations.offloading.plans.batch_plans import Plans
from ....formulations.offloading.plans.evaluating import evaluate_batch, evaluate_plan
from ....formulations.offloading.plans.plan import Plan, plan_answer
from ....formulations.offloading.scenarios.scenario import Batch
from ....formulations.solution import DOUBTS
from ....solvers.solver import Solver, check_options
from ..instances import Settings
from ..run_columns import RunColumns, broken_constraints
from ..running import Run

_PROVEN_GAP = 1e-9  # Ten times the gap at which `exact` stops of its own accord.


def checked_batch(batch: object) -> Batch:
    """Refuse anything else."""
    if not isinstance(batch, Batch):
        raise TypeError(f"expected a Batch, not {type(batch).__name__}")
    return batch


def solve_compiled(batch: Batch, solver: Solver, options: Settings) -> Plans:
    """By a solver that takes the whole batch at once, and evaluates its plans as it goes."""
    assert solver.load_compiled is not None
    check_options(options.keys() - {"threads"}, [solver])
    solve_batch = solver.load_compiled()
    started = time.perf_counter()
    duration_s, relay_s, lower_bound, totals = solve_batch(batch, **options)
    seconds = np.broadcast_to((time.perf_counter() - started) / max(len(batch), 1), len(batch))
    # It reports only its bounds, and it stops short of them only at its node limit.
    cut_short = np.flatnonzero(lower_bound < totals[:, row.COST] * (1 - _PROVEN_GAP)).tolist()
    warnings = dict.fromkeys(cut_short, DOUBTS["node_limit"])
    return Plans(
        solver.name, duration_s, relay_s, lower_bound, seconds, {}, batch, totals, [], warnings
    )


def evaluated_on(batch: Batch, plans: Plans) -> Plans:
    """The same durations and relay times, evaluated all at once on these scenarios."""
    totals = evaluate_batch(batch, plans.duration_s, plans.relay_s)
    plans = replace(plans, batch=batch, _totals=totals, lower_bound=None, broken={})
    for k in np.flatnonzero(~plans.feasible & ~np.isnan(plans.duration_s)).tolist():
        answer = plan_answer(float(plans.duration_s[k]), plans.relay_s[k])
        plans.broken[k] = broken_constraints(evaluate_plan(batch[k], answer, plans.solver))
    return plans


def plans_of(batch: Batch, solver: str, runs: Iterable[Run]) -> Plans:
    """The plans of one run for each scenario. What no run has evaluated is left as NaN."""
    run_columns, totals, broken = RunColumns(), np.full((len(batch), row.TOTALS), np.nan), {}
    duration_s, relay_s = np.full(len(batch), np.nan), np.full(batch.bs_gain.shape, np.nan)
    for k, run in enumerate(runs):
        run_columns.add(run)
        plan: object = run.solution
        if isinstance(plan, Answer):
            duration_s[k], relay_s[k] = plan.values["duration_s"], plan.values["relay_s"]
        if isinstance(plan, Plan):
            duration_s[k], relay_s[k] = plan.duration_s, plan.relay_s
            totals[k, row.COST], totals[k, row.VIOLATION] = plan.cost, plan.violation
            totals[k, row.BROADCAST_S] = plan.broadcast_s
            if not plan.feasible:
                broken[k] = broken_constraints(plan)
    columns = {"batch": batch, "_totals": totals, "broken": broken, **run_columns.fields()}
    return Plans(solver, duration_s, relay_s, None, **columns)
