"""The best objective at each value of the outer scalar, with its jumps and kinks, for plots."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ...basics.arrays import Floats
from ...formulations.solution import Solved

_MAX_MARKS = 40  # More would hide the curve.


class Labels(NamedTuple):
    """What a plot calls the outer scalar, the objective, a jump, and the scalar's upper end."""

    scalar: str
    objective: str
    jump: str
    high: str


class Axis(NamedTuple):
    """The outer scalar's range and name, and how finely the problem can afford to sample it.

    Attributes:
        listed: the only values allowed, if the problem has such a list.
        points: the first samples.
        halvings: how often a cell with a jump, a kink or an edge in it is then halved.
    """

    name: str
    labels: Labels
    low: float
    high: float
    listed: Floats | None
    points: int
    halvings: int


class CurveSamples(NamedTuple):
    """The samples in order, and flags for the cells between them. A lower `cost` is better."""

    x: Floats
    cost: Floats
    has_jump: NDArray[np.bool_]
    has_kink: NDArray[np.bool_]


class Sampler(Protocol):
    """What a problem supplies to have its curve drawn."""

    axis: Axis

    def add(self, x: Floats) -> CurveSamples:
        """Sample at more values, which may be none."""


class Curve(NamedTuple):
    """The objective against the outer scalar. It is infinite where nothing is feasible."""

    axis: Axis
    x: Floats
    objective: Floats
    jump_x: Floats
    kink_x: Floats
    kink_objective: Floats


def curve_around(sampler: Sampler, best: Solved, others: Sequence[Solved] = ()) -> Curve:
    """The curve around the best solution, wide enough to hold the `others` too."""
    axis, sign = sampler.axis, -1 if best.is_maximised else 1
    best_x = best.variables[axis.name]
    low, high = _window(axis, best_x, [each.variables[axis.name] for each in others])

    def nearest(x: Floats) -> NDArray[np.intp]:
        return np.sort(np.abs(x - best_x).argsort()[:_MAX_MARKS])

    if axis.listed is not None:
        listed = axis.listed[(axis.listed >= low) & (axis.listed <= high)]
        x, cost, *_ = sampler.add(listed[nearest(listed)])
        return Curve(axis, x, sign * cost, x[:0], x[:0], x[:0])

    spacing = np.geomspace if low > 0 else np.linspace
    samples = sampler.add(np.append(spacing(low, high, axis.points).clip(low, high), best_x))
    for _ in range(axis.halvings):
        has_edge = np.diff(np.isfinite(samples.cost))
        middles = (samples.x[:-1] + samples.x[1:]) / 2
        middles = middles[samples.has_jump | samples.has_kink | has_edge]
        samples = sampler.add(middles[nearest(middles)])

    x, cost, has_jump, has_kink = samples
    objective = sign * cost
    jump_x, kinks = x[1:][has_jump], np.flatnonzero(has_kink)
    kinks = kinks[nearest(x[kinks])]
    return Curve(axis, x, objective, jump_x[nearest(jump_x)], x[kinks], objective[kinks])


def _window(axis: Axis, best: float, others: Sequence[float]) -> tuple[float, float]:
    """From half the best value to 2.5 times it, with a margin of 15% around any other."""
    shown = [best, *others]
    if min(shown) <= 0:
        return axis.low, axis.high
    low = min(0.5 * best, 0.85 * min(shown))
    high = max(2.5 * best, 1.15 * max(shown))
    return max(low, axis.low), min(high, axis.high)
