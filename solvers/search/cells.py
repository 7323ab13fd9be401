"""The stretches of duration that may still hold a cheaper plan, and how a grid narrows them."""

import itertools
from typing import NamedTuple, Self

import numpy as np

from ...formulations.coefficients import Coefficients
from ...scenarios.parameters import Flags, Floats, Ints
from .samples import Samples, lowest

_WORTH_FINDING = 1e-12  # Relative to the best cost.
_NARROWEST = 1e-13  # Relative to the duration.
_MARGIN = 2.0
_SPARE_CELLS = 40  # On a flat cost, noise would otherwise breed cells without end.


class Cells(NamedTuple):
    """Closed ranges of duration with no threshold inside, in order of scenario and duration.

    `falls` says that the cost's floor is lower at the high end than at the low end.
    """

    owner: Ints
    low_s: Floats
    high_s: Floats
    falls: Flags

    @classmethod
    def covering(cls, samples: Samples, count: int) -> Self:
        """Each scenario's useful range in `count` even parts, cut again at the thresholds."""
        lows, highs = zip(*(_parts(model, count) for model in samples.models), strict=True)
        owner = np.repeat(np.arange(len(lows)), [len(low_s) for low_s in lows])
        return cls(owner, np.concatenate(lows), np.concatenate(highs), np.zeros(len(owner), bool))

    def brackets(self) -> tuple[Ints, tuple[Floats, Floats, Floats]]:
        """The owner and three durations of each pair of cells that meet at a sampled minimum."""
        meet = (self.owner[:-1] == self.owner[1:]) & (self.high_s[:-1] == self.low_s[1:])
        k = np.flatnonzero(meet & self.falls[:-1] & ~self.falls[1:])
        return self.owner[k], (self.low_s[k], self.high_s[k], self.high_s[k + 1])


def _parts(model: Coefficients, count: int) -> tuple[Floats, Floats]:
    low_s, high_s = model.useful_range_s()
    thresholds_s = model.threshold_s[model.is_helpful]
    thresholds_s = thresholds_s[(thresholds_s > low_s) & (thresholds_s <= high_s)]
    even_s = _spread(np.array([low_s]), np.array([high_s]), count)[0, :-1]
    starts_s = np.union1d(even_s, thresholds_s)
    # The cost jumps at a threshold, so the part before it ends just short.
    is_threshold = np.isin(starts_s[1:], thresholds_s)
    ends_s = np.where(is_threshold, np.nextafter(starts_s[1:], 0), starts_s[1:])
    return starts_s, np.append(ends_s, high_s)


def _spread(low_s: Floats, high_s: Floats, steps: int) -> Floats:
    """A row for each range, even in log x, with both ends exact."""
    low_s, high_s = low_s[:, None], high_s[:, None]
    # The ratio of the ends can overflow, and the difference of their logarithms loses digits.
    half_span = np.log(np.sqrt(high_s) / np.sqrt(low_s))
    growth = np.exp(half_span * (np.arange(steps) / steps))
    return np.hstack([np.minimum(low_s * growth * growth, high_s), high_s])


def narrowed(samples: Samples, cells: Cells, steps: int) -> Cells:
    """Lay a grid of `steps` on each cell, and return the finer cells that are not ruled out.

    The LP is solved at the grid's most promising points until its multipliers show that no other
    point is cheaper, so the best plan is the one that solving them all would give.
    """
    owner, x = cells.owner, _spread(cells.low_s, cells.high_s, steps)
    floor, is_solved = np.zeros(x.shape), np.zeros(x.shape, bool)
    applied = np.zeros_like(samples.marginal)
    for turn in itertools.count():
        news, applied = samples.marginal & ~applied, samples.marginal.copy()
        stale = np.isin(owner, np.flatnonzero(news.any(axis=1))) | (turn == 0)
        found = samples.floor(owner[stale].repeat(steps + 1), x[stale].ravel(), news)
        floor[stale] = np.maximum(floor[stale], found.reshape(-1, steps + 1))
        between = _least_between(x, floor)
        to_beat = samples.cost * (1 - _WORTH_FINDING)
        live = np.flatnonzero(between.min(axis=1) < to_beat[owner])
        owner, x, is_solved = owner[live], x[live], is_solved[live]
        floor, between = floor[live], between[live]
        row, point = np.nonzero((floor < to_beat[owner, None]) & ~is_solved)
        if not len(row) or samples.must_stop(owner):
            break
        # One point seldom leaves another worth solving. Where it does, take ever more at once.
        chosen = lowest(owner[row], floor[row, point], 2**turn)
        row, point = row[chosen], point[chosen]
        samples.solve(owner[row], x[row, point])
        is_solved[row, point] = True

    # Where the solver's tolerance keeps it above its own bound, finer cells would gain nothing.
    reached = samples.cost.copy()
    np.minimum.at(reached, owner, floor.min(axis=1))
    is_open = between < reached[owner, None] * (1 - _WORTH_FINDING)
    row, step = np.nonzero(is_open & (np.diff(x) > _NARROWEST * x[:, 1:]))
    before, after = floor[row, step], floor[row, step + 1]
    most = _SPARE_CELLS + np.array([2 * model.scenario.devices for model in samples.models])
    kept = lowest(owner[row], np.minimum(before, after), most[owner[row]])
    row, step = row[kept], step[kept]
    return Cells(owner[row], x[row, step], x[row, step + 1], (after < before)[kept])


@np.errstate(all="ignore")
def _least_between(x: Floats, floor: Floats) -> Floats:
    """How low each row's floor may go between one point and the next.

    A convex function stays above the extension of the secant on either side, as the cost does
    between thresholds when q_i = 0. With q_i it can bend both ways, so a bend of either sign
    counts, from the worse side, and with a margin.
    """
    width = np.diff(x)
    bend = np.abs(np.diff(np.diff(floor) / width))
    bend = np.where(np.isnan(bend), 0, bend)  # Points that coincide, or that overflow.
    bend = np.maximum(np.hstack([bend[:, :1], bend]), np.hstack([bend, bend[:, -1:]]))
    ends = np.minimum(floor[:, :-1], floor[:, 1:])
    return np.asarray(np.fmin(ends, ends - _MARGIN * bend * width))
