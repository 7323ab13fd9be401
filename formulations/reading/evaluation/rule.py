"""The one rule by which a broken constraint is measured. docs/verdicts.md explains it."""

from typing import NamedTuple

import numpy as np

from ....basics.arrays import Floats

VARIABLE_ROUNDING = 1e-11  # In the variables of an answer, after a long calculation.
TERM_ROUNDING = 1e-14  # In adding up the terms of a constraint.
NOISE = 1e-6  # What a numerical solver may leave in place of a zero.


class Measures(NamedTuple):
    """What the rule needs to know of some broken constraints, each in that constraint's units.

    Attributes:
        excess: the amount by which it is broken.
        side: the larger side, once each negative term has been moved across.
        limit: |left - right| when all continuous variables are 0; it is 0 if no limit is stated.
        sensitivity: the first-order change in left - right when every continuous variable, and
            the outer scalar, moves by the size of its own largest entry.
        entry_sensitivity: the same when each entry moves by its own size.
    """

    excess: Floats
    side: Floats
    limit: Floats
    sensitivity: Floats
    entry_sensitivity: Floats


def relative_violation(measures: Measures) -> Floats:
    """How badly each constraint is broken: 0 for rounding, and otherwise up to 1.

        rounding  = 1e-11 sensitivity + 1e-14 side
        violation = max(excess / sensitivity, excess / max(side, limit))  if excess > rounding

    The first ratio is a backward error: how far the answer must move to be feasible. No constant
    enters it, so no big M can hide a violation. The second keeps a limit meaningful when it is far
    below the terms beside it. It is left out if no limit is stated and the smaller side is zero or
    noise. A stated limit also sets the scale of the entries that it bounds, so their rounding is
    judged by `entry_sensitivity`.
    """
    excess, side, limit, sensitivity, entry_sensitivity = measures
    has_limit = limit > TERM_ROUNDING * side
    rounding = VARIABLE_ROUNDING * np.where(has_limit, entry_sensitivity, sensitivity)
    has_two_sides = has_limit | (side - excess > NOISE * sensitivity)
    scale = np.where(has_two_sides, np.minimum(sensitivity, np.maximum(side, limit)), sensitivity)
    violation = np.where(excess > rounding + TERM_ROUNDING * side, np.minimum(excess / scale, 1), 0)
    return np.where(np.isfinite(excess), violation, np.inf)
