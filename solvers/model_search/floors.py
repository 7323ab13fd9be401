"""How low a sampled function may dip between its samples, judging by its neighbouring secants."""

import numpy as np

from ...scenarios.parameters import Flags, Floats

_NOISE = 1e-11  # The relative error of a sample.
# Where no secant is at hand: the steepest fall and rise assumed, as powers of x.
_STEEPEST_FALL, _STEEPEST_RISE = 50.0, 2.0
_MARGIN = 2.0  # For a function that is not quite convex.


@np.errstate(all="ignore")
def floors(x: Floats, value: Floats, is_broken: Flags) -> Floats:
    """For each cell between two samples, a value that the function is unlikely to go below.

    `value` is infinite where there is none, and `is_broken` marks the cells known to hold a jump.
    A convex function stays above both secants that reach into a cell. Across a jump, each side
    follows its own secant alone. A secant that passes above the cell's far end shows a jump too.
    """
    width, left, right = np.diff(x), value[:-1], value[1:]
    slope = np.where(is_broken, np.nan, (right - left) / width)
    slope[~np.isfinite(slope)] = np.nan
    doubt = _NOISE * (np.abs(left) + np.abs(right)) / width
    # Each secant's value at the far end of the next cell, or of the one before.
    onward = left + width * np.append(np.nan, (slope - doubt)[:-1])
    backward = right - width * np.append((slope + doubt)[1:], np.nan)
    fallen = left - np.abs(left) * _STEEPEST_FALL * width / x[:-1]
    risen = right - np.abs(right) * _STEEPEST_RISE * width / x[1:]
    from_left = np.where(np.isnan(onward), fallen, onward)
    from_right = np.where(np.isnan(backward), risen, backward)

    holds_left, holds_right = onward <= right, backward <= left
    share = (left - backward) / (left - backward + right - onward)
    crossing = left + share * (onward - left)
    smooth = np.select(
        [holds_left & holds_right, holds_left, holds_right, np.isnan(onward) | np.isnan(backward)],
        [crossing, onward, backward, np.fmin(from_left, from_right)],
        np.inf,
    )
    least = np.minimum(left, right)
    floor = np.fmin(np.where(np.isnan(slope), np.fmin(from_left, from_right), smooth), least)
    return np.where(least < np.inf, least - _MARGIN * (least - floor), np.inf)


def local_minima(value: Floats, depth: float) -> Flags:
    """The samples that no neighbour undercuts, and that one exceeds by a relative `depth`."""
    padded = np.concatenate([[np.inf], value, [np.inf]])
    lower, higher = np.minimum(padded[:-2], padded[2:]), np.maximum(padded[:-2], padded[2:])
    with np.errstate(invalid="ignore"):
        return np.asarray((value <= lower) & (higher - value > depth * np.abs(value)))
