"""Recovering the digits that a big M takes from the limit beside it.

A program holds x <= b + M (1 - on) as the row (b + M) - M on - x >= 0. With M = 1e10, the sum b + M
keeps only five decimals of b. Once `on` is known, the model is compiled again with `on` as a
constant, so that M (1 - on) is exactly 0 and b keeps all its digits.
"""

from dataclasses import replace

import numpy as np

from ...basics.arrays import Flags, Floats
from ...formulations.programs.program import Optimum, Program
from ...formulations.reading.formulation import Build
from ..programs.continuous import solve_if_possible
from ..programs.presolve import implied_bounds

_BIG = 1e3  # A constant this much larger than what remains of its row costs three digits.
_LAST_BITS = 1e-14


def hold_forced_integers(build: Build) -> None:
    """Compile the model again if its other rows force on a switch whose big M cancels."""
    program = build.form.program
    if not program.is_integer.any() or not (is_big := _cancelling_entries(program)).any():
        return
    is_intact = program.row_sums(is_big.astype(np.float64)) == 0
    intact = replace(
        program.without_entries(~is_intact[program.row]), offset=program.offset * is_intact
    )
    lower, upper, _ = implied_bounds(intact)
    is_forced = program.is_integer & (lower == upper)
    if (is_forced & (lower == 1))[program.column[is_big]].any():
        _hold(build, is_forced, lower)


def with_exact_limits(build: Build, optimum: Optimum) -> Optimum:
    """The optimum, solved again with its integers held if a row that lost digits binds.

    The integers were chosen with the rounded limits, so the change counts as an error.
    """
    p, v, rounded = build.form.program, optimum.values, build.form
    is_big = _cancelling_entries(p) & (v[p.column] == 1)
    if optimum.is_timed_out or not is_big.any():
        return optimum
    big, rest = (p.row_sums(np.abs(p.value * v[p.column]) * each) for each in (is_big, ~is_big))
    if not np.any((big > _BIG * rest) & (rest > 0) & (p.slack(v) <= _LAST_BITS * big)):
        return optimum
    held = _hold(build, p.is_integer, v)
    if (exact := solve_if_possible(held.with_fixed(held.is_integer, held.lower))) is None:
        build.form = rounded
        return optimum
    change = exact.relative(abs(exact.objective - optimum.objective))
    error = max(exact.error, optimum.error + change)
    return exact._replace(error=error, bound=min(exact.bound, optimum.bound))


def _cancelling_entries(p: Program) -> Flags:
    """The entries of integers that nearly cancel their row's offset, at the value 1."""
    cancels = _BIG * np.abs(p.offset[p.row] + p.value) < np.abs(p.value)
    return np.asarray(cancels & p.is_integer[p.column] & (p.row_lengths > 1)[p.row])


def _hold(build: Build, is_held: Flags, values: Floats) -> Program:
    own = len(build.model.limits.lower)
    build.hold(np.where(is_held, values, np.nan)[:own])
    return build.form.program
