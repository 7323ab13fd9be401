"""Trying a study's solvers before the run, so that a mistake is refused rather than stored."""

import contextlib
from collections import defaultdict
from collections.abc import Collection
from typing import Any

from ..basics.errors import InputError, SolverError, located
from ..problems.choosing import problem_of
from ..solvers.solver import Solver
from .definition import BLIND, OPTIONS, Part, Study, spelled

_A_GLANCE_S = 1e-3  # A solver checks its options before it searches.


def try_solvers(study: Study, names: Collection[str]) -> None:
    """Refuse a solver that cannot be imported, or that suits no cell under some of its options.

    One that suits only some cells, such as `conic` along an axis of q_i, fails in the others.
    """
    _try_model(study)
    for name in names:
        solver, cells_by_options = study.solver(name), defaultdict(list)
        for cell in range(len(study.cells)):
            cells_by_options[tuple(study.options(cell, solver).items())].append(cell)
        with located(name):
            if solver.role == "user":
                _start(solver, max(cells_by_options))
            for options, cells in cells_by_options.items():
                _try_on_cells(study, solver, dict(options), cells)


def _try_model(study: Study) -> None:
    """Judge one plan in each cell, which builds the model in each of its languages."""
    for cell in range(len(study.cells) if study.model else 0):
        scenario = study.batch(Part(cell, 0, 1))[0]
        broadcast = {
            "duration_s": scenario.content_bits / scenario.bandwidth_hz,
            "relay_s": 0 * scenario.bs_gain,
        }
        with contextlib.suppress(SolverError):
            problem_of(study.model_of(cell)).evaluate_values(scenario, broadcast, "")


def _start(solver: Solver, options: tuple[tuple[str, Any], ...]) -> None:
    if hasattr(solver.function, "start"):
        try:
            solver.function.start(**dict(options))
        except SolverError as error:
            raise InputError(str(error)) from None


def _try_on_cells(study: Study, solver: Solver, options: dict[str, Any], cells: list[int]) -> None:
    first = None
    for cell in cells:
        reason = _objection(study, solver, options, cell)
        if not reason:
            return
        first = first or reason
    given = spelled({key: options[own] for key, own in OPTIONS.items() if own in options})
    raise InputError(f"with {given}: {first}" if given else first)


def _objection(study: Study, solver: Solver, options: dict[str, Any], cell: int) -> str | None:
    """Why the solver cannot take the cell's first draw, if it cannot."""
    scenario = study.batch(Part(cell, 0, 1))[0]
    if study.parameters(cell).get(BLIND):
        scenario = scenario.replace(circuit_power_w=0)
    problem = problem_of(study.model_of(cell))
    if reason := problem.refusal(solver, scenario):
        return reason
    if not options.keys() - {"time_limit_s"}:  # Any positive time limit will do.
        return None
    brief = {"time_limit_s": _A_GLANCE_S} if "time_limit_s" in solver.options else {}
    try:
        with contextlib.suppress(SolverError):
            problem.propose(solver, scenario, options | brief)
    except InputError as error:
        return str(error)
    return None
