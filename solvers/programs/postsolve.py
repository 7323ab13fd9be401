"""Finishing a solution that will be reported: exact zeros, and constraints that hold exactly."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ...basics.arrays import Floats
from ...formulations.programs.program import Program
from .presolve import Bounds, implied_bounds, presolved

# An interior-point method ends about 1e-10 from an active limit, relative to the numbers beside it.
_ACTIVE = 1e-8
_NEARBY, _ROUNDING, _CONE_ROUNDING = 1e-6, 4e-16, 1e-14  # Violations, relative to a row's terms.
_MAX_STEPS = 3  # A step may break a row that held, which the next step then mends.


@np.errstate(all="ignore")
def polished(program: Program, values: Floats, magnitudes: Floats) -> Floats:
    """An interior point moved onto the bounds that it nearly meets, and into its rows and cones.

    A variable that is within noise of a bound, judged by `magnitudes`, is put on it. The others
    then take the least relative step d that restores the broken rows: minimise |d / v| subject to
    A_active (v + d) + offset = 0.
    """
    p, bounds = program, implied_bounds(program)
    values = values.clip(bounds.lower, bounds.upper)
    snapped = _snapped(bounds, values, magnitudes)
    # A loose bound can make a real value look like noise. Putting that at 0 changes the objective,
    # or breaks a row that has a limit of its own.
    is_broken = p.violations(snapped) > p.violations(values) + _NEARBY * p.row_magnitudes(values)
    change = abs(p.objective(snapped) - p.objective(values))
    if np.any(is_broken & (p.offset != 0)) or change > _NEARBY * p.objective_magnitude(values):
        snapped = _snapped(bounds, values, np.abs(values))
    return _projected(p, bounds, snapped)


def _snapped(bounds: Bounds, values: Floats, magnitudes: Floats) -> Floats:
    at_lower, at_upper = (
        np.abs(values - bound) <= _ACTIVE * np.where(bound == 0, magnitudes, np.abs(values))
        for bound in (bounds.lower, bounds.upper)
    )
    return np.where(at_lower, bounds.lower, np.where(at_upper, bounds.upper, values))


def _projected(p: Program, bounds: Bounds, values: Floats) -> Floats:
    from scipy.sparse.linalg import lsqr

    is_held = (values == bounds.lower) | (values == bounds.upper) | p.is_integer
    step = np.where(is_held, 0, np.abs(values))

    # Each cone counts as one row, its tangent plane, in the place of its first row.
    place, normal = np.arange(len(p.offset)), np.ones(len(p.offset))
    place[p.cones.rows] = p.cones.start[p.cones.owner]
    is_active = p.is_equality
    for _ in range(_MAX_STEPS):
        slack = p.slack(values)
        if len(p.cones):
            normal[p.cones.rows] = p.cones.normals(slack[p.cones.rows])
        size = np.bincount(place, np.abs(normal) * p.row_magnitudes(values), len(place))
        slack = np.where(size > 0, np.bincount(place, normal * slack, len(place)) / size, 0)
        # A tangent plane describes its cone only nearby.
        is_active = (is_active | (slack <= 0)) & (size > 0) & (p.is_linear | (slack > -_NEARBY))
        if not np.any(
            (np.abs(slack) > np.where(p.is_linear, _ROUNDING, _CONE_ROUNDING))[is_active]
        ):
            break
        weight = normal * np.where(is_active, 1 / size, 0)[place]
        entries = p.value * step[p.column] * weight[p.row]
        matrix = sparse.csr_array((entries, (place[p.row], p.column)), (len(place), len(values)))
        relative_step = lsqr(matrix, -slack * is_active, atol=1e-10, btol=1e-10, iter_lim=100)[0]
        values = (values + step * relative_step).clip(bounds.lower, bounds.upper)
    return values


def with_margin(program: Program, values: Floats, margin: float) -> Program:
    """The program with its integers at `values`, and its inequalities tighter by a margin."""
    p = program.with_fixed(program.is_integer, values)
    is_tightened = p.is_nonnegative & ~p.is_equality & (presolved(p).program.row_lengths > 0)
    return replace(p, offset=p.offset - margin * is_tightened * p.row_magnitudes(values))
