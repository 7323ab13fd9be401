"""Telling noise in place of a zero, such as a remainder of -1e-17, from a small quantity.

An entry is noise beside the largest entry of its variable. A whole variable has no size of its own,
so only the terms beside it can show it to be noise. Either way, 0 must do in its place.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from ....basics.arrays import Flags, Floats
from ..built import Variable
from .probing import Probe, sensitivity, variable_sizes
from .rule import CHOICE_ACCURACY, NOISE, VARIABLE_ROUNDING, relative_violation
from .sides import OBJECTIVE, Evaluator, Sides, all_differences
from .suspects import Suspects

_MAGNIFICATION = 1e30  # It lifts any noise above the rounding of the terms beside it.


class Noise:
    """Tries 0 in place of parts of a point. `sides` is the evaluation of that point."""

    def __init__(
        self,
        evaluator: Evaluator,
        variables: Sequence[Variable],
        point: Floats,
        sides: Mapping[Hashable, Sides],
    ) -> None:
        self._evaluator, self._variables = evaluator, variables
        self._point, self._sides = point, sides

    def is_only_fault(self, is_chosen: Flags | None) -> bool:
        """Whether dropping the entries that are noise mends the point, and keeps its objective."""
        cleaned = self._without_entries(is_chosen)
        return not (self.is_felt(cleaned) or self._violation(cleaned, is_chosen))

    def is_whole_objective(self) -> bool:
        """Whether the objective is 0 but for rounding in entries or variables that should be 0."""
        if not self._objective_at(cleaned := self._without_entries(None))[1]:
            return not self._violation(cleaned)
        cleaned = self.without_variables_of(lambda point: self._objective_at(point)[0])
        return not self._objective_at(cleaned)[1] and self.share(cleaned) <= VARIABLE_ROUNDING

    def without_variables_of(self, function: Callable[[Floats], Any]) -> Floats:
        """The point with 0 for each continuous variable that a function's value depends on."""
        point, cleaned, value = self._point, self._point.copy(), function(self._point)
        for variable in self._variables:
            columns, without = variable.all_columns, point.copy()
            columns = columns[~self._evaluator.is_integer[columns]]
            if point[columns].any():
                without[columns] = 0
                if np.any(function(without) != value):
                    cleaned[columns] = 0
        return cleaned

    def share(self, cleaned: Floats) -> float:
        """The most that a cleaning changes the objective, or a constraint that has other variables.

        It is relative to the objective's other terms, or to the constraint's sensitivity to those
        other variables. It is infinite if nothing could give the cleaned variables a scale, and it
        is at least the violation of the cleaned point.
        """
        change, magnitude = self._objective_at(cleaned)
        if magnitude and not change <= NOISE * magnitude:
            return np.inf

        def differences(point: Floats) -> Any:
            return all_differences(self._evaluator.sides(point), self._sides)

        at_zero = differences(cleaned)
        scale = sensitivity(differences, cleaned, at_zero, self._sizes(cleaned))
        scale[0] = magnitude
        magnified = differences(cleaned + _MAGNIFICATION * (self._point - cleaned))
        is_shared = (scale > 0) & (magnified != at_zero)
        # An objective with no other terms must be the remainder of a constraint that is binding.
        is_binding = np.abs(at_zero) <= VARIABLE_ROUNDING * scale
        if not (is_shared & is_binding if change and not magnitude else is_shared).any():
            return np.inf
        changes = np.abs(all_differences(self._sides, self._sides) - at_zero)
        share = float((changes[is_shared] / scale[is_shared]).max())
        return max(share, self._violation(cleaned)) if share <= NOISE else share

    def is_felt(self, cleaned: Floats) -> bool:
        """Whether a cleaning changes the objective by more than rounding."""
        change, magnitude = self._objective_at(cleaned)
        return not change <= VARIABLE_ROUNDING * magnitude

    def _without_entries(self, is_chosen: Flags | None) -> Floats:
        is_chosen = np.zeros(len(self._point), bool) if is_chosen is None else is_chosen
        error = np.where(is_chosen, CHOICE_ACCURACY, VARIABLE_ROUNDING) * self._sizes(self._point)
        return np.where(np.abs(self._point) <= error, 0, self._point)

    def _sizes(self, point: Floats) -> Floats:
        return variable_sizes(self._variables, point, self._evaluator.is_integer)

    def _objective_at(self, point: Floats) -> tuple[float, float]:
        """How far the objective moves on the way to another point, and its magnitude there."""
        there = self._evaluator.sides(point, {OBJECTIVE: np.zeros(1, int)})[OBJECTIVE]
        change = abs(there.difference[0] - self._sides[OBJECTIVE].difference[0])
        return float(change), float(there.magnitude[0])

    def _violation(self, point: Floats, is_chosen: Flags | None = None) -> float:
        if not (suspects := Suspects(self._evaluator.sides(point))).wanted:
            return 0.0
        measures = Probe(self._evaluator, suspects, point).measures(self._variables, is_chosen)
        return float(relative_violation(measures).max())
