"""A point's objective and violations. Small moves of the point give what the rule needs."""

import functools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ....basics.arrays import Flags, Floats
from ...answers import Violation
from ..built import Variable
from .rule import VARIABLE_ROUNDING, Measures, relative_violation
from .sides import OBJECTIVE, Evaluator
from .suspects import Suspects

_STEP = 1e-6  # Of a finite difference, relative to the size of what moves.
_MOVES = 8
_CHOICE_ACCURACY = 1e-7  # An interior-point method cannot place a variable more closely.
_NEARLY_WHOLE = 0.01  # An integer this close is rounded, so that no big M multiplies its error.

# The evaluator of the same model with its outer scalar multiplied by a factor, if there is one.
Rescaled = Callable[[float], Evaluator | None]


@np.errstate(all="ignore")
def measured(
    evaluator: Evaluator,
    variables: Sequence[Variable],
    point: Floats,
    rescaled: Rescaled,
    is_chosen: Flags | None = None,
) -> tuple[float, list[Violation]]:
    """The objective at a point, and all its violations that are above rounding, the worst first.

    Args:
        is_chosen: the entries that an iterative method chose on the answer's behalf. What their
            inaccuracy explains is not held against the answer.
    """
    point, violations = _with_whole_numbers(evaluator, point)
    sides = evaluator.sides(point)
    objective = float(sides[OBJECTIVE].difference[0])
    suspects = Suspects(sides)
    if suspects.wanted:
        excess = _Probe(evaluator, suspects, point).violations(variables, rescaled, is_chosen)
        worst = suspects.worst_by_label(excess)
        violations += [Violation(*label, each) for (_, label), each in worst.items()]
    return objective, sorted(violations, key=lambda each: -each.excess)


@np.errstate(all="ignore")
def fingerprint(evaluator: Evaluator) -> bytes:
    """The values of all the model's expressions at an arbitrary point, which is always the same."""
    sides = evaluator.sides(np.abs(_directions(len(evaluator.is_integer))[-1]))
    return b"".join(np.nan_to_num(each.difference).tobytes() for each in sides.values())


def _with_whole_numbers(evaluator: Evaluator, point: Floats) -> tuple[Floats, list[Violation]]:
    """The point with its integers rounded, and how far each was from whole."""
    if not evaluator.is_integer.any():
        return point, []
    whole = np.where(evaluator.is_integer, point.round(), point)
    fraction, violations = np.abs(point - whole), []
    for column in np.flatnonzero(
        fraction > VARIABLE_ROUNDING * np.abs(point).clip(1, 1e6)
    ).tolist():
        name, device = evaluator.column_label(column)
        violations.append(Violation(f"bounds of {name}", device, float(fraction[column])))
    return np.where(fraction <= _NEARLY_WHOLE, whole, point), violations


class _Probe:
    """Follows the suspects as the point moves."""

    def __init__(self, evaluator: Evaluator, suspects: Suspects, point: Floats) -> None:
        self._evaluator, self._suspects, self._point = evaluator, suspects, point

    def violations(
        self, variables: Sequence[Variable], rescaled: Rescaled, is_chosen: Flags | None
    ) -> Floats:
        """The rule's result for each suspect. It stops once they are all known to be rounding."""
        suspects, point, is_integer = self._suspects, self._point, self._evaluator.is_integer
        excess, side = np.abs(suspects.difference), suspects.side
        entry_sizes = np.where(is_integer, 0, np.abs(point))

        # A sensitivity from fewer moves is lower, so what it shows to be rounding is rounding.
        at_least = self._sensitivity(entry_sizes, moves=1)
        violations = relative_violation(Measures(excess, side, side, at_least, at_least))
        if not violations.any():
            return violations

        sizes = np.where(is_integer, 0, _largest_entries(variables, point))
        by_entry = self._sensitivity(entry_sizes)
        overall = np.maximum(self._sensitivity(sizes), by_entry)
        if is_chosen is not None:
            explained = _CHOICE_ACCURACY * self._sensitivity(sizes * is_chosen)
            excess = np.where(excess <= explained, 0, excess)
        limit = np.abs(self._differences(np.where(is_integer, point, 0)))
        limit = np.where(suspects.is_matrix, 0, np.where(np.isfinite(limit), limit, side))

        def with_scalar(change: Any) -> Floats:
            measures = Measures(excess, side, limit, overall + change, by_entry + change)
            return relative_violation(measures)

        violations = with_scalar(0)
        if not violations.any():
            return violations
        rise = self._scalar_sensitivity(rescaled(1 + _STEP))
        if np.array_equal(with_scalar(np.nan_to_num(rise, nan=math.inf)), violations):
            return violations
        # The model may jump on one side of the scalar's value, so the gentler side counts.
        change = np.fmin(rise, self._scalar_sensitivity(rescaled(1 - _STEP)))
        return with_scalar(np.nan_to_num(change, posinf=0))

    def _differences(self, point: Floats, evaluator: Evaluator | None = None) -> Any:
        sides = (evaluator or self._evaluator).sides(point, self._suspects.wanted)
        return self._suspects.differences(sides)

    def _sensitivity(self, sizes: Floats, moves: int = _MOVES) -> Floats:
        """The largest first-order change in a few moves, each of up to `sizes`."""
        points = self._point + _STEP * sizes * _directions(len(sizes))[:moves]
        changes = np.abs([self._differences(each) - self._suspects.difference for each in points])
        return np.asarray(np.where(np.isfinite(changes), changes, 0).max(axis=0) / _STEP)

    def _scalar_sensitivity(self, moved: Evaluator | None) -> Floats:
        if moved is None or len(moved.is_integer) != len(self._point):
            return np.full(len(self._suspects.side), np.nan)
        change = self._differences(self._point, moved) - self._suspects.difference
        return np.asarray(np.abs(change) / _STEP)


@functools.lru_cache(maxsize=8)
def _directions(size: int) -> Floats:
    """All up, all down, then fixed random moves, of uneven lengths so that no terms cancel."""
    rng = np.random.default_rng(0)
    directions = rng.choice([-1.0, 1.0], (_MOVES, size)) * rng.uniform(0.5, 1, (_MOVES, size))
    directions[:2] = [[1], [-1]]
    return np.asarray(directions)


def _largest_entries(variables: Iterable[Variable], point: Floats) -> Floats:
    """For each entry of the point, the largest entry of its variable."""
    sizes = np.abs(point)
    for columns in (each.all_columns for each in variables):
        sizes[columns] = np.maximum(sizes[columns], np.abs(point[columns]).max(initial=0))
    return sizes
