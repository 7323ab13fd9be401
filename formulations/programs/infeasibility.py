"""Where a program has no solution: the values that break it least, and which rows they break."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ...scenarios.parameters import Flags, Floats
from .program import Curved, Program
from .scaling import extent_of
from .solving import OVERSHOOT, optimum

# Breaking a row that only defines a variable costs this much more, so a limit gets the blame.
_DEFINITION_WEIGHT = 1e3
_GAP = 1e-6  # The blame only has to be shown to be above zero, and to guide a search.


def row_sizes(program: Program, unit: Floats) -> Floats:
    """What a row's overshoot is relative to: its limit, or its largest term if the limit is 0."""
    limits, terms = program.row_limits, program.row_maxima(program.value * unit[program.column])
    return np.where(limits > 0, limits, np.where(terms > 0, terms, 1))


def relative_excess(program: Program, values: Floats, unit: Floats) -> Floats:
    """Each row's overshoot over its size; 0 if a solver's rounding of its terms explains it."""
    size, overshoot = row_sizes(program, unit), program.overshoot(values)
    terms = program.row_sums(np.abs(program.value * values[program.column]))
    return np.where(overshoot > OVERSHOOT * np.maximum(size, terms), overshoot / size, 0)


def blame_per_unit(program: Program, unit: Floats) -> Floats:
    """A price on each row's overshoot, whose total falls steadily as feasibility comes near."""
    limits, terms = program.row_limits, program.row_maxima(program.value * unit[program.column])
    is_link = (limits == 0) & (program.row_lengths > 1)
    defines = is_link | (program.row_lower == program.row_upper)
    size = np.where(terms > 0, np.maximum(limits, terms), 1)
    return np.where(defines, _DEFINITION_WEIGHT, 1) / size


def least_violating(program: Program, unit: Floats, blame: Floats) -> Floats | None:
    """The values with the least blame; None if the bounds and cones alone admit none."""
    p, count = program, len(program.cost)
    over, under = np.flatnonzero(p.row_upper < np.inf), np.flatnonzero(p.row_lower > -np.inf)
    rows = np.append(over, under)
    # The size of a slack is that of the shortfall at zero, if that is more than the row's terms.
    size = np.maximum(p.row_maxima(p.value * unit[p.column]), p.overshoot(np.zeros(count)))
    size = np.where(size > 0, size, 1 / blame)[rows]
    no_slack: Flags = np.zeros(len(rows), dtype=bool)
    elastic = replace(
        p,
        cost=np.append(np.zeros(count), blame[rows]),
        constant=1e-3,  # The checks are relative to the cost, which must not be 0.
        lower=np.append(p.lower, np.zeros(len(rows))),
        upper=np.append(p.upper, np.full(len(rows), np.inf)),
        integer=np.append(p.integer, no_slack),
        row=np.append(p.row, rows),
        column=np.append(p.column, count + np.arange(len(rows))),
        value=np.concatenate([p.value, -np.ones(len(over)), np.ones(len(under))]),
        curved=_cones_alone(p.curved, count + len(rows)),
    )
    values = optimum(elastic, extent_of(elastic)._replace(unit=np.append(unit, size)), _GAP)
    return None if values is None else values[:count]


def _cones_alone(curved: Curved | None, columns: int) -> Curved | None:
    if not curved or not curved.cones:
        return None
    matrix = curved.matrix @ sparse.eye_array(curved.matrix.shape[1], columns)
    return curved._replace(hessian=sparse.csr_array((columns, columns)), matrix=matrix)
