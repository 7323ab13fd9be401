"""Presolve: bound propagation, fixed variables, collapsed cones and big-M coefficients."""

import functools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Floats
from ...formulations.programs.cones import EXPONENTIAL, SEMIDEFINITE
from ...formulations.programs.program import Program

MAX_PASSES = 6  # A pass carries a bound through one more definition, and models nest few.
_ROUNDING = 1e-15  # A few units in the last place of a double.
_INTEGRALITY = 1e-9  # An implied bound this close to a whole number is that number.


class Bounds(NamedTuple):
    """The bounds that a program's rows imply.

    Attributes:
        reach: the largest magnitude that each variable can have; infinite if nothing limits it.
            A row that holds it at zero is left out, so that this can serve as its unit.
    """

    lower: Floats
    upper: Floats
    reach: Floats


class Presolved(NamedTuple):
    """A program without its fixed variables, whose values `origin` has. It is 0 for the others."""

    program: Program
    origin: Floats
    bounds: Bounds


@functools.lru_cache(maxsize=2)  # Several steps need the bounds of the same program.
@np.errstate(all="ignore")
def implied_bounds(program: Program) -> Bounds:
    """Bound propagation.

    In a row sum_k a_k v_k + b >= 0, give every other term its largest value. What is left bounds
    v_j by -(b + sum_{k != j} max a_k v_k) / a_j: from below if a_j > 0, and else from above.
    """
    p, rows = program, len(program.offset)
    forward, backward = p.is_nonnegative[p.row], p.is_equality[p.row]  # An equality counts twice.
    row = np.concatenate([p.row[forward], p.row[backward] + rows])
    column = np.concatenate([p.column[forward], p.column[backward]])
    value = np.concatenate([p.value[forward], -p.value[backward]])
    offset, is_positive = np.concatenate([p.offset, -p.offset])[row], value > 0
    # Raising a bound that is already 0 would leave the other variables only rounding errors.
    may_raise = is_positive & ((p.lower < 0) | p.is_integer)[column]

    lower, upper = p.lower.copy(), p.upper.copy()
    reach, has_integers = np.where(upper > 0, upper, np.inf), p.is_integer.any()
    for _ in range(MAX_PASSES):
        largest = value * np.where(is_positive, upper[column], lower[column])
        is_infinite = ~np.isfinite(largest)
        largest[is_infinite] = 0
        others = np.bincount(row, largest)[row] - largest + _ROUNDING * np.abs(largest)
        others[np.bincount(row, largest != 0)[row] == (largest != 0)] = 0  # Zeros add no rounding.
        are_others_finite = np.bincount(row, is_infinite)[row] == is_infinite
        implied = -(offset + others) / value
        limits = are_others_finite & ~is_positive
        np.minimum.at(reach, column, np.where(limits & (implied > 0), implied, np.inf))
        lowers = limits & (implied < upper[column])
        raises = are_others_finite & may_raise & (implied > lower[column])
        if not (lowers.any() or raises.any()):
            break
        np.minimum.at(upper, column[lowers], implied[lowers])
        np.maximum.at(lower, column[raises], implied[raises])
        if has_integers:
            upper = np.where(p.is_integer, np.floor(upper + _INTEGRALITY), upper)
            lower = np.where(p.is_integer, np.ceil(lower - _INTEGRALITY), lower)

    reach = np.maximum(np.where((reach == np.inf) & (upper <= 0), 0, reach), -lower)
    return Bounds(lower + 0.0, upper + 0.0, np.where(reach > 0, reach, np.inf))


def presolved(program: Program) -> Presolved:
    """Remove the fixed variables, and the cones that collapse without them.

    An interior-point method needs room inside every cone. With none it converges slowly, and
    under a cube root an error of 1e-12 in a variable that should be 0 becomes one of 1e-4.
    """
    origin, is_free = np.zeros(len(program.cost)), np.ones(len(program.cost), dtype=bool)
    while True:
        bounds = implied_bounds(program)
        is_used = (program.cost != 0) | (np.bincount(program.column, minlength=len(origin)) > 0)
        is_pinned = program.lower == program.upper
        is_fixed = is_free & (is_pinned | (bounds.lower == bounds.upper) | ~is_used)
        if is_fixed.any():
            values = np.where(is_pinned, program.lower, np.clip(0, bounds.lower, bounds.upper))
            values = np.where(is_fixed, values, 0)
            origin, is_free = origin + values, is_free & ~is_fixed
            program = program.substituted(values, is_free.astype(np.float64))
        simpler = _without_collapsed_cones(program) if len(program.cones) else program
        if simpler is program:
            lower, upper = (np.where(is_free, each, 0) for each in bounds[:2])
            return Presolved(program, origin, Bounds(lower, upper, bounds.reach))
        program = simpler


def _without_collapsed_cones(program: Program) -> Program:
    """Facial reduction: a cone with rows that are always zero is a set of linear rows.

    If a leading row is zero, the rows tied to it must be zero too; in an exponential cone, x <= 0
    and y = 0 instead. If all the other rows are zero, the leading ones need only be nonnegative.
    """
    p, cones = program, program.cones
    is_zero = ((p.row_lengths == 0) & (p.offset == 0))[cones.rows]
    is_exponential = cones.kind == EXPONENTIAL
    has_zero_leader = np.bincount(cones.owner, is_zero & cones.is_leading) > 0
    has_no_follower = np.bincount(cones.owner, ~is_zero & ~cones.is_leading) == 0
    collapses = (has_zero_leader | has_no_follower & ~is_exponential) & (cones.kind != SEMIDEFINITE)
    if not collapses.any():
        return program
    is_equality, sign = p.is_equality.copy(), np.ones(len(p.offset))
    is_equality[cones.rows[(collapses & ~is_exponential)[cones.owner] & ~cones.is_leading]] = True
    x_rows = cones.start[collapses & is_exponential]
    sign[x_rows], is_equality[x_rows + 1] = -1, True
    return replace(
        p,
        value=p.value * sign[p.row],
        offset=p.offset * sign,
        is_equality=is_equality,
        cones=cones.subset(~collapses),
    )


def with_cutoff(program: Program, objective: float) -> Program:
    """The program with one more row, which rules out objectives far above a known one."""
    p, costly = program, np.flatnonzero(program.cost)
    return replace(
        p,
        row=np.append(p.row, np.full(len(costly), len(p.offset))),
        column=np.append(p.column, costly),
        value=np.append(p.value, -p.cost[costly]),
        offset=np.append(p.offset, objective + abs(objective) - p.constant),
        is_equality=np.append(p.is_equality, False),
    )


@np.errstate(all="ignore")
def with_tight_coefficients(program: Program, bounds: Bounds) -> Program:
    """Coefficient tightening: cut each big M to the least that still switches its row off.

    In `z <= 1e9 * on`, a solver's tolerance on `on` would otherwise let all of z through. Let d be
    the most by which a row can fail within the bounds. One step of an integer away from its worst
    value adds |a| to the slack, so any |a| > d can be replaced by d without changing which integer
    points are feasible. The bounds that this relies on become part of the program.
    """
    p = program
    margin = np.where(p.is_integer, 0, 1e-9)  # For the rounding of the bounds.
    lower = np.maximum(p.lower, bounds.lower - margin * np.abs(np.nan_to_num(bounds.lower)))
    upper = np.minimum(p.upper, bounds.upper + margin * np.abs(np.nan_to_num(bounds.upper)))
    worst = np.where(p.value > 0, lower[p.column], upper[p.column])
    is_integer = p.is_integer[p.column]

    # The integers' terms are added first, because M - M * on must cancel exactly.
    shifted = p.offset + p.row_sums(np.where(is_integer, p.value * worst, 0))
    continuous = np.where(is_integer, 0, p.value * worst)
    magnitude = np.abs(shifted) + p.row_sums(np.abs(continuous))
    deficit = -(shifted + p.row_sums(continuous))
    may_change = p.is_linear & ~p.is_equality & (deficit > 1e-9 * magnitude)
    is_loose = is_integer & may_change[p.row] & (np.abs(p.value) > 2 * deficit[p.row])

    value = np.where(is_loose, np.sign(p.value) * deficit[p.row], p.value)
    offset = shifted - p.row_sums(np.where(is_integer, value * worst, 0))
    is_changed = p.row_sums(is_loose.astype(np.float64)) > 0
    is_relied_on = p.is_integer | (p.column_sums(is_changed[p.row].astype(np.float64)) > 0)
    return replace(
        p,
        lower=np.where(is_relied_on, lower, p.lower),
        upper=np.where(is_relied_on, upper, p.upper),
        value=value,
        offset=np.where(is_changed, offset, p.offset),
    )
