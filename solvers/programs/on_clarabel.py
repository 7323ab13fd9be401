"""A conic program on Clarabel."""

import time
from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from ...basics.arrays import Floats, Ints
from ...formulations.programs.cones import EXPONENTIAL, POWER, SEMIDEFINITE, matrix_order
from ...formulations.programs.program import Candidate, Program
from ...formulations.programs.rotation import sum_and_difference

_STATUSES: dict[str, Any] = {
    "PrimalInfeasible": "infeasible",
    "AlmostPrimalInfeasible": "infeasible",
    "DualInfeasible": "unbounded",
    "AlmostDualInfeasible": "unbounded",
    "MaxTime": "time_limit",
}
_TOLERANCE = 1e-12  # Often out of reach. Clarabel then returns its best point, which we check.
# Clarabel stalls unpredictably, so each pass tries other settings. Its own equilibration can spoil
# our scaling of a large model, and a shorter step keeps it away from the boundary of a cone.
_SETTINGS: tuple[dict[str, Any], ...] = (
    {"equilibrate_enable": False, "max_step_fraction": 0.9},
    {"equilibrate_enable": False},
    {"max_step_fraction": 0.8},
    {"equilibrate_enable": False, "static_regularization_constant": 1e-7},
    {},
)


def candidate(program: Program, deadline: float, turn: int = 0) -> Candidate:
    """What Clarabel returns by the deadline, with the settings for that pass."""
    p, cones = program, program.cones
    is_used = p.is_linear & (p.row_lengths > 0)
    equalities = np.flatnonzero(is_used & p.is_equality)
    inequalities = np.flatnonzero(is_used & ~p.is_equality)
    is_free = p.lower < p.upper
    bound_column, bound_value, bound_offset = _bounds_as_rows(p)

    # Clarabel wants the equalities first, then the inequalities, and then the cones.
    bound_rows = len(p.offset) + np.arange(len(bound_column))
    order = np.concatenate([equalities, inequalities, bound_rows, cones.rows])
    place = np.zeros(len(p.offset) + len(bound_rows), dtype=np.int64)
    place[order] = np.arange(len(order))
    u_rows = place[cones.start[(cones.kind == POWER) & (cones.exponent == 0.5)]]
    row, column, value = _unrotated(
        u_rows,
        place[np.append(p.row, bound_rows)],
        (np.cumsum(is_free) - 1)[np.append(p.column, bound_column)],
        np.append(p.value, bound_value),
    )

    settings, size = clarabel.DefaultSettings(), int(is_free.sum())
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = _TOLERANCE
    settings.time_limit = max(deadline - time.monotonic(), 0)
    settings.chordal_decomposition_enable = False
    for name, setting in _SETTINGS[turn % len(_SETTINGS)].items():
        setattr(settings, name, setting)
    problem = (
        sparse.csc_array((size, size)),
        p.cost[is_free],
        sparse.csc_array((-value, (row, column)), shape=(len(order), size)),
        sum_and_difference(np.append(p.offset, bound_offset)[order], u_rows, 0.5),
        [
            clarabel.ZeroConeT(len(equalities)),
            clarabel.NonnegativeConeT(len(inequalities) + len(bound_rows)),
            *map(_cone, cones.kind.tolist(), cones.size.tolist(), cones.exponent.tolist()),
        ],
    )
    try:
        solution = clarabel.DefaultSolver(*problem, settings).solve()
    except BaseException as error:
        if not is_panic(error):
            raise
        return Candidate("failed")

    values, duals = np.zeros(len(p.cost)), np.zeros(len(place))
    values[is_free] = solution.x
    if status := _STATUSES.get(str(solution.status)):
        return Candidate(status, values)
    duals[order] = sum_and_difference(np.array(solution.z), u_rows, 0.5)
    cone_point = sum_and_difference(np.array(solution.s), u_rows)[place[cones.rows]]
    if not np.isfinite(np.concatenate([values, duals, cone_point])).all():
        return Candidate("failed")
    return Candidate("solved", values, duals[: len(p.offset)], cone_point)


def is_panic(error: BaseException) -> bool:
    """Whether Clarabel's Rust code panicked. That class is no `Exception`, and has no module."""
    return type(error).__name__ == "PanicException"


def _bounds_as_rows(p: Program) -> tuple[Ints, Floats, Floats]:
    """The column, coefficient and offset of a row for each finite bound, scaled to at most 1."""
    has_lower, has_upper = ((p.lower < p.upper) & np.isfinite(each) for each in (p.lower, p.upper))
    column = np.append(np.flatnonzero(has_lower), np.flatnonzero(has_upper))
    sign = np.append(np.ones(has_lower.sum()), -np.ones(has_upper.sum()))
    offset = np.append(-p.lower[has_lower], p.upper[has_upper])
    factor = np.maximum(np.abs(offset), 1)
    return column, sign / factor, offset / factor


def _cone(kind: int, size: int, exponent: float) -> Any:
    if kind == EXPONENTIAL:
        return clarabel.ExponentialConeT()
    if kind == SEMIDEFINITE:
        return clarabel.PSDTriangleConeT(matrix_order(size))
    if kind == POWER and exponent != 0.5:
        return clarabel.PowerConeT(exponent)
    return clarabel.SecondOrderConeT(size)


def _unrotated(u_rows: Ints, row: Ints, column: Ints, value: Floats) -> tuple[Ints, Ints, Floats]:
    """The entries with each (u, v) as ((u + v) / 2, (u - v) / 2), for a second-order cone."""
    sign = np.isin(row, u_rows).astype(np.int64) - np.isin(row, u_rows + 1)
    is_rotated = sign != 0
    return (
        np.append(row, (row + sign)[is_rotated]),
        np.append(column, column[is_rotated]),
        np.append(np.where(is_rotated, sign * value / 2, value), value[is_rotated] / 2),
    )
