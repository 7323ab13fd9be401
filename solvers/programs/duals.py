"""The duals to report. They satisfy the KKT conditions of the original program, or they are NaN.

The solver's duals are those of the presolved program. They miss the rows that presolve emptied,
such as z <= 0 beside z >= 0, and an interior-point method leaves noise in place of each zero.
"""

import numpy as np

from ...basics.arrays import Flags, Floats
from ...formulations.programs.program import Optimum, Program
from .continuous import solve_if_possible
from .optimality import real_slopes
from .presolve import implied_bounds, presolved
from .rescaling import GAP
from .scaling import first_units

_ACTIVE, _INACTIVE = 1e-8, 1e-4  # A row's slack, relative to its terms.


@np.errstate(all="ignore")
def checked_duals(program: Program, optimum: Optimum) -> Floats:
    """The duals, repaired where they fail stationarity; NaN where that cannot be done."""
    p, v, reduced = program, optimum.values, presolved(program).program
    slack, size = p.slack(v), p.row_magnitudes(v)
    is_active = p.is_equality | p.is_nonnegative & (np.abs(slack) <= _ACTIVE * size)

    # A multiplier need not exist beside a cone that presolve removed: sqrt(x) has no slope at 0.
    is_unknown = ~p.is_linear & reduced.is_linear
    is_forcing = is_active & (reduced.row_lengths == 0)
    while (beside := _rows_with(p, _columns_in(p, is_unknown)) & is_forcing & ~is_unknown).any():
        is_unknown |= beside
    given = np.where(is_unknown, np.nan, optimum.duals)

    # A row whose terms are all noise can look inactive, so it keeps a dual that is needed.
    is_inactive = p.is_linear & ~p.is_equality & (slack > _INACTIVE * size)
    while True:
        duals = np.where(is_inactive, 0, given)
        is_off = _is_not_stationary(p, optimum, duals)
        if not (is_needed := is_inactive & (given != 0) & _rows_with(p, is_off)).any():
            break
        is_inactive &= ~is_needed
    if is_off.any():
        duals = _repaired(p, v, duals, is_active & ~is_unknown, is_off)
        if _is_not_stationary(p, optimum, duals).any():
            return np.where(is_inactive, 0, np.nan)
    return duals


def _rows_with(p: Program, columns: Flags) -> Flags:
    return p.row_sums(columns[p.column].astype(np.float64)) > 0


def _columns_in(p: Program, rows: Flags) -> Flags:
    return p.column_sums(rows[p.row].astype(np.float64)) > 0


def _is_not_stationary(p: Program, optimum: Optimum, duals: Floats) -> Flags:
    """The variables whose reduced cost r = cost - A' y says that moving them would pay.

    That is so if |r_j| is not small beside its terms, and if a move of the variable's own size,
    within its bounds, would save more than the objective's error.
    """
    v, reduced = optimum.values, real_slopes(p, duals)
    room = np.where(reduced > 0, v - p.lower, p.upper - v)
    is_off = (np.abs(reduced) > 0) & (room > 0)
    if is_off.any():  # Only then are the units worth finding.
        size = np.maximum(np.abs(v), next(first_units(p, implied_bounds(p))).column)
        error = 10 * max(optimum.error, GAP) * optimum.scale
        is_off &= np.abs(reduced) * np.minimum(room, size) > error
    return np.asarray(is_off)


def _repaired(p: Program, v: Floats, duals: Floats, may_change: Flags, is_off: Flags) -> Floats:
    """The duals after the least change d that restores stationarity, if an LP finds one.

    Each reduced cost r - A' d must be at least 0 if its variable can rise, and at most 0 if it can
    fall. One that was not off need only get no worse. An inequality's dual stays at least 0, and
    that of a cone's leading row may only rise, which keeps it in the dual cone.
    """
    reduced, rows, columns = p.reduced_costs(duals), len(p.offset), len(p.cost)
    is_known = np.isfinite(reduced)
    is_limited = np.append(is_known & (v < p.upper), is_known & (v > p.lower))
    offset = np.append(reduced, -reduced)
    offset = np.where(np.tile(is_off, 2), offset, np.maximum(offset, 0))
    most_fall = np.where(p.is_equality, np.inf, np.maximum(duals, 0) * p.is_linear)

    # The unknowns are each dual's rise, then its fall. A column of `p` gives two inequalities.
    row = np.concatenate([p.column, p.column, p.column + columns, p.column + columns])
    column = np.tile(np.append(p.row, p.row + rows), 2)
    value = np.concatenate([-p.value, p.value, p.value, -p.value])
    kept = is_limited[row]
    change = solve_if_possible(
        Program(
            cost=np.tile(p.largest_terms(np.ones(columns)), 2),
            constant=0.0,
            lower=np.zeros(2 * rows),
            upper=np.where(np.tile(may_change, 2), np.append(np.full(rows, np.inf), most_fall), 0),
            is_integer=np.zeros(2 * rows, dtype=bool),
            row=row[kept],
            column=column[kept],
            value=value[kept],
            offset=np.where(is_limited, offset, 0),
            is_equality=np.zeros(2 * columns, dtype=bool),
        )
    )
    return duals + change.values[:rows] - change.values[rows:] if change else duals
