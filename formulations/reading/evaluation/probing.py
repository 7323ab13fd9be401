"""Small moves of a point, which give the sensitivities that the rule needs."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ....basics.arrays import Flags, Floats
from ..built import Variable
from .rule import CHOICE_ACCURACY, Measures, relative_violation
from .sides import Evaluator
from .suspects import Suspects

_STEP = 1e-6  # Of a finite difference, relative to the size of what moves.
_MOVES = 8

# The evaluator of the same model with its outer scalar multiplied by a factor, if there is one.
Rescaled = Callable[[float], Evaluator | None]


class Probe:
    """Follows the suspects of a point as that point moves."""

    def __init__(self, evaluator: Evaluator, suspects: Suspects, point: Floats) -> None:
        self._evaluator, self._suspects, self._point = evaluator, suspects, point

    def measures(self, variables: Sequence[Variable], is_chosen: Flags | None) -> Measures:
        """What the rule needs, but for the outer scalar. It stops early if all is rounding."""
        suspects, point, is_integer = self._suspects, self._point, self._evaluator.is_integer
        excess, side = np.abs(suspects.difference), suspects.side
        entry_sizes = np.where(is_integer, 0, np.abs(point))
        limit = np.abs(self.differences(np.where(is_integer, point, 0)))
        limit = np.where(suspects.is_matrix, 0, np.where(np.isfinite(limit), limit, side))

        # A sensitivity from fewer moves is lower, so what it shows to be rounding is rounding.
        by_entry = self._sensitivity(entry_sizes, moves=1)
        if not relative_violation(rough := Measures(excess, side, limit, by_entry, by_entry)).any():
            return rough

        sizes = variable_sizes(variables, point, is_integer)
        overall = np.fmax(self._sensitivity(sizes), by_entry)
        could_be_rounding = relative_violation(Measures(excess, side, side, overall, overall)) == 0
        if (could_be_rounding & (relative_violation(rough) > 0)).any():
            by_entry = self._sensitivity(entry_sizes)
        found = Measures(excess, side, limit, np.fmax(overall, by_entry), by_entry)
        if is_chosen is None:
            return found
        entry_error, error = (
            CHOICE_ACCURACY * self._sensitivity(each * is_chosen) for each in (entry_sizes, sizes)
        )
        return found._replace(excess=np.where(excess <= entry_error, 0, excess), choice_error=error)

    def with_outer_scalar(self, measures: Measures, rescaled: Rescaled) -> Measures:
        """The same when the outer scalar moves too, which takes one or two more builds."""

        def plus(change: Floats) -> Measures:
            return measures._replace(scalar_sensitivity=change)

        rise = self._scalar_sensitivity(rescaled(1 + _STEP))
        at_most = plus(np.nan_to_num(rise, nan=math.inf))
        if np.array_equal(relative_violation(at_most), relative_violation(measures)):
            return measures
        # The model may jump on one side of the scalar's value, so the gentler side counts.
        change = np.fmin(rise, self._scalar_sensitivity(rescaled(1 - _STEP)))
        return plus(np.nan_to_num(change, posinf=0))

    def differences(self, point: Floats, evaluator: Evaluator | None = None) -> Any:
        """Each suspect's left - right at another point."""
        sides = (evaluator or self._evaluator).sides(point, self._suspects.wanted)
        return self._suspects.differences(sides)

    def _sensitivity(self, sizes: Floats, moves: int = _MOVES) -> Floats:
        return sensitivity(self.differences, self._point, self._suspects.difference, sizes, moves)

    def _scalar_sensitivity(self, moved: Evaluator | None) -> Floats:
        if moved is None or len(moved.is_integer) != len(self._point):
            return np.full(len(self._suspects.side), np.nan)
        change = self.differences(self._point, moved) - self._suspects.difference
        return np.asarray(np.abs(change) / _STEP)


def sensitivity(
    function: Callable[[Floats], Any], point: Floats, value: Any, sizes: Floats, moves: int = _MOVES
) -> Floats:
    """The largest first-order change in a function's `value`, over a few moves of up to `sizes`.

    It estimates sum_j |df / dx_j| size_j from below, at a cost that does not grow with the number
    of variables. A lower estimate makes the rule stricter.
    """
    points = point + _STEP * sizes * directions(len(sizes))[:moves]
    changes = np.abs([function(each) - value for each in points])
    return np.asarray(np.where(np.isfinite(changes), changes, 0).max(axis=0) / _STEP)


@functools.lru_cache(maxsize=8)
def directions(size: int) -> Floats:
    """All up, all down, then fixed random moves, of uneven lengths so that no terms cancel."""
    rng = np.random.default_rng(0)
    moves = rng.choice([-1.0, 1.0], (_MOVES, size)) * rng.uniform(0.5, 1, (_MOVES, size))
    moves[:2] = [[1], [-1]]
    return np.asarray(moves)


def variable_sizes(variables: Sequence[Variable], point: Floats, is_integer: Flags) -> Floats:
    """For each entry of the point, the largest entry of its variable; 0 for an integer."""
    sizes = np.abs(point)
    for columns in (each.all_columns for each in variables):
        sizes[columns] = np.maximum(sizes[columns], np.abs(point[columns]).max(initial=0))
    return np.where(is_integer, 0, sizes)
