"""Solving one part of a study into tidy rows. This is what a worker runs."""

import contextlib
import json
import threading
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ..formulations.plans.judge import judge, judge_batch
from ..formulations.plans.plan import Plans
from ..scenarios.scenario import Batch
from ..solvers.run import options_for, solve_batch
from .definition import BLIND, OPTIONS, Cell, Part, Study
from .storage.folder import FORMAT
from .storage.provenance import provenance

# Pyomo and SCIP are not safe across the threads of a Dask worker.
_ONE_AT_A_TIME = threading.Lock()


def solve_part(study: Study, part: Part) -> bytes:
    """A Parquet file with one row for each of the part's draws and solvers."""
    batch, given = study.batch(part), study.parameters(part.cell)
    solve_batch(batch[:64], threads=1)  # Loads the kernels, so that the timing leaves that out.
    optimum = solve_batch(batch, threads=1)
    labels = {key: pa.repeat(value, part.draws) for key, value in study.cells[part.cell].items()}
    labels["seed"] = pa.repeat(study.seed, part.draws)
    labels["draw"] = np.arange(part.start, part.start + part.draws)

    tables = []
    for name in study.solvers:
        is_optimum = name == "exact" and not given.get(BLIND)
        plans = optimum if is_optimum else _plans(study, name, batch, given)
        solver = {"solver": pa.repeat(name, part.draws)}
        tables.append(pa.table(labels | solver | _measures(plans, optimum)))

    record = {"format": FORMAT, "seed": study.seed, **provenance()}
    table = pa.concat_tables(tables).replace_schema_metadata({"jotrd": json.dumps(record)})
    file = pa.BufferOutputStream()
    repeating = [*study.axes, "seed", "solver", "broken", "error"]
    pq.write_table(table, file, use_dictionary=repeating)
    return bytes(file.getvalue())


def _plans(study: Study, name: str, batch: Batch, given: Cell) -> Plans:
    solver = study.solver(name)
    options = options_for(solver, {OPTIONS[key]: given[key] for key in given if key in OPTIONS})
    if name == "exact":
        options["threads"] = 1
    with contextlib.nullcontext() if name == "exact" else _ONE_AT_A_TIME:
        if not given.get(BLIND):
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
