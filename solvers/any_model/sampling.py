"""A function's samples, in order. A sample may be a solution, an infeasibility or a failure."""

import bisect
import math
import time
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any

import numpy as np

from ...basics.arrays import Flags, Floats
from ...basics.errors import SolverError, TimeLimitError
from .inner_problem import Sample

KEPT_SOLUTIONS = 2  # If the best sample fails the last checks, the next one is tried.
_SHARE_OF_TIME_LEFT = 0.2  # So that one hard integer program cannot use up a whole time limit.


class Sampling:
    """Samples at rising x.

    Args:
        function: takes x, and the `deadline`, `cutoff` and `neighbours` of `sample_at`.
        deadline: when to stop, by `time.monotonic`.
    """

    def __init__(self, function: Callable[..., Sample], deadline: float = math.inf) -> None:
        self.x: list[float] = []
        self.samples: list[Sample] = []
        self.failures: dict[float, SolverError] = {}
        self.is_timed_out = False
        self.deadline, self._function = deadline, function
        self._costs: list[float] = []

    def cost_at(self, x: float) -> float:
        """Sample one x, unless that is done or the time is up."""
        place = bisect.bisect_left(self.x, x)
        if self.x[place : place + 1] == [x]:
            return self.samples[place].cost
        # The first is always tried, so that a fault in the model shows under any time limit.
        if (now := time.monotonic()) > self.deadline and (self.x or self.failures):
            self.is_timed_out = True
            return math.inf
        limits: dict[str, Any] = {
            "deadline": now + _SHARE_OF_TIME_LEFT * (self.deadline - now),
            "cutoff": min(self._costs, default=math.inf),
            "neighbours": self.samples[max(place - 1, 0) : place + 1],
        }
        try:
            sample = self._function(x, **limits)
        except SolverError as error:
            self.is_timed_out |= isinstance(error, TimeLimitError)
            self.failures[x] = error
            return math.inf
        self.is_timed_out |= sample.is_timed_out
        self.x.insert(place, x)
        self.samples.insert(place, sample)
        self._costs.insert(place, sample.cost)
        for k in self._with_solutions()[KEPT_SOLUTIONS:]:
            self.samples[k] = self.samples[k]._replace(build=None, optimum=None)
        return sample.cost

    def add(self, xs: Iterable[float]) -> None:
        """Sample each x."""
        for x in xs:
            self.cost_at(float(x))

    @property
    def costs(self) -> Floats:
        """The cost of each sample."""
        return np.array(self._costs)

    @property
    def is_switched(self) -> Flags:
        """The cells across which the model switched a variable on or off."""
        return np.array([a.pattern != b.pattern for a, b in pairwise(self.samples)], dtype=bool)

    @property
    def is_discontinuous(self) -> Flags:
        """Those cells, and the ones across which the best integer values change."""
        changes = [a.integers != b.integers for a, b in pairwise(self.samples)]
        return np.asarray(self.is_switched | np.array(changes, dtype=bool))

    @property
    def best(self) -> list[Sample]:
        """The few cheapest samples, which still have their solutions, the cheapest first."""
        return [self.samples[k] for k in self._with_solutions()]

    def _with_solutions(self) -> list[int]:
        places = [k for k, sample in enumerate(self.samples) if sample.optimum]
        return sorted(places, key=self._costs.__getitem__)
