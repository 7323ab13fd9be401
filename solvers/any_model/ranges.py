"""Where a search starts: the first samples of the outer scalar.

The search itself runs over a positive x, on a logarithmic scale.
"""

from typing import Protocol

import numpy as np

from ...basics.arrays import Floats
from ...formulations.reading.rules import Rules
from .sampling import Sampling

_PAST_THE_END = 1 + 1e-12  # So that rounding loses no threshold that falls on it.
_MAX_EXTENSIONS = 12  # Each divides the lowest sample by 4, to 1e-7 of it in all.
_NEAR_ZERO = 1e-9  # A range that starts at 0 is sampled on a logarithmic scale down to this share.


class Range(Protocol):
    """The values of x to search.

    Attributes:
        guesses: likely places of a jump, or of an end of the feasible range.
        listed: the only values allowed, if there is such a list.
    """

    low: float
    high: float
    guesses: Floats
    listed: Floats | None

    def scalar(self, x: float) -> float:
        """The outer scalar that x stands for."""

    def x(self, scalar: Floats) -> Floats:
        """The inverse of `scalar`."""

    def survey(self, sampling: Sampling, points: int) -> None:
        """Take the first samples."""


def range_of(rules: Rules) -> Range:
    """The range of a model's outer scalar."""
    if usual := rules.usual_range():
        return _AboveZero(rules, *usual)
    return _Interval(*rules.search_range())


class _AboveZero:
    """A range that is open at 0. The search starts where the rules expect the optimum."""

    def __init__(self, rules: Rules, usual_low: float, usual_high: float) -> None:
        self.low, self.high = 0.0, rules.search_range()[1] * _PAST_THE_END
        self.guesses, self.listed = rules.likely_breakpoints(), rules.listed_values()
        self._usual_low, self._usual_high = usual_low, usual_high

    def scalar(self, x: float) -> float:
        return x

    def x(self, scalar: Floats) -> Floats:
        return scalar

    def survey(self, sampling: Sampling, points: int) -> None:
        high = min(self.high, self._usual_high)
        low = min(self._usual_low, high / 8)
        sampling.add(np.geomspace(high, low, points))
        if high < self.high:
            sampling.add(np.geomspace(high, min(self.high, 1e300), 6))
        for _ in range(_MAX_EXTENSIONS):  # A model may favour still lower values.
            cost = sampling.costs
            if len(cost) < 2 or cost[0] > 10 * abs(cost.min()) or sampling.samples[0].undefined:
                break
            if cost.min() == np.inf and low < self._usual_low / 2:
                break  # Nothing points further, and the numbers are about to overflow.
            sampling.cost_at(low := low / 4)


class _Interval:
    def __init__(self, low: float, high: float) -> None:
        self._ends, span = (low, high), high - low or 1.0
        self._shift = 0.0
        if low <= 0:
            self._shift = span * _NEAR_ZERO if low == 0 else span - low
        self.low, self.high = low + self._shift, high + self._shift
        self.guesses: Floats = np.empty(0)
        self.listed: Floats | None = None

    def scalar(self, x: float) -> float:
        if x >= self.high:
            return self._ends[1]
        return min(max(x - self._shift, self._ends[0]), self._ends[1])

    def x(self, scalar: Floats) -> Floats:
        return scalar + self._shift

    def survey(self, sampling: Sampling, points: int) -> None:
        """Nothing says whether the scalar is a ratio or a share, so both scales are sampled."""
        sampling.add(np.geomspace(self.high, self.low, points))
        if self.high > 10 * self.low:
            sampling.add(np.linspace(self.high, self.low, points // 2)[1:-1])
