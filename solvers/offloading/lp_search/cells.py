"""Cells: the intervals of duration that may still hold a cheaper plan, and their refinement."""

import itertools
from typing import NamedTuple, Self

import numpy as np

from ....basics.arrays import Flags, Floats, Ints
from ....formulations.offloading.coefficients import Coefficients
from .samples import Samples, lowest

_MIN_IMPROVEMENT = 1e-12  # Of the best cost. A smaller one is lost in the LP solver's rounding.
_MIN_WIDTH = 1e-13  # Of the duration. A grid on a narrower cell has hardly any distinct doubles.
_CURVATURE_MARGIN = 2.0  # With q_i, the curvature at a cell's ends only estimates that inside it.
_SPARE_CELLS = 40  # Beyond two for each device. On a flat cost, noise would keep every cell open.


class Cells(NamedTuple):
    """Closed intervals of duration with no threshold inside, in order of scenario and duration.

    `falls` says that the cost's lower bound is less at the high end than at the low end.
    """

    owner: Ints
    low_s: Floats
    high_s: Floats
    falls: Flags

    @classmethod
    def covering(cls, samples: Samples, count: int) -> Self:
        """Each scenario's useful range in `count` even parts, cut again at the thresholds."""
        lows, highs = zip(*(_parts(each, count) for each in samples.coefficients), strict=True)
        owner = np.repeat(np.arange(len(lows)), [len(low_s) for low_s in lows])
        return cls(owner, np.concatenate(lows), np.concatenate(highs), np.zeros(len(owner), bool))

    def brackets(self) -> tuple[Ints, tuple[Floats, Floats, Floats]]:
        """The owner and three durations of each pair of cells that meet at a sampled minimum."""
        meet = (self.owner[:-1] == self.owner[1:]) & (self.high_s[:-1] == self.low_s[1:])
        k = np.flatnonzero(meet & self.falls[:-1] & ~self.falls[1:])
        return self.owner[k], (self.low_s[k], self.high_s[k], self.high_s[k + 1])


def _parts(coefficients: Coefficients, count: int) -> tuple[Floats, Floats]:
    low_s, high_s = coefficients.useful_range_s()
    thresholds_s = coefficients.threshold_s[coefficients.is_helpful]
    thresholds_s = thresholds_s[(thresholds_s > low_s) & (thresholds_s <= high_s)]
    even_s = _geometric_grid(np.array([low_s]), np.array([high_s]), count)[0, :-1]
    starts_s = np.union1d(even_s, thresholds_s)
    # The cost jumps at a threshold, so the part before it ends just short.
    is_threshold = np.isin(starts_s[1:], thresholds_s)
    ends_s = np.where(is_threshold, np.nextafter(starts_s[1:], 0), starts_s[1:])
    return starts_s, np.append(ends_s, high_s)


def _geometric_grid(low_s: Floats, high_s: Floats, steps: int) -> Floats:
    """A row for each interval, even in log x, with both ends exact."""
    low_s, high_s = low_s[:, None], high_s[:, None]
    # The ratio of the ends can overflow, and the difference of their logarithms loses digits.
    half_span = np.log(np.sqrt(high_s) / np.sqrt(low_s))
    growth = np.exp(half_span * (np.arange(steps) / steps))
    return np.hstack([np.minimum(low_s * growth * growth, high_s), high_s])


class _Grid(NamedTuple):
    """A row of durations `x` for each cell, with a lower bound on the cost at each."""

    owner: Ints
    x: Floats
    bound: Floats
    is_solved: Flags


def refined(samples: Samples, cells: Cells, steps: int) -> Cells:
    """Lay a grid of `steps` on each cell, and return the finer cells that are not ruled out.

    This is branch and bound, with bounds from LP duality. The LP is solved at the grid's most
    promising points until its multipliers show that no other point is cheaper, so the best plan
    is the one that solving them all would give.
    """
    x = _geometric_grid(cells.low_s, cells.high_s, steps)
    grid = _Grid(cells.owner, x, np.zeros(x.shape), np.zeros(x.shape, bool))
    _raise_bounds(grid, np.ones(len(x), bool), samples, samples.marginal)
    for turn in itertools.count():
        cutoff = samples.cost * (1 - _MIN_IMPROVEMENT)
        grid = _pruned(grid, cutoff)
        row, point = np.nonzero((grid.bound < cutoff[grid.owner, None]) & ~grid.is_solved)
        if not len(row) or samples.must_stop(grid.owner):
            break
        # One point seldom leaves another worth solving. Where it does, take ever more at once.
        chosen = lowest(grid.owner[row], grid.bound[row, point], 2**turn)
        _solve_points(grid, row[chosen], point[chosen], samples)
    return _open_cells(grid, samples)


def _raise_bounds(grid: _Grid, rows: Flags, samples: Samples, senders: Flags) -> None:
    """In these rows, raise each bound to the dual function at the multipliers of `senders`."""
    points = grid.x.shape[1]
    found = samples.lower_bound(grid.owner[rows].repeat(points), grid.x[rows].ravel(), senders)
    grid.bound[rows] = np.maximum(grid.bound[rows], found.reshape(-1, points))


def _pruned(grid: _Grid, cutoff: Floats) -> _Grid:
    """The rows in which the cost may go below their scenario's `cutoff`."""
    is_open = _bound_between_points(grid).min(axis=1) < cutoff[grid.owner]
    return _Grid(*(array[is_open] for array in grid))


def _solve_points(grid: _Grid, row: Ints, point: Ints, samples: Samples) -> None:
    """Solve the LP at these points, and raise the bounds by any multiplier that is new."""
    known = samples.marginal.copy()
    samples.solve(grid.owner[row], grid.x[row, point])
    grid.is_solved[row, point] = True
    new = samples.marginal & ~known
    _raise_bounds(grid, np.asarray(new.any(axis=1))[grid.owner], samples, new)


def _open_cells(grid: _Grid, samples: Samples) -> Cells:
    """The steps of the grid within which the cost may go lower than at any of its points."""
    owner, x, bound, _ = grid
    # Where the solver's tolerance keeps it above its own bound, finer cells would gain nothing.
    reached = samples.cost.copy()
    np.minimum.at(reached, owner, bound.min(axis=1))
    may_improve = _bound_between_points(grid) < reached[owner, None] * (1 - _MIN_IMPROVEMENT)
    is_wide = np.diff(x) > _MIN_WIDTH * x[:, 1:]
    row, step = np.nonzero(may_improve & is_wide)

    before, after = bound[row, step], bound[row, step + 1]
    devices = np.array([each.scenario.devices for each in samples.coefficients])
    kept = lowest(owner[row], np.minimum(before, after), _SPARE_CELLS + 2 * devices[owner[row]])
    row, step = row[kept], step[kept]
    return Cells(owner[row], x[row, step], x[row, step + 1], (after < before)[kept])


@np.errstate(all="ignore")
def _bound_between_points(grid: _Grid) -> Floats:
    """How low the bound f may go on each step [a, b]: min(f(a), f(b)) - margin k (b - a).

    Here k is the larger change of the secant's slope, at a or at b. A convex function stays above
    the extension of the secant on either side, as the cost does between thresholds when q_i = 0.
    With q_i it can curve both ways, so a change of either sign counts.
    """
    width = np.diff(grid.x)
    slope = np.diff(grid.bound) / width
    change = np.abs(np.diff(slope))
    change = np.where(np.isnan(change), 0, change)  # Points that coincide, or that overflow.
    at_start, at_end = np.hstack([change[:, :1], change]), np.hstack([change, change[:, -1:]])
    ends = np.minimum(grid.bound[:, :-1], grid.bound[:, 1:])
    dip = _CURVATURE_MARGIN * np.maximum(at_start, at_end) * width
    return np.asarray(np.fmin(ends, ends - dip))
