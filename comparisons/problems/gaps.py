"""The gap between two objectives, and what follows from it, for numbers and for arrays."""

from typing import Any

import numpy as np

TOLERANCE = 1e-6  # The relative gap within which a solution counts as optimal.
# The reference solver keeps its place against a solution that is better by less than this. It is
# above the noise of a search, and far below the default tolerance.
TIE = 1e-8
# A constraint that is broken by the tolerance may improve the objective by a few times as much.
_MAX_GAIN = 10


def relative_gap(objective: Any, reference: Any, is_maximised: bool = False, noise: Any = 0) -> Any:
    """(objective - reference) / |reference|, with the sign that makes it positive when worse.

    A reference of zero gives no scale, so the gap is then 1 if the objective is worse, and -1 if it
    is better. A difference of at most `noise`, from `Problem.rounding_noise`, is no gap.
    """
    worse_by = reference - objective if is_maximised else objective - reference
    if isinstance(worse_by, float):  # Ten times faster than NumPy on one number.
        if abs(worse_by) <= noise:
            return 0.0
        return worse_by / abs(reference) if reference else float(np.sign(worse_by))
    with np.errstate(all="ignore"):
        gap = np.where(reference == 0, np.sign(worse_by), worse_by / np.abs(reference))
    return np.where(np.abs(worse_by) <= noise, 0.0, gap)


def is_optimal(gap: Any, tolerance: float = TOLERANCE, accuracy: Any = 0.0) -> Any:
    """Whether a feasible solution's gap is within the tolerance, or the solver's own accuracy."""
    return (gap <= tolerance) | (gap <= accuracy)


def replaces_reference(
    objective: Any, reference: Any, is_maximised: bool = False, is_inexact: Any = False
) -> Any:
    """Whether a feasible solution replaces an unproven reference, which is NaN if there is none.

    An inexact solution never does, since it may owe its objective to its violation.
    """
    is_better = np.isnan(reference) | (relative_gap(objective, reference, is_maximised) < -TIE)
    return is_better & np.logical_not(is_inexact)


def gains_from_violation(gap: Any, is_inexact: Any, tolerance: float = TOLERANCE) -> Any:
    """Whether an inexact solution beats a sound reference by more than its tolerance explains."""
    return is_inexact & (gap < -_MAX_GAIN * tolerance)
