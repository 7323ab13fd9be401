"""Solving one part of a study into tidy rows. This is what a worker runs."""

import contextlib
import threading
from typing import Any

import numpy as np
import pyarrow as pa

from ..basics.kernels import always_compile
from ..formulations.plans.batch_plans import Plans
from ..problems.choosing import problem_of
from ..problems.gaps import TIE
from ..problems.offloading.paper import PAPER
from ..scenarios.scenario import Batch
from ..solvers.solver import Solver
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
    problem: Any = problem_of(model)
    PAPER.solve_many(batch[:64], PAPER.solver(), {}, 1)  # Loads the kernels before any timing.
    optimum = reference = PAPER.solve_many(batch, PAPER.solver(), {}, 1)
    if model:
        with _ONE_AT_A_TIME:
            reference = problem.solve_many(batch, problem.solver(), {}, 1)

    tables = []
    for name in study.solvers:
        solver = study.solver(name)
        is_same = name == reference.solver and not study.options(0, solver)
        is_same &= not study.parameters(0).get(BLIND)
        plans = reference if is_same else _plans(study, problem, solver, batch)
        columns = {"draw": np.arange(start, start + draws), "solver": pa.repeat(name, draws)}
        columns |= _measures(plans, reference, problem)
        if model:
            columns |= _against_search(name, plans, reference) | {"paper_cost": optimum.cost}
        tables.append(pa.table(columns))
    # Files are hashed after solving, so that an edit during the run is noticed.
    return encoded(pa.concat_tables(tables), study.identity(), start, draws)


def _plans(study: Study, problem: Any, solver: Solver, batch: Batch) -> Any:
    with contextlib.nullcontext() if solver.load_compiled else _ONE_AT_A_TIME:
        return problem.solve_many(batch, solver, study.options(0, solver), 1, study.parameters(0))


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


def _measures(plans: Plans, optimum: Plans, problem: Any) -> dict[str, Any]:
    count, broken = len(plans), plans.broken
    return {
        "cost": plans.cost,
        "optimal_cost": optimum.cost,
        "gap": (plans.cost - optimum.cost) / optimum.cost,
        **problem.measures(plans),
        "feasible": plans.feasible,
        "violation": plans.violation,
        "broken": _sparse(broken, count),
        "seconds": np.array(plans.seconds),
        "error": _sparse(plans.errors, count),
    }
