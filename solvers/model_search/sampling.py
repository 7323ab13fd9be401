"""A model's cost sampled over durations, and the choice of where to look next."""

import bisect
import math
import time
from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np

from ...basics.errors import SolverError, positive_number
from ...formulations.engine.at_duration import Point
from ...formulations.plans.plan import Status
from ...scenarios.parameters import Flags, Floats
from .floors import floors, local_minima

WIDE = 0.01  # A cell wider than this share of its duration may hide a jump and a rise after it.
_BESIDE_THE_BEST = 1e-3
_BESIDE_A_NEAR_MISS = 1e-7
_NARROWEST = 1e-11
_WORTH_FINDING = 1e-8  # Relative to the best cost.
# A flat cost rules out little, so the hunt for jumps ends before the closing in does.
_MOST_HUNTED, _MOST_SAMPLES = 300, 1000
_GUESS_ROUNDING = 1e-12


def _beside(samples: Flags) -> Flags:
    """The cells on either side of the marked samples."""
    return samples[:-1] | samples[1:]


class Sampling:
    """Points at rising durations. `guesses_s` are likely places of a jump or an edge."""

    def __init__(
        self, point_at: Callable[[float], Point], guesses_s: Floats, time_limit_s: float | None
    ) -> None:
        self.durations_s: list[float] = []
        self.points: list[Point] = []
        self.status: Status = "finished"
        self.failures: dict[float, SolverError] = {}
        self._point_at = point_at
        self._guesses_s = np.unique(np.outer(guesses_s, 1 + _GUESS_ROUNDING * np.arange(-1, 2)))
        self._stop_at = math.inf
        if time_limit_s is not None:
            self._stop_at = time.monotonic() + positive_number("time_limit_s", time_limit_s)

    def cost_at(self, duration_s: float) -> float:
        """Sample one duration, unless that is done or the time is up."""
        place = bisect.bisect_left(self.durations_s, duration_s)
        if self.durations_s[place : place + 1] == [duration_s]:
            return self.points[place].cost
        if time.monotonic() > self._stop_at:
            self.status = "time_limit"
            return math.inf
        try:
            point = self._point_at(duration_s)
        except SolverError as error:
            self.failures[duration_s] = error
            return math.inf
        self.durations_s.insert(place, duration_s)
        self.points.insert(place, point)
        return point.cost

    def add(self, durations_s: Iterable[float]) -> None:
        """Sample each duration."""
        for duration_s in durations_s:
            self.cost_at(float(duration_s))

    @property
    def costs(self) -> Floats:
        """The cost of each point."""
        return np.array([point.cost for point in self.points])

    @property
    def is_broken(self) -> Flags:
        """The cells across which the model switched something."""
        return np.array([a.pattern != b.pattern for a, b in pairwise(self.points)], dtype=bool)

    def refine(self, narrowest: float = _NARROWEST) -> None:
        """Split the most promising cell, until none wider than `narrowest` may hide a saving."""
        while len(self.points) > 1 and self.status != "time_limit":
            x = np.array(self.durations_s)
            urgency = np.where(np.diff(x) > narrowest * x[1:], self._urgency(x), 0)
            # A cell is given up once the solver has failed in it a few times.
            failed = np.diff(np.searchsorted(sorted(self.failures), x))
            is_stuck = (urgency > 0) & (failed >= 3)
            urgency[is_stuck] = 0
            if not urgency.any() or len(self.points) + len(self.failures) >= _MOST_SAMPLES:
                if narrowest <= _NARROWEST and (
                    is_stuck.any() or urgency.any() or self._is_cut_off()
                ):
                    self.status = "inaccurate"
                return
            cell = int(urgency.argmax())
            self.cost_at(self._split(cell, failed[cell]))

    def _is_cut_off(self) -> bool:
        """Whether the best sample is an outermost one only because the solver failed beyond it."""
        best, x = self.costs.argmin(), self.durations_s
        return any(
            (best == 0 and each < x[0]) or (best == len(x) - 1 and each > x[-1])
            for each in self.failures
        )

    @np.errstate(all="ignore")
    def _urgency(self, x: Floats) -> Floats:
        """For each cell, how much it may save, relative to the best cost; 0 if nothing."""
        cost, is_broken, width = self.costs, self.is_broken, np.diff(x) / x[1:]
        best, has_plan = cost.min(), cost < np.inf
        if best == np.inf:
            return self._urgency_without_a_plan(x)
        may_hunt = len(x) < _MOST_HUNTED
        floor = floors(x, cost, is_broken)
        if may_hunt:
            # After a jump down, the cost is taken to rise no faster than x squared.
            hidden = cost[1:] - np.abs(cost[1:]) * (1 - (x[:-1] / x[1:]) ** 2)
            hidden[has_plan[:-1] & ~has_plan[1:]] = -np.inf
            floor = np.where(width > WIDE, np.fmin(floor, hidden), floor)
        saving = np.nan_to_num((best - floor) / max(abs(best), 1e-300), posinf=1e300)
        urgency = np.where(saving > _WORTH_FINDING, saving, 0)

        is_best = has_plan & (np.arange(len(x)) == cost.argmin())
        look = _beside(is_best) & (width > _BESIDE_THE_BEST)
        if may_hunt:
            look |= _beside(local_minima(cost, 1e-6)) & (width > WIDE) | self._near_misses(x)
        return np.where(look, np.maximum(urgency, _WORTH_FINDING * (1 + width)), urgency)

    def _near_misses(self, x: Floats) -> Flags:
        """The cells without a plan at either end, whose shortfall may still dip to zero."""
        short, width = np.array([point.shortfall for point in self.points]), np.diff(x) / x[1:]
        has_plan = self.costs < np.inf
        is_dip = local_minima(short, 1e-6) & ~has_plan
        is_dip[[0, -1]] = False
        floor = floors(x, np.where(has_plan, np.inf, short), self.is_broken)
        may_close = (floor <= 0) & (width > WIDE) | _beside(is_dip)
        return ~_beside(has_plan) & may_close & (width > _BESIDE_A_NEAR_MISS)

    def _urgency_without_a_plan(self, x: Floats) -> Floats:
        """Every jump is run down, as a narrow range may open there. Then the gaps are filled."""
        width = np.diff(x) / x[1:]
        look = self._near_misses(x) | self.is_broken & (width > _BESIDE_A_NEAR_MISS)
        return width * (look if look.any() or len(x) >= _MOST_HUNTED else width > WIDE)

    def _split(self, cell: int, failures: int) -> float:
        """The middle of a cell or, if something changes in it, the guess nearest its middle."""
        (low_s, high_s), (low, high) = (
            self.durations_s[cell : cell + 2],
            self.points[cell : cell + 2],
        )
        middle_s = float(low_s * (high_s / low_s) ** (0.5, 0.35, 0.65)[failures])
        inside_s = self._guesses_s[(self._guesses_s > low_s) & (self._guesses_s < high_s)]
        is_alike = low.pattern == high.pattern and (low.cost < np.inf) == (high.cost < np.inf)
        if is_alike or failures or not len(inside_s):
            return middle_s
        # Of a guess's three roundings, the two outer ones stand on either side of the jump.
        near_s = inside_s[np.abs(inside_s - middle_s).argmin()]
        near_s = inside_s[np.abs(inside_s / near_s - 1) < 3 * _GUESS_ROUNDING]
        return float(near_s[0] if high_s < near_s[0] * (1 + 3 * _GUESS_ROUNDING) else near_s[-1])
