"""The one rule by which a broken constraint is measured. docs/verdicts.md explains it."""

from typing import NamedTuple

import numpy as np

from ....basics.arrays import Floats

VARIABLE_ROUNDING = 1e-11  # In the variables of an answer, after a long calculation.
TERM_ROUNDING = 1e-14  # In adding up the terms of a constraint.
CHOICE_ACCURACY = 1e-7  # An interior-point method cannot place a variable more closely.
NOISE = 1e-6  # What a numerical solver may leave in place of a zero.
_SMALLEST = np.finfo(float).tiny  # A violation must not underflow to 0.


class Measures(NamedTuple):
    """What the rule needs to know of some broken constraints, each in that constraint's units.

    Attributes:
        excess: the amount by which it is broken.
        side: the larger side, once each negative term has been moved across.
        limit: |left - right| when all continuous variables are 0; it is 0 if no limit is stated.
        sensitivity: the first-order change in left - right when every continuous variable moves
            by the size of its own largest entry.
        entry_sensitivity: the same when each entry moves by its own size.
        choice_error: what the inaccuracy of variables that were chosen for the answer explains,
            when each is measured by its largest entry.
        scalar_sensitivity: what the outer scalar adds to both sensitivities.
    """

    excess: Floats
    side: Floats
    limit: Floats
    sensitivity: Floats
    entry_sensitivity: Floats
    choice_error: Floats | float = 0.0
    scalar_sensitivity: Floats | float = 0.0


def relative_violation(measures: Measures) -> Floats:
    """How badly each constraint is broken: 0 for rounding, and otherwise up to 1.

        rounding  = 1e-11 entry_sensitivity + 1e-14 side
        violation = max(excess / sensitivity, excess / max(side, limit))  if excess > rounding

    The first ratio is a backward error: how far the answer must move to be feasible. No constant
    enters it, so no big M can hide a violation. The second keeps a limit meaningful when it is far
    below the terms beside it. It is left out if no limit is stated and the smaller side is zero or
    noise.

    Two kinds of excess may be rounding, but an answer could also gain much from them: one that only
    a larger entry of the variable explains, where no limit is stated, and one that is over 1e-6 of
    a stated limit. Such a violation is at most 1e-11. It is not 0, or huge entries would let an
    answer break constraints and become the reference.
    """
    excess, side, limit, overall, by_entry, choice_error, by_scalar = measures
    sensitivity, has_limit = overall + by_scalar, limit > TERM_ROUNDING * side
    has_two_sides = has_limit | (side - excess > NOISE * sensitivity)
    scale = np.where(has_two_sides, np.minimum(sensitivity, np.maximum(side, limit)), sensitivity)

    unexplained = excess - TERM_ROUNDING * side - VARIABLE_ROUNDING * by_scalar
    rounding = VARIABLE_ROUNDING * by_entry
    surely = np.where(has_limit, np.minimum(rounding, NOISE * limit), rounding)
    possibly = np.where(has_limit, rounding, np.fmax(VARIABLE_ROUNDING * overall, choice_error))
    most = np.where(unexplained <= possibly, VARIABLE_ROUNDING, 1)
    violation = np.where(unexplained > surely, np.clip(excess / scale, _SMALLEST, most), 0)
    return np.where(np.isfinite(excess), violation, np.inf)
