"""Units in which a program's numbers are near 1, as HiGHS silently drops those that are not."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...scenarios.parameters import Flags, Floats
from .program import Program

_MOST_PASSES = 5  # Each carries a bound through one more of the model's own definitions.


class Extent(NamedTuple):
    """What the rows imply about each variable.

    Attributes:
        unit: the size that it can reach, if no row holds it at zero.
    """

    lower: Floats
    upper: Floats
    unit: Floats

    @property
    def is_off(self) -> Flags:
        """The variables that can only be zero, such as the time of a device that may not relay."""
        return np.asarray((self.lower == 0) & (self.upper == 0))


@np.errstate(all="ignore")
def extent_of(program: Program, typical: Floats | None = None) -> Extent:
    """Pass bounds through the rows. `typical` sizes the variables that they leave unbounded."""
    p = program
    # Each side of a row is a row of its own, of the form sum <= limit.
    limit = np.concatenate([p.row_upper, -p.row_lower])
    row = np.concatenate([p.row, p.row + len(p.row_upper)])
    kept = limit[row] < np.inf
    row, column = row[kept], np.concatenate([p.column, p.column])[kept]
    value = np.concatenate([p.value, -p.value])[kept]
    rises = value > 0

    lower, upper = p.lower.copy(), p.upper.copy()
    reach = np.where(upper > 0, upper, np.inf)
    for _ in range(_MOST_PASSES):
        before = np.concatenate([lower, upper])
        least = value * np.where(rises, lower[column], upper[column])
        is_open = ~np.isfinite(least)
        least[is_open] = 0
        others = np.bincount(row, least, len(limit))[row] - least
        is_bounded = np.bincount(row, is_open, len(limit))[row] == is_open
        implied = (limit[row] - others) / value
        np.minimum.at(upper, column[is_bounded & rises], implied[is_bounded & rises])
        sized = is_bounded & rises & (implied > 0)
        np.minimum.at(reach, column[sized], implied[sized])
        # Raising a bound above zero would shrink the others' units to what rounding leaves.
        floored = is_bounded & ~rises & (p.lower[column] < 0)
        np.maximum.at(lower, column[floored], implied[floored])
        upper[p.integer] = np.floor(upper[p.integer] + 1e-9)
        if np.array_equal(before, np.concatenate([lower, upper])):
            break

    unit = np.maximum(np.where((reach == np.inf) & (upper <= 0), 0, reach), -lower)
    unit[p.integer] = 1
    is_known = (unit > 0) & (unit < np.inf)
    if not is_known.all():
        unit = np.where(
            is_known, unit, _balancing(p, unit, is_known) if typical is None else typical
        )
    return Extent(lower, upper, unit)


def _balancing(program: Program, unit: Floats, is_known: Flags) -> Floats:
    """For an unbounded variable, the size at which it matches the other terms of its rows."""
    unit = np.where(is_known, unit, 0)
    for _ in range(_MOST_PASSES):
        sizes = np.maximum(
            program.row_maxima(program.value * unit[program.column]), program.row_limits
        )
        matching = np.zeros(len(unit))
        np.maximum.at(matching, program.column, sizes[program.row] / np.abs(program.value))
        unit = np.where(unit > 0, unit, matching)
    return np.where((unit > 0) & (unit < np.inf), unit, 1)


@np.errstate(all="ignore")
def scaled(program: Program, extent: Extent, known_cost: float | None) -> tuple[Program, Floats]:
    """The program in units of order one, and each variable's unit; 0 for one that is off.

    With the cost of an earlier answer, the units fit that cost and what can be afforded at it.
    """
    unit = extent.unit
    if known_cost is not None:
        unit = np.minimum(unit, extent_of(_within(program, known_cost), unit).unit)
    unit = np.where(extent.is_off, 0, unit)
    if program.integer.any():
        program = _without_big_m(program, extent)
    # With free variables HiGHS can end in "unknown". The margin is for the rounding of the bound.
    implied = extent.lower - 1e-3 * np.abs(extent.lower)
    program = replace(program, lower=np.maximum(program.lower, implied))
    program = program.substituted(np.zeros(len(unit)), unit)
    row_units = program.row_maxima(program.value)
    row_units = np.where(row_units > 0, row_units, program.row_limits)
    dearest = float(np.abs(program.cost).max(initial=0))
    cost_unit = abs(known_cost or 0) or max(abs(program.constant) or dearest, 1e-6 * dearest)
    return program.divided(np.where(row_units > 0, row_units, 1), cost_unit or 1), unit


def _within(program: Program, known_cost: float) -> Program:
    """The program with one more row: no cost far above the known one."""
    priced = np.flatnonzero(program.cost)
    return replace(
        program,
        row=np.append(program.row, np.full(len(priced), len(program.row_lower))),
        column=np.append(program.column, priced),
        value=np.append(program.value, program.cost[priced]),
        row_lower=np.append(program.row_lower, -np.inf),
        row_upper=np.append(program.row_upper, known_cost + abs(known_cost) - program.constant),
    )


def _without_big_m(program: Program, extent: Extent) -> Program:
    """Cut each binary's coefficient to the least that still switches its row off.

    In `z <= 1e6 * on`, a solver's tolerance on `on` would otherwise let all of z through.
    """
    p = program
    side = np.isinf(p.row_lower) * 1.0 - np.isinf(p.row_upper)  # 0 unless it is one-sided.
    value, limit = p.value * side[p.row], np.where(side > 0, p.row_upper, -p.row_lower)
    most = p.row_sums(value * np.where(value > 0, extent.upper[p.column], extent.lower[p.column]))
    needed = ((most - limit) * (1 + 1e-14) + 1e-15 * np.abs(limit))[p.row]
    is_binary = p.integer & (extent.lower == 0) & (extent.upper == 1)
    is_loose = is_binary[p.column] & (needed > 0) & (np.abs(value) > 2 * needed)
    cut = np.where(is_loose, np.sign(value) * needed, value)
    shift = side * p.row_sums(np.where(is_loose & (value > 0), value - cut, 0))
    return replace(
        p,
        value=np.where(is_loose, cut * side[p.row], p.value),
        row_lower=p.row_lower - shift,
        row_upper=p.row_upper - shift,
    )
