"""Solving one part of a study into tidy rows. This is what a worker runs."""

import contextlib
import threading
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from ..formulations.plans.judge import judge, judge_batch
from ..formulations.plans.plan import Plans
from ..scenarios.scenario import Batch
from ..solvers.run import solve_batch
from .definition import BLIND, Part, Study
from .storage.parts import encoded

# Pyomo and SCIP are not safe across the threads of a Dask worker.
_ONE_AT_A_TIME = threading.Lock()


def solve_part(study: Study, start: int, draws: int) -> bytes:
    """The stored form of some draws of a study of one cell: a row for each solver and draw."""
    batch = study.batch(Part(0, start, draws))
    solve_batch(batch[:64], threads=1)  # Loads the kernels, so that the timing leaves that out.
    optimum = solve_batch(batch, threads=1)

    tables = []
    for name in study.solvers:
        is_optimum = name == "exact" and not study.parameters(0).get(BLIND)
        plans = optimum if is_optimum else _plans(study, name, batch)
        labels = {"draw": np.arange(start, start + draws), "solver": pa.repeat(name, draws)}
        tables.append(pa.table(labels | _measures(plans, optimum)))
    # Files are hashed after solving, so that an edit during the run is noticed.
    return encoded(pa.concat_tables(tables), study.identity(), start, draws)


def _plans(study: Study, name: str, batch: Batch) -> Plans:
    solver = study.solver(name)
    options = study.options(0, solver)
    if name == "exact":
        options["threads"] = 1
    with contextlib.nullcontext() if name == "exact" else _ONE_AT_A_TIME:
        if not study.parameters(0).get(BLIND):
            return solve_batch(batch, solver, **options)
        plans = solve_batch(batch.replace(circuit_power_w=0), solver, **options)
    return replace(plans, batch=batch, _totals=judge_batch(batch, plans.duration_s, plans.relay_s))


def _measures(plans: Plans, optimum: Plans) -> dict[str, Any]:
    count, batch = len(plans), plans.batch
    broken = {}
    for row in np.flatnonzero(~plans.feasible & ~np.isnan(plans.cost)).tolist():
        plan = judge(batch[row], plans.duration_s[row], plans.relay_s[row])
        broken[row] = " ".join(sorted({violation.constraint for violation in plan.violations}))

    def sparse(texts: dict[int, str]) -> Any:
        return (
            pa.array(map(texts.get, range(count)), pa.string())
            if texts
            else pa.nulls(count, pa.string())
        )

    return {
        "cost": plans.cost,
        "optimal_cost": optimum.cost,
        "gap": (plans.cost - optimum.cost) / optimum.cost,
        "duration_s": plans.duration_s,
        "rate_bps": plans.rate_bps,
        "relayed_share": 1 - plans.broadcast_s / plans.duration_s,
        "energy_j": plans.bs_energy_j + plans.device_energy_j,
        "link_cost": batch.link_weight * plans.duration_s,
        "feasible": plans.feasible,
        "violation": plans.violation,
        "broken": sparse(broken),
        "seconds": np.array(plans.seconds),
        "error": sparse(plans.errors),
    }
