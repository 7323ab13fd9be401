"""Where a search starts: the first samples of a duration, or of any other outer scalar.

The search itself runs over a positive x, on a logarithmic scale. For a duration, x is the duration.
"""

from typing import Protocol

import numpy as np

from ...basics.arrays import Floats
from ...formulations.offloading.coefficients import Coefficients
from ...formulations.offloading.scenarios.scenario import Scenario
from ...formulations.reading.model import Instance, Model
from ...formulations.reading.outer_scalar import allowed_durations, search_range
from .sampling import Sampling

# The first samples span these spectral efficiencies, in nats. The search may go beyond either.
MAX_NATS, MIN_NATS = 40.0, 1e-5
_PAST_THE_DEADLINE = 1 + 1e-12  # So that rounding loses no threshold that falls on it.
_MAX_EXTENSIONS = 12  # Each divides the shortest duration by 4, for a band up to 1e7 times wider.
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


def range_of(model: Model, instance: Instance) -> Range:
    """The range of the model's outer scalar."""
    if isinstance(instance, Scenario):
        return _Durations(model, instance)
    return _Interval(*search_range(model, instance))


class _Durations:
    def __init__(self, model: Model, scenario: Scenario) -> None:
        paper = Coefficients(scenario)  # An edit may move its thresholds, so they are only guesses.
        self.low, self.high = 0.0, scenario.deadline_s * _PAST_THE_DEADLINE
        self.guesses = np.append(paper.threshold_s, paper.longest_s)
        self.listed = allowed_durations(model, scenario)
        self._one_nat_s = paper.nat_s

    def scalar(self, x: float) -> float:
        return x

    def x(self, scalar: Floats) -> Floats:
        return scalar

    def survey(self, sampling: Sampling, points: int) -> None:
        high_s = min(self.high, self._one_nat_s / MIN_NATS)
        low_s = min(self._one_nat_s / MAX_NATS, high_s / 8)
        sampling.add(np.geomspace(high_s, low_s, points))
        if high_s < self.high:
            sampling.add(np.geomspace(high_s, min(self.high, 1e300), 6))
        for _ in range(_MAX_EXTENSIONS):  # An edit may favour still shorter durations.
            cost = sampling.costs
            if len(cost) < 2 or cost[0] > 10 * abs(cost.min()) or sampling.samples[0].undefined:
                break
            if cost.min() == np.inf and low_s < self._one_nat_s / (2 * MAX_NATS):
                break  # Nothing points further, and the numbers are about to overflow.
            sampling.cost_at(low_s := low_s / 4)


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
