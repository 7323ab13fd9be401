"""Solving one part of a study into rows. This is what a worker runs."""

import contextlib
import threading
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from ...basics.arrays import Flags
from ...basics.errors import SolverError
from ...basics.kernels import always_compile
from ...basics.user_files import forget_if_edited
from ...formulations.solution import SolvedMany
from ...solvers.solver import Solver
from ..problems.gaps import TOLERANCE, relative_gap, replaces_reference
from ..problems.instances import Settings
from ..problems.interface import Problem
from ..validation.reference import Reference
from .definition import Study
from .storage.parts import encoded

# Pyomo and SCIP are not safe across the threads of a Dask worker.
_ONE_AT_A_TIME = threading.Lock()
_WARM_UP_DRAWS = 64  # Enough to reach every compiled kernel that such draws need.


def column_names(problem: Problem) -> list[str]:
    """The names that a row may have, besides the axes."""
    objective = problem.sweeping.objective
    return [
        *("seed", "draw", "solver", objective, f"optimal_{objective}", "gap"),
        *problem.sweeping.columns,
        *("feasible", "violation", "broken", "seconds", "error"),
        *("reference", "no_plan", f"search_{objective}", f"paper_{objective}"),
        *("status", "reference_status", "reference_warning", "maximised", "rounding_noise"),
        *problem.sweeping.draw_columns,
    ]


def solve_part(study: Study, start: int, draws: int) -> bytes:
    """The stored form of some draws of a study of one cell: a row for each solver and draw."""
    forget_if_edited({name: file for own in study.helpers.values() for name, file in own.items()})
    problem, instances = study.problem_in(0), study.instances(0, start, draws)
    solvers = {name: study.solver(name) for name in study.solvers}
    if compiled := next((each for each in solvers.values() if each.load_compiled), None):
        always_compile()  # Its rows have times, which must not depend on the size of a part.
        _solve(problem, instances[:_WARM_UP_DRAWS], compiled)

    objective, switches = problem.sweeping.objective, study.switches(0)
    reference = _solve(problem, instances, problem.solvers.find())
    shared = {"reference_status": _texts(reference.status, draws)}
    if study.cells_with_draw_columns:
        shared |= study.draw_measures(instances, reference.objective)
    if problem.base:
        without_model = _solve(problem.base, instances, problem.base.solvers.find())
        shared[f"paper_{objective}"] = without_model.objective

    tables = []
    for name, solver in solvers.items():
        options = study.options(0, solver)
        is_repeat = name == problem.solvers.reference and not options and not any(switches.values())
        found = reference if is_repeat else _solve(problem, instances, solver, options, switches)
        columns = {"draw": np.arange(start, start + draws), "solver": pa.repeat(name, draws)}
        columns |= (
            _own_columns(problem, found) | _compared(problem, name, found, reference) | shared
        )
        tables.append(pa.table({k: columns[k] for k in column_names(problem) if k in columns}))
    # Files are hashed after solving, so that an edit during the run is noticed.
    return encoded(pa.concat_tables(tables), study.identity(), start, draws)


def _solve(
    problem: Problem,
    instances: Any,
    solver: Solver,
    options: Settings | None = None,
    switches: Settings | None = None,
) -> SolvedMany:
    with contextlib.nullcontext() if solver.load_compiled else _ONE_AT_A_TIME:
        return problem.solve_many(instances, solver, options or {}, workers=1, switches=switches)


def _own_columns(problem: Problem, found: SolvedMany) -> dict[str, Any]:
    return {
        problem.sweeping.objective: found.objective,
        **problem.sweeping.measures(found),
        "feasible": found.feasible,
        "violation": found.violation,
        "broken": _texts(found.broken, len(found)),
        "seconds": np.array(found.seconds),
        "status": _texts(found.status, len(found)),
    }


def _compared(problem: Problem, name: str, found: SolvedMany, search: SolvedMany) -> dict[str, Any]:
    """The columns that depend on the reference. Unless that is proven, `found` may replace it."""
    objective, count = problem.sweeping.objective, len(found)
    is_maximised = found.is_maximised or search.is_maximised  # One of them may have no solution.
    best, columns = search.objective, {}
    no_plan = np.zeros(count, bool)
    no_plan[list(search.no_plan)] = True
    lost = {
        k: f"there is no reference: {why}" for k, why in search.errors.items() if not no_plan[k]
    }

    doubts = {k: f"its answer breaks {names}" for k, names in search.broken.items()}
    doubts |= search.warnings

    if not problem.is_proven:
        is_inexact = found.violation > 0
        is_better = replaces_reference(found.objective, best, is_maximised, is_inexact)
        is_better &= found.feasible
        is_better[list(lost)] = False  # After a failed search, nothing shows that it is good.
        doubts |= _refuted_bounds(problem, found, search, is_better & ~no_plan)
        best = np.where(is_better, found.objective, best)
        holders = np.where(is_better, name, search.solver)
        columns = {
            "reference": pa.array(holders, pa.string(), mask=np.isnan(best)),
            "no_plan": no_plan,
            f"search_{objective}": search.objective,
            "maximised": np.full(count, is_maximised),
            "rounding_noise": _rounding_noise(problem, found, search, is_maximised),
        }
    return columns | {
        f"optimal_{objective}": best,
        "gap": relative_gap(found.objective, best, is_maximised, columns.get("rounding_noise", 0)),
        "error": _texts({**lost, **found.errors}, count),
        "reference_warning": _texts(doubts, count),
    }


def _refuted_bounds(
    problem: Problem, found: SolvedMany, search: SolvedMany, is_better: Flags
) -> dict[int, str]:
    """An answer beyond the search's bound shows that bound to be false, so it confirms nothing."""
    doubts = {}
    for k in np.flatnonzero(is_better).tolist():
        with contextlib.suppress(SolverError):
            better, searched = (problem.solution_in(each, k) for each in (found, search))
            if doubt := Reference(better, searched, None).doubt_on(problem, better):
                doubts[k] = doubt
    return doubts


def _rounding_noise(
    problem: Problem, found: SolvedMany, search: SolvedMany, is_maximised: bool
) -> Any:
    """It costs a few evaluations, so it is measured only on draws where the two differ."""
    gaps = relative_gap(found.objective, search.objective, is_maximised)
    noise = np.zeros(len(found))
    for k in np.flatnonzero(found.feasible & (np.abs(gaps) > TOLERANCE)).tolist():
        with contextlib.suppress(SolverError):
            better_first = (search, found) if gaps[k] > 0 else (found, search)
            noise[k] = problem.rounding_noise(*(problem.solution_in(s, k) for s in better_first))
    return noise


def _texts(texts: Mapping[int, str] | Sequence[str | None], count: int) -> Any:
    """A column of text, from a value for every row or from those of some rows."""
    if not isinstance(texts, Mapping):
        return pa.array(texts, pa.string())
    if not texts:
        return pa.nulls(count, pa.string())
    return pa.array(map(texts.get, range(count)), pa.string())
