"""Trying a study's model and solvers first, so that a mistake is refused rather than stored."""

import contextlib
from collections import defaultdict
from collections.abc import Collection
from typing import Any

from ...basics.errors import InputError, SolverError, describe, located
from ...solvers.solver import Solver, options_for
from .definition import Study, spelled

# A solver checks its options, and builds the model once, before it looks at the clock.
_BRIEF = {"time_limit_s": 1e-3}


def try_solvers(study: Study, names: Collection[str]) -> None:
    """Refuse a solver that cannot be imported, or that suits no cell under some of its options.

    One that suits only some cells is allowed, and its rows in the other cells are failures.
    """
    if not study.problem.is_proven:
        _build_model(study)
    for name in names:
        solver, cells_by_options = study.solver(name), defaultdict(list)
        for cell in range(len(study.cells)):
            cells_by_options[tuple(study.options(cell, solver).items())].append(cell)
        with located("solvers"), located(name):
            _start(solver, dict(max(cells_by_options)))
            for options, cells in cells_by_options.items():
                _try_on_cells(study, solver, dict(options), cells)


def _build_model(study: Study) -> None:
    """Build it in each cell, as it may refuse some values of its parameters."""
    for cell, values in enumerate(study.cells):
        problem = study.problem_in(cell)
        with located(spelled(values) or "model"), contextlib.suppress(SolverError):
            problem.propose(problem.solvers.find(), study.instances(cell)[0], _BRIEF)


def _start(solver: Solver, options: dict[str, Any]) -> None:
    if hasattr(solver.function, "start"):
        try:
            solver.function.start(**options)
        except (InputError, SolverError) as error:
            raise InputError(describe(error)) from None


def _try_on_cells(study: Study, solver: Solver, options: dict[str, Any], cells: list[int]) -> None:
    reasons = (_objection(study, solver, options, cell) for cell in cells)
    if (first := next(reasons)) and all(reasons):
        names = study.problem.sweeping.options
        given = spelled({key: options[own] for key, own in names.items() if own in options})
        raise InputError(f"with {given}: {first}" if given else first)


def _objection(study: Study, solver: Solver, options: dict[str, Any], cell: int) -> str | None:
    """Why the solver cannot take the cell's first draw, if it cannot."""
    problem = study.problem_in(cell)
    instance = problem.sweeping.shown_to_solvers(study.instances(cell), study.switches(cell))[0]
    reason = problem.solvers.refusal(solver, instance)
    if reason or options.keys() <= _BRIEF.keys():  # Any positive time limit will do.
        return reason
    try:
        with contextlib.suppress(SolverError):
            problem.propose(solver, instance, options | options_for(solver, _BRIEF))
    except InputError as error:
        return describe(error)
    return None
