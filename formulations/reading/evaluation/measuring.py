"""A point's objective and violations."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....basics.arrays import Flags, Floats
from ...answers import Violation
from ..built import Variable
from .noise import Noise
from .probing import Probe, Rescaled, directions
from .rule import NOISE, TERM_ROUNDING, VARIABLE_ROUNDING, relative_violation
from .sides import OBJECTIVE, Evaluator, all_differences
from .suspects import Suspects

_NEARLY_WHOLE = 0.01  # An integer this close is rounded, so that no big M multiplies its error.
_PLAINLY_BROKEN = 1e-3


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
        noise = Noise(evaluator, variables, point, sides)
        if (is_plain := amounts > _PLAINLY_BROKEN).any():
            cleaned = noise.without_variables_of(lambda each: probe.differences(each)[is_plain])
            if (share := noise.share(cleaned)) <= NOISE:
                is_rounding = share <= VARIABLE_ROUNDING and not noise.is_felt(cleaned)
                amounts[is_plain] = 0 if is_rounding else max(share, TERM_ROUNDING)
        is_faint = (amounts > 0) & (amounts <= VARIABLE_ROUNDING)
        if is_faint.any() and noise.is_only_fault(is_chosen):
            amounts[is_faint] = 0
        if labels := suspects.labels(amounts > 0):
            # This comes last, as a model that reuses its objects changes when it is built again.
            measures = probe.with_outer_scalar(measures, rescaled)
            amounts = np.minimum(amounts, relative_violation(measures))
            worst = {label: float(amounts[places].max()) for label, places in labels.items()}
            violations += [Violation(*label, each) for (_, label), each in worst.items() if each]
    return objective, sorted(violations, key=lambda each: -each.excess)


@np.errstate(all="ignore")
def is_objective_noise(evaluator: Evaluator, variables: Sequence[Variable], point: Floats) -> bool:
    """Whether the objective at a point is 0 but for noise, as a remainder that is minimised is."""
    point, _ = _with_whole_numbers(evaluator, point)
    return Noise(evaluator, variables, point, evaluator.sides(point)).is_whole_objective()


@np.errstate(all="ignore")
def fingerprint(evaluator: Evaluator) -> Any:
    """The values of all the model's expressions at the origin, and at a fixed arbitrary point."""
    arbitrary = np.abs(directions(len(evaluator.is_integer))[-1])
    both = (evaluator.sides(point) for point in (0 * arbitrary, arbitrary))
    return np.concatenate([all_differences(sides, sides) for sides in both])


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
