"""Solving one part of a study into tidy rows. This is what a worker runs."""

import contextlib
import threading
from typing import Any

import numpy as np
import pyarrow as pa

from ..basics.kernels import always_compile
from ..formulations.engine.model import Model
from ..formulations.plans.batch_plans import Plans
from ..formulations.plans.judge import judge
from ..scenarios.scenario import Batch
from ..solvers.batches import judged_again, solve_batch
from ..solvers.registry import BUILT_IN
from ..solvers.solver import Solver
from ..validation.verdicts import TIE
from .definition import BLIND, Part, Study
from .storage.parts import encoded

COLUMNS = (
    *("seed", "draw", "solver", "cost", "optimal_cost", "gap", "duration_s", "rate_bps"),
    *("relayed_share", "energy_j", "link_cost", "feasible", "violation", "broken", "seconds"),
    *("error", "reference", "no_plan", "search_cost", "paper_cost"),
)
# Pyomo and SCIP are not safe across the threads of a Dask worker.
_ONE_AT_A_TIME = threading.Lock()


def solve_part(study: Study, start: int, draws: int) -> bytes:
    """The stored form of some draws of a study of one cell: a row for each solver and draw."""
    batch, model = study.batch(Part(0, start, draws)), study.model_of(0)
    if "exact" in study.solvers and not model:
        always_compile()  # Its rows have times, which must not depend on the size of a part.
    solve_batch(batch[:64], threads=1)  # Loads the kernels, so that the timing leaves that out.
    optimum = reference = solve_batch(batch, threads=1)
    if model:
        with _ONE_AT_A_TIME:
            reference = solve_batch(batch, model=model, workers=1)

    tables = []
    for name in study.solvers:
        solver = study.solver(name)
        is_same = name == reference.solver and not study.options(0, solver)
        is_same &= not study.parameters(0).get(BLIND)
        plans = reference if is_same else _plans(study, solver, batch)
        columns = {"draw": np.arange(start, start + draws), "solver": pa.repeat(name, draws)}
        columns |= _measures(plans, reference, model)
        if model:
            columns |= _against_search(name, plans, reference) | {"paper_cost": optimum.cost}
        tables.append(pa.table(columns))
    # Files are hashed after solving, so that an edit during the run is noticed.
    return encoded(pa.concat_tables(tables), study.identity(), start, draws)


def _plans(study: Study, solver: Solver, batch: Batch) -> Plans:
    options, is_exact = study.options(0, solver), solver is BUILT_IN["exact"]
    options |= {"workers": 1} if solver.model else {"threads": 1} if is_exact else {}
    with contextlib.nullcontext() if is_exact else _ONE_AT_A_TIME:
        if not study.parameters(0).get(BLIND):
            return solve_batch(batch, solver, **options)
        plans = solve_batch(batch.replace(circuit_power_w=0), solver, **options)
        return judged_again(plans, batch, solver.model)


def _against_search(name: str, plans: Plans, search: Plans) -> dict[str, Any]:
    """A row's columns under a model. Its reference is the better of its plan and the search's."""
    rows = range(len(plans))
    no_plan = np.isin(rows, search.no_plan)
    beats = plans.feasible & (no_plan | (plans.cost < search.cost - TIE * np.abs(search.cost)))
    best = np.where(beats, plans.cost, search.cost)
    holders = {k: name if beats[k] else search.solver for k in rows if not np.isnan(best[k])}
    lost = {
        k: f"there is no reference: {why}" for k, why in search.errors.items() if not no_plan[k]
    }
    return {
        "optimal_cost": best,
        "gap": (plans.cost - best) / np.abs(best),
        "error": _sparse(lost | plans.errors, len(plans)),
        "reference": _sparse(holders, len(plans)),
        "no_plan": no_plan,
        "search_cost": search.cost,
    }


def _sparse(texts: dict[int, str], count: int) -> Any:
    if not texts:
        return pa.nulls(count, pa.string())
    return pa.array(map(texts.get, range(count)), pa.string())


def _measures(plans: Plans, optimum: Plans, model: Model | None) -> dict[str, Any]:
    count, batch = len(plans), plans.batch
    broken = {}
    for row in np.flatnonzero(~plans.feasible & ~np.isnan(plans.cost)).tolist():
        plan = judge(batch[row], plans.duration_s[row], plans.relay_s[row], model=model)
        broken[row] = " ".join(sorted({violation.constraint for violation in plan.violations}))

    return {
        "cost": plans.cost,
        "optimal_cost": optimum.cost,
        "gap": (plans.cost - optimum.cost) / optimum.cost,
        "duration_s": plans.duration_s,
        "rate_bps": plans.rate_bps,
        "relayed_share": 1 - plans.broadcast_s / plans.duration_s,
        "energy_j": plans.bs_energy_j + plans.device_energy_j,
        "link_cost": batch.link_weight * plans.duration_s * (np.nan if model else 1),
        "feasible": plans.feasible,
        "violation": plans.violation,
        "broken": _sparse(broken, count),
        "seconds": np.array(plans.seconds),
        "error": _sparse(plans.errors, count),
    }
