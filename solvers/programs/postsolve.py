"""Finishing a solution that will be reported: exact zeros, and constraints that hold exactly."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ...basics.arrays import Floats
from ...formulations.programs.program import Program
from .presolve import implied_bounds, presolved

# An interior-point method ends about 1e-10 from an active limit, relative to the numbers beside it.
_ACTIVE = 1e-8


@np.errstate(all="ignore")
def polished(program: Program, values: Floats, magnitudes: Floats) -> Floats:
    """An interior point moved onto the bounds and the linear rows that it nearly meets.

    A variable that is within noise of a bound, judged by `magnitudes`, is put on it. The others
    then take the least relative step d that restores the active rows: minimise |d / v| subject to
    A_active (v + d) + offset = 0.
    """
    from scipy.sparse.linalg import lsqr

    p, bounds = program, implied_bounds(program)
    values = values.clip(bounds.lower, bounds.upper)
    at_lower, at_upper = (
        np.abs(values - bound) <= _ACTIVE * np.where(bound == 0, magnitudes, np.abs(values))
        for bound in (bounds.lower, bounds.upper)
    )
    values = np.where(at_lower, bounds.lower, np.where(at_upper, bounds.upper, values))
    step = np.where(at_lower | at_upper | p.is_integer, 0, np.abs(values))

    slack, size = p.slack(values), p.row_magnitudes(values)
    is_active = p.is_linear & (size > 0) & (p.is_equality | (slack <= 0))
    if not np.any(np.abs(slack[is_active]) > 1e-16 * size[is_active]):
        return values
    weight = np.where(is_active, 1 / size, 0)
    entries = p.value * step[p.column] * weight[p.row]
    matrix = sparse.csr_array((entries, (p.row, p.column)), shape=(len(slack), len(values)))
    relative_step = lsqr(matrix, -slack * weight, atol=1e-10, btol=1e-10, iter_lim=100)[0]
    return np.asarray((values + step * relative_step).clip(bounds.lower, bounds.upper))


def with_margin(program: Program, values: Floats, margin: float) -> Program:
    """The program with its integers at `values`, and its inequalities tighter by a margin."""
    p = program.with_fixed(program.is_integer, values)
    is_tightened = p.is_nonnegative & ~p.is_equality & (presolved(p).program.row_lengths > 0)
    return replace(p, offset=p.offset - margin * is_tightened * p.row_magnitudes(values))
