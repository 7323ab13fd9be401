"""How low a sampled function may go between its samples, judging by the secants beside each cell.

A *cell* is the interval between two neighbouring samples, at positive x.
"""

from typing import NamedTuple

import numpy as np

from ...basics.arrays import Flags, Floats

DIP = 1e-6  # A local minimum that is shallower than this share of its value may be noise.
# A cusp such as sqrt|x| lies at most 2.4 times as far below a sample as its neighbours lie above.
_CUSP_DEPTH = 4.0
_MARGIN = 2.0  # The dip that convexity allows is doubled, for a function that is not quite convex.


class Elasticities(NamedTuple):
    """The steepest fall and rise, d log f / d log x, assumed where no secant is at hand."""

    fall: float
    rise: float


class CellBounds(NamedTuple):
    """For each cell, a value that the function is unlikely to go below.

    `share` is how far across the cell that value lies; NaN if the secants do not say.
    """

    lower: Floats
    share: Floats


@np.errstate(all="ignore")
def cell_bounds(
    x: Floats, value: Floats, is_discontinuous: Flags, noise: float, steepest: Elasticities
) -> CellBounds:
    """Lower bounds from convexity.

    A convex function stays above the extension of any secant. So in a cell it stays above both the
    secant of the cell before and that of the cell after, and is lowest where they cross. Across a
    discontinuity, each side follows its own secant alone.

    Args:
        value: infinite where there is none.
        noise: the relative error of a value.
    """
    width, left, right = np.diff(x), value[:-1], value[1:]
    slope = np.where(is_discontinuous, np.nan, (right - left) / width)
    slope[~np.isfinite(slope)] = np.nan
    slope_error = noise * (np.abs(left) + np.abs(right)) / width

    # Where the secants from the left and from the right arrive, at the far end of each cell.
    from_left = left + width * np.append(np.nan, (slope - slope_error)[:-1])
    from_right = right - width * np.append((slope + slope_error)[1:], np.nan)
    assumed_from_left = left - np.abs(left) * steepest.fall * width / x[:-1]
    assumed_from_right = right - np.abs(right) * steepest.rise * width / x[1:]
    each_side_alone = np.fmin(
        np.where(np.isnan(from_left), assumed_from_left, from_left),
        np.where(np.isnan(from_right), assumed_from_right, from_right),
    )

    # A secant that arrives above the sample there contradicts convexity, and is not used.
    is_left_usable, is_right_usable = from_left <= right, from_right <= left
    are_both_usable = is_left_usable & is_right_usable
    share = (left - from_right) / (left - from_right + right - from_left)
    lower = np.where(np.isnan(from_left + from_right), each_side_alone, np.inf)
    lower = np.where(is_left_usable, from_left, np.where(is_right_usable, from_right, lower))
    lower = np.where(are_both_usable, left + share * (from_left - left), lower)
    lower = np.where(np.isnan(slope), each_side_alone, lower)

    least = np.minimum(left, right)
    lower = np.where(least < np.inf, least - _MARGIN * (least - np.fmin(lower, least)), np.inf)
    # With a secant on one side only, the lowest value is at the other end, if that is a minimum.
    is_minimum = local_minima(value, 0)
    share = np.where(are_both_usable, share, np.nan)
    share[np.isnan(from_left) & is_right_usable & is_minimum[:-1]] = 0
    share[np.isnan(from_right) & is_left_usable & is_minimum[1:]] = 1
    return CellBounds(lower, np.where(np.isnan(slope), np.nan, share))


@np.errstate(invalid="ignore")
def bounds_beside_minima(value: Floats, is_discontinuous: Flags, noise: Floats) -> Floats:
    """Lower bounds that need no convexity, for the two cells beside each local minimum.

    A narrow dip is concave on both flanks, where the secants say nothing. Each such cell is assumed
    to fall below the minimum by at most a multiple of its own rise. The others get infinity.

    Args:
        noise: the relative error of each value.
    """
    left, right = value[:-1], value[1:]
    least, rise, is_minimum = np.minimum(left, right), np.abs(right - left), local_minima(value, 0)
    is_beside = beside(is_minimum) & np.isfinite(rise) & ~is_discontinuous
    is_beside &= rise > 10 * np.maximum(noise[:-1], noise[1:]) * np.abs(least)
    return np.where(is_beside, least - _CUSP_DEPTH * rise, np.inf)


def local_minima(value: Floats, depth: float) -> Flags:
    """The samples that no neighbour is below, and that one exceeds by a relative `depth`."""
    padded = np.concatenate([[np.inf], value, [np.inf]])
    lower, higher = np.minimum(padded[:-2], padded[2:]), np.maximum(padded[:-2], padded[2:])
    with np.errstate(invalid="ignore"):
        return np.asarray((value <= lower) & (higher - value > depth * np.abs(value)))


def beside(samples: Flags) -> Flags:
    """The cells on either side of the marked samples."""
    return samples[:-1] | samples[1:]
