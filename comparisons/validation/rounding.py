"""Answers written with few decimals, as MATLAB prints them: what they were rounded from."""

import contextlib
import math
from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from ...basics.errors import SolverError
from ...formulations.solution import Solved
from ..problems.instances import Instance, Settings
from ..problems.interface import Problem

# Fewer decimals say nothing of an answer, and more are no rounding.
_MIN_DECIMALS, MAX_DECIMALS = 3, 12
_MAX_SEARCHED_NUMBERS = 501  # Past this, a search among the roundings takes too long for a hint.


def _numbers(values: Settings) -> np.ndarray:
    return np.concatenate([np.empty(0), *map(np.ravel, values.values())])


def likely_decimals(values: Settings) -> list[int]:
    """The decimals to which the numbers may have been rounded, the most first."""
    numbers = [each for each in _numbers(values).real.tolist() if each]
    shown = [-int(Decimal(repr(each)).normalize().as_tuple().exponent) for each in numbers]
    if not 2 <= max(shown, default=0) <= MAX_DECIMALS:
        return []
    # A fixed number of digits gives small numbers more decimals than large ones.
    return sorted({max(each, _MIN_DECIMALS) for each in (max(shown), min(shown))}, reverse=True)


def unrounded(
    problem: Problem, instance: Instance, values: Settings, decimals: int, reference: Solved | None
) -> Iterator[Solved]:
    """Feasible solutions that round to `values`: the reference if it does, and then the best."""
    half = 0.5 * 10.0**-decimals * (1 + 1e-9)  # A hair more, so that an exact half is included.
    numbers = _numbers(values)
    if reference:
        theirs = _numbers({name: reference.variables[name] for name in values})
        if np.all(np.abs(theirs - numbers) <= half):
            yield reference
    if len(numbers) > _MAX_SEARCHED_NUMBERS:
        return
    # With ties, or on a flat objective, the user's optimum need not be ours.
    with contextlib.suppress(SolverError):
        found = problem.best_within(instance, values, half)
        if found.feasible and math.isfinite(found.objective):
            yield found
