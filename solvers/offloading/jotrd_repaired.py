"""Algorithm JOTRD with the kinks added as candidates, which makes it optimal if q_i = 0.

Within a subregion the cost is convex, and the cases are its smooth pieces. Its minimum is either
the best point of one piece, which JOTRD finds, or a kink between two neighbouring pieces. In the
second event, case (l, v) fails test (44), and the next case fails test (43) or (51). Those tests
compare the same two amounts, so the amounts are equal somewhere between the two cases' durations.
"""

import math
import sys
from collections.abc import Iterator

from scipy.optimize import brentq

from ...formulations.answers import Answer
from ...formulations.offloading.coefficients import Coefficients
from ...formulations.offloading.scenarios.scenario import Scenario
from . import jotrd
from .jotrd import Case

_MAX_ITERATIONS = 5000  # Enough to halve any range of doubles down to one, twice over.


def solve(scenario: Scenario) -> Answer:
    """The plan of the cheapest valid case or kink."""
    coefficients = Coefficients(scenario)
    return jotrd.plan_of(coefficients, jotrd.cheapest(cases(coefficients)))


def cases(coefficients: Coefficients) -> Iterator[Case]:
    """JOTRD's cases, with a kink between any two neighbours that point to each other."""
    previous = None
    for case in jotrd.cases(coefficients):
        if previous and not previous.is_affordable and not case.is_needed:
            yield _at_kink(coefficients.nat_s, previous, case.x)
        yield case
        previous = case


def _at_kink(nat_s: float, case: Case, affordable_x: float) -> Case:
    """The case at the duration at which (44) holds with equality, which implies (43)."""

    def shortfall(x: float) -> float:
        """The left side of (44) minus its right side, rounded as in that test."""
        left = jotrd.needed(nat_s, x) + x * case.through.h
        return min(left - case.through.E, sys.float_info.max)

    x = brentq(shortfall, case.x, affordable_x, xtol=sys.float_info.min, maxiter=_MAX_ITERATIONS)
    while shortfall(x) > 0:  # Even a rounding error's worth of broadcast can be expensive.
        x = math.nextafter(x, affordable_x)
    phi = jotrd.needed(nat_s, x)
    return case._replace(x=x, phi=phi, is_needed=True, is_affordable=True, is_kink=True)
