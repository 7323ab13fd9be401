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
        sensitivity: the first-order change in left - right when every continuous variable, and
            the outer scalar, moves by the size of its own largest entry.
        entry_sensitivity: the same when each entry moves by its own size.
        choice_error: what the inaccuracy of variables that were chosen for the answer explains,
            when each is measured by its largest entry.
    """

    excess: Floats
    side: Floats
    limit: Floats
    sensitivity: Floats
    entry_sensitivity: Floats
    choice_error: Floats | float = 0.0


def relative_violation(measures: Measures) -> Floats:
    """How badly each constraint is broken: 0 for rounding, and otherwise up to 1.

        rounding  = 1e-11 entry_sensitivity + 1e-14 side
        violation = max(excess / sensitivity, excess / max(side, limit))  if excess > rounding

    The first ratio is a backward error: how far the answer must move to be feasible. No constant
    enters it, so no big M can hide a violation. The second keeps a limit meaningful when it is far
    below the terms beside it. It is left out if no limit is stated and the smaller side is zero or
    noise.

    Where no limit is stated, the rounding of a large entry may explain the excess in a small one.
    Such a violation is at most 1e-11. It is not 0, or one huge entry would let an answer break
    constraints on the others and become the reference.
    """
    excess, side, limit, sensitivity, entry_sensitivity, choice_error = measures
    has_limit = limit > TERM_ROUNDING * side
    has_two_sides = has_limit | (side - excess > NOISE * sensitivity)
    scale = np.where(has_two_sides, np.minimum(sensitivity, np.maximum(side, limit)), sensitivity)
    beyond_terms = excess - TERM_ROUNDING * side
    is_faint = ~has_limit & (beyond_terms <= np.fmax(VARIABLE_ROUNDING * sensitivity, choice_error))
    violation = np.clip(excess / scale, _SMALLEST, np.where(is_faint, VARIABLE_ROUNDING, 1))
    violation = np.where(beyond_terms > VARIABLE_ROUNDING * entry_sensitivity, violation, 0)
    return np.where(np.isfinite(excess), violation, np.inf)
