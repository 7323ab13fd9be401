"""Where a search starts: the first samples of the outer scalar.

The search itself runs over a positive x, on a logarithmic scale.
"""

from typing import Protocol

import numpy as np

from ...basics.arrays import Floats
from ...formulations.reading.rules import Rules
from .sampling import Sampling
from .secants import DIP, local_minima

_PAST_THE_END = 1 + 1e-12  # So that a threshold at the end of the range survives rounding.
_MAX_EXTENSIONS = 12  # Each divides the lowest sample by 4, to 1e-7 of it in all.
_NEAR_ZERO = 1e-9  # A range that starts at 0 is sampled on a logarithmic scale down to this share.
_USUAL_POINTS, _DENSE_POINTS = 16, 51  # The first grid, for a cost of known and of unknown shape.


class Range(Protocol):
    """The values of x to search.

    Attributes:
        guesses: likely places of a jump, or of an end of the feasible range.
        listed: the only values allowed, if there is such a list.
        has_known_shape: whether the rules say where the cost may jump, and so where it may dip.
    """

    low: float
    high: float
    guesses: Floats
    listed: Floats | None
    has_known_shape: bool

    def scalar(self, x: float) -> float:
        """The outer scalar that x stands for."""

    def x(self, scalar: Floats) -> Floats:
        """The inverse of `scalar`."""

    def survey(self, sampling: Sampling, points: int | None = None) -> None:
        """Take the first samples. `points` replaces the default size of their grid."""


def range_of(rules: Rules) -> Range:
    """The range of a model's outer scalar."""
    if usual := rules.usual_range():
        return _AboveZero(rules, *usual)
    return _Interval(*rules.search_range())


class _AboveZero:
    """A range that is open at 0. The search starts where the rules expect the optimum."""

    has_known_shape = True

    def __init__(self, rules: Rules, usual_low: float, usual_high: float) -> None:
        self.low, self.high = 0.0, rules.search_range()[1] * _PAST_THE_END
        self.guesses, self.listed = rules.likely_breakpoints(), rules.listed_values()
        self._usual_low, self._usual_high = usual_low, usual_high

    def scalar(self, x: float) -> float:
        return x

    def x(self, scalar: Floats) -> Floats:
        return scalar

    def survey(self, sampling: Sampling, points: int | None = None) -> None:
        high = min(self.high, self._usual_high)
        low = min(self._usual_low, high / 8)
        sampling.add(np.geomspace(high, low, points or _USUAL_POINTS))
        if high < self.high:
            sampling.add(np.geomspace(high, min(self.high, 1e300), 6))
        for _ in range(_MAX_EXTENSIONS):  # A model may favour still lower values.
            cost = sampling.costs
            if len(cost) < 2 or cost[0] > 10 * abs(cost.min()) or sampling.samples[0].undefined:
                break
            if cost.min() == np.inf and low < self._usual_low / 2:
                break  # No sample is feasible, and lower values would overflow.
            sampling.cost_at(low := low / 4)


class _Interval:
    """A range that the user states. Nothing is known of the objective's shape in it.

    A range that is narrow or reaches below 0 is shifted to [span, 2 span], so that a width relative
    to x is also relative to the range.
    """

    has_known_shape = False

    def __init__(self, low: float, high: float) -> None:
        self._ends, span = (low, high), high - low or 1.0
        self._shift = 0.0
        if low <= 0 or low > high - low > 0:
            self._shift = span * _NEAR_ZERO if low == 0 else span - low
        self.low, self.high = low + self._shift, high + self._shift
        self.guesses: Floats = np.empty(0)
        self.listed: Floats | None = None

    def scalar(self, x: float) -> float:
        if x >= self.high:
            return self._ends[1]
        if x <= self.low:
            return self._ends[0]
        return min(max(x - self._shift, self._ends[0]), self._ends[1])

    def x(self, scalar: Floats) -> Floats:
        return scalar + self._shift

    def survey(self, sampling: Sampling, points: int | None = None) -> None:
        """An even grid, and a logarithmic one if the range is wide, as either scale may matter.

        An objective that shows several local optima may have more, so every cell is then halved.
        """
        even = np.linspace(self.high, self.low, points or _DENSE_POINTS)
        logarithmic = np.geomspace(self.high, self.low, max(3 * len(even) // 8, 2))
        # The coarse grid goes first, so that it covers the range even under a short time limit.
        sampling.add(logarithmic if self.high > 10 * self.low else even[::10])
        sampling.add(even)
        relaxed = np.array([sample.relaxed_cost for sample in sampling.samples])
        if local_minima(relaxed, DIP).sum() > 1:
            x = np.array(sampling.x)
            sampling.add(np.sqrt(x[:-1]) * np.sqrt(x[1:]))
