"""The cost sampled over durations by one bottom solver, and where it may still be lower."""

import math
import time
from collections.abc import Callable

import numpy as np

from ...basics.errors import SolverError, positive_number
from ...formulations.coefficients import Coefficients
from ...formulations.plans.judge import costs_of
from ...formulations.plans.plan import Proposal, Status
from ...formulations.stacked.blocks import BottomLP, bottom_lp
from ...scenarios.parameters import Floats
from ...scenarios.scenario import Scenario

BottomSolver = Callable[[BottomLP], Floats]

_VARIABLES_PER_LP = 20_000  # The simplex method slows down on larger stacks.
_WORTH_FINDING = 1e-8  # Relative to the best cost.
_NEARLY_BEST = 1.02
_CLOSER_LOOK = 100
_NARROWEST = 1e-13  # Relative to the duration.


class Samples:
    """Judged costs at rising durations, and the best plan among them."""

    def __init__(
        self, scenario: Scenario, bottom: BottomSolver, time_limit_s: float | None
    ) -> None:
        self.model = Coefficients(scenario)
        self.duration_s: Floats = np.empty(0)
        self.cost: Floats = np.empty(0)
        self.status: Status = "finished"
        self._bottom, self._best = bottom, (math.inf, math.nan, np.empty(0))
        self._starts_s = self.model.interval_starts_s()
        self._stop_at = math.inf
        if time_limit_s is not None:
            self._stop_at = time.monotonic() + positive_number("time_limit_s", time_limit_s)

    def add(self, duration_s: Floats) -> None:
        """Solve the bottom LP at each new duration, until the time limit."""
        new_s = np.setdiff1d(duration_s, self.duration_s)
        new_s = new_s[np.isfinite(self.model.broadcast_cost(new_s))]
        step = max(1, _VARIABLES_PER_LP // self.model.scenario.devices)
        solved_s, costs = [self.duration_s], [self.cost]
        for start in range(0, len(new_s), step):
            if time.monotonic() > self._stop_at and self._best[0] < math.inf:
                self.status = "time_limit"
                break
            lp = bottom_lp(self.model, new_s[start : start + step])
            relay_s = lp.relay_times(self._bottom(lp))
            cost = costs_of(self.model.scenario, lp.duration_s, relay_s)
            k = cost.argmin()
            if cost[k] < self._best[0]:
                self._best = (cost[k], float(lp.duration_s[k]), relay_s[k].copy())
            solved_s.append(lp.duration_s)
            costs.append(cost)
        self.duration_s, order = np.unique(np.concatenate(solved_s), return_index=True)
        self.cost = np.concatenate(costs)[order]

    def cost_at(self, duration_s: float) -> float:
        """The cost at one duration; infinite if it could not be had."""
        self.add(np.array([duration_s]))
        return float(self.cost[self.duration_s == duration_s].min(initial=math.inf))

    def survey(self, points: int) -> None:
        """Sample each interval's ends and middle, and the useful range evenly in log x."""
        low_s, high_s = self.model.useful_range_s()
        starts_s = self._starts_s
        ends_s = np.append(np.nextafter(starts_s[1:], 0), high_s)
        landmarks_s = np.unique([starts_s, starts_s + (ends_s - starts_s) / 2, ends_s])
        self.add(np.append(landmarks_s, _spread(low_s, high_s, points, landmarks_s)))
        if self.model.scenario.circuit_power_w.any():
            # With q_i the relays' order can change, which puts two minima close together.
            near = np.flatnonzero(self.cost <= _NEARLY_BEST * self.cost.min())
            low_s, high_s = self.duration_s.take([near[0] - 1, near[-1] + 1], mode="clip")
            self.zoom([(low_s, high_s)], _CLOSER_LOOK)

    def zoom(self, brackets: list[tuple[float, float]], points: int) -> None:
        """Sample each bracket evenly."""
        self.add(np.concatenate([_spread(*ends, points, self.duration_s) for ends in brackets]))

    def promising(self) -> list[tuple[float, float]]:
        """Brackets round the sampled local minima that may hide a cost below the best so far.

        The cost jumps at a threshold, so each interval is looked at alone. Within one it is convex
        when q_i = 0, so it stays above each secant's extension. Twice the dip that the secants
        allow is the margin for the slight non-convexity that q_i brings.
        """
        if self.status == "time_limit":
            return []
        cuts = np.searchsorted(self.duration_s, self._starts_s[1:])
        found = []
        for x, cost in zip(np.split(self.duration_s, cuts), np.split(self.cost, cuts), strict=True):
            padded = np.concatenate([[np.inf], cost, [np.inf]])
            for k in np.flatnonzero((cost < padded[:-2]) & (cost <= padded[2:])).tolist():
                low_s, high_s = x[max(k - 1, 0)], x[min(k + 1, len(x) - 1)]
                if len(x) > 2 and high_s - low_s > _NARROWEST * high_s:
                    floor = cost[k] - 2 * _dip(x, cost, k)
                    if floor < self._best[0] * (1 - _WORTH_FINDING):
                        found.append((cost[k], float(low_s), float(high_s)))
        return [(low_s, high_s) for _, low_s, high_s in sorted(found)]

    def best(self) -> Proposal:
        """The cheapest plan sampled."""
        cost, duration_s, relay_s = self._best
        if cost == math.inf:
            raise SolverError("the power overflows at every duration tried")
        return Proposal(duration_s, relay_s, self.status)


def _spread(low_s: float, high_s: float, points: int, known_s: Floats) -> Floats:
    """Even points, less any too near a known one: a secant through the two would be mere noise."""
    x: Floats = np.geomspace(low_s, high_s, points)[1:-1]
    after = np.searchsorted(known_s, x).clip(1, len(known_s) - 1)
    apart_s = np.minimum(x - known_s[after - 1], known_s[after] - x)
    step = min((math.log(high_s) - math.log(low_s)) / points, 1)
    return np.extract(apart_s > 0.1 * step * x, x)


def _dip(x: Floats, cost: Floats, k: int) -> float:
    """How far below sample k the secants beside it reach, over the cells on either side."""
    middle = min(max(k, 1), len(x) - 2)
    left, right = np.diff(x[middle - 1 : middle + 2]).tolist()
    before, at, after = cost[middle - 1 : middle + 2].tolist()
    over_left, over_right = at - (after - at) * (left / right), at + (at - before) * (right / left)
    if k == middle:
        return float(at - min(over_left, over_right))
    return float(abs(before - over_left if k < middle else after - over_right))
