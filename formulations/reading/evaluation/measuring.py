"""A point's objective and violations."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from ....basics.arrays import Flags, Floats
from ...answers import Violation
from ..built import Variable
from .probing import Probe, Rescaled, directions, sensitivity, variable_sizes
from .rule import CHOICE_ACCURACY, NOISE, VARIABLE_ROUNDING, relative_violation
from .sides import OBJECTIVE, Evaluator, Sides
from .suspects import Suspects

_NEARLY_WHOLE = 0.01  # An integer this close is rounded, so that no big M multiplies its error.
_PLAINLY_BROKEN = 1e-3
_MAGNIFICATION = 1e30  # It lifts any noise above the rounding of the terms beside it.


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
    objective, suspects = float(sides[OBJECTIVE].difference[0]), Suspects(sides)
    if suspects.wanted:
        probe = Probe(evaluator, suspects, point)
        measures = probe.measures(variables, is_chosen)
        amounts = relative_violation(measures)
        if (is_plain := amounts > _PLAINLY_BROKEN).any():
            cleaned = _without_culprits(evaluator, variables, point, suspects, is_plain)
            share = _share_of_noise(evaluator, variables, point, sides, cleaned)
            if share <= NOISE:
                amounts[is_plain] = share if share > VARIABLE_ROUNDING else 0
        is_faint = (amounts > 0) & (amounts <= VARIABLE_ROUNDING)
        if is_faint.any() and _is_exact_without_dust(evaluator, variables, point, sides, is_chosen):
            amounts[is_faint] = 0
        if labels := suspects.labels(amounts > 0):
            # This comes last, as a model that reuses its objects changes when it is built again.
            measures = probe.with_outer_scalar(measures, rescaled)
            amounts = np.minimum(amounts, relative_violation(measures))
            worst = {label: float(amounts[places].max()) for label, places in labels.items()}
            violations += [Violation(*label, each) for (_, label), each in worst.items() if each]
    return objective, sorted(violations, key=lambda each: -each.excess)


@np.errstate(all="ignore")
def fingerprint(evaluator: Evaluator) -> Any:
    """The values of all the model's expressions at the origin, and at a fixed arbitrary point."""
    arbitrary = np.abs(directions(len(evaluator.is_integer))[-1])
    both = (evaluator.sides(point) for point in (0 * arbitrary, arbitrary))
    return np.concatenate([_all_differences(sides, sides) for sides in both])


def _with_whole_numbers(evaluator: Evaluator, point: Floats) -> tuple[Floats, list[Violation]]:
    """The point with its integers rounded, and how far each was from whole."""
    if not evaluator.is_integer.any():
        return point, []
    whole = np.where(evaluator.is_integer, point.round(), point)
    fraction, violations = np.abs(point - whole), []
    rounding = VARIABLE_ROUNDING * np.maximum(np.abs(point), 1)
    for column in np.flatnonzero(fraction > np.minimum(rounding, _NEARLY_WHOLE)).tolist():
        name, device = evaluator.column_label(column)
        violations.append(Violation(f"bounds of {name}", device, float(fraction[column])))
    return np.where(fraction <= _NEARLY_WHOLE, whole, point), violations


def _is_exact_without_dust(
    evaluator: Evaluator,
    variables: Sequence[Variable],
    point: Floats,
    sides: Mapping[Hashable, Sides],
    is_chosen: Flags | None,
) -> bool:
    """Whether 0 for each entry that is lost in its variable's rounding mends all, at no cost."""
    accuracy = np.where(
        False if is_chosen is None else is_chosen, CHOICE_ACCURACY, VARIABLE_ROUNDING
    )
    sizes = variable_sizes(variables, point, evaluator.is_integer)
    cleaned = np.where(np.abs(point) <= accuracy * sizes, 0, point)
    after, before = evaluator.sides(cleaned), sides[OBJECTIVE]
    change = abs(after[OBJECTIVE].difference[0] - before.difference[0])
    if not change <= VARIABLE_ROUNDING * before.magnitude[0]:
        return False
    return _worst_violation(evaluator, variables, cleaned, after, is_chosen) == 0


def _worst_violation(
    evaluator: Evaluator,
    variables: Sequence[Variable],
    point: Floats,
    sides: Mapping[Hashable, Sides],
    is_chosen: Flags | None = None,
) -> float:
    if not (suspects := Suspects(sides)).wanted:
        return 0.0
    measures = Probe(evaluator, suspects, point).measures(variables, is_chosen)
    return float(relative_violation(measures).max())


def _without_culprits(
    evaluator: Evaluator,
    variables: Sequence[Variable],
    point: Floats,
    suspects: Suspects,
    is_plain: Flags,
) -> Floats:
    """The point with 0 for each continuous variable that the plainly broken constraints hold.

    A variable that should be 0 may be nothing but noise, like a remainder of -1e-17. It then has no
    size of its own, and breaks its bound by 100%. Only the terms beside it can show it to be noise.
    """
    probe, cleaned = Probe(evaluator, suspects, point), point.copy()
    for variable in variables:
        columns, without = variable.all_columns, point.copy()
        columns = columns[~evaluator.is_integer[columns]]
        if point[columns].any():
            without[columns] = 0
            if (probe.differences(without) != suspects.difference)[is_plain].any():
                cleaned[columns] = 0
    return cleaned


def _share_of_noise(
    evaluator: Evaluator,
    variables: Sequence[Variable],
    point: Floats,
    sides: Mapping[Hashable, Sides],
    cleaned: Floats,
) -> float:
    """The most that the cleaning changes the objective, or a constraint that has other variables.

    It is relative to the objective's terms, or to the constraint's sensitivity to those others. It
    is infinite if the cleaned variables stand beside nothing that could give them a scale, and it
    is at least the violation of the cleaned point.
    """
    objective = evaluator.sides(cleaned, {OBJECTIVE: np.zeros(1, int)})[OBJECTIVE]
    change = abs(objective.difference[0] - sides[OBJECTIVE].difference[0])
    if not change <= NOISE * objective.magnitude[0]:
        return np.inf

    def differences(point: Floats) -> Any:
        return _all_differences(evaluator.sides(point), sides)

    at_zero, sizes = differences(cleaned), variable_sizes(variables, cleaned, evaluator.is_integer)
    scale = sensitivity(differences, cleaned, at_zero, sizes)
    scale[0] = objective.magnitude[0]
    is_shared = (scale > 0) & (differences(cleaned + _MAGNIFICATION * (point - cleaned)) != at_zero)
    shares = np.abs(_all_differences(sides, sides) - at_zero)[is_shared] / scale[is_shared]
    share = shares.max() if len(shares) else np.inf
    if share <= NOISE:
        share = max(
            share, _worst_violation(evaluator, variables, cleaned, evaluator.sides(cleaned))
        )
    return float(share)


def _all_differences(sides: Mapping[Hashable, Sides], like: Mapping[Hashable, Sides]) -> Any:
    """The objective, and then left - right for each constraint that `like` has, as one array."""
    keys = dict.fromkeys([OBJECTIVE, *like])
    return np.concatenate([sides[key].difference.ravel() for key in keys])
