"""Adaptive refinement: sample the most promising cell, until none may hide a lower cost."""

import math
import time
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Flags, Floats
from .inner_problem import Sample
from .sampling import Sampling
from .secants import DIP, Elasticities, beside, bounds_beside_minima, cell_bounds, local_minima

# Widths are relative to x. Near the best cost no cell stays wider than this, as it may hide a jump.
RESOLUTION = 0.01
_BESIDE_A_MINIMUM = 1e-3  # No cell next to the best sample stays wider, whatever the secants say.
_BESIDE_A_SWITCH = 1e-7  # With no feasible sample yet, each switch is located this closely.
MIN_WIDTH = 1e-11  # A checked solve cannot tell closer values of x apart.
TARGET_GAP = 1e-8  # A saving below this share of the best cost is not looked for.
_MIN_NOISE = 1e-11  # The relative error of a sample that the simplex method solved.
# On a flat cost the scan for jumps would need very many samples, so it has its own, lower limit.
MAX_SCANNED, MAX_SAMPLES = 300, 1000
_SPLITS = (0.5, 0.35, 0.65)  # Where a cell is split after no, one and two failures of the solver.
_MIN_SHARE = 0.02  # A predicted minimum is sampled at least this far inside its cell.
_SCAN_STEPS = 12  # A cell that needs more steps than this is halved first, to cover it evenly.
_GUESS_ROUNDING = 1e-12  # A model's own value of a threshold may differ from ours by this share.

# 2^(L / (W x)) falls as x^-50 at 72 bit/s/Hz, beyond any radio. A cost rises about linearly.
_SMOOTH = Elasticities(fall=50, rise=2)
# With integers the cost can be a saw-tooth, and very steep. For example, if time comes in whole
# slots, the remainder of a duration may have to be served at thousands of times the price.
_WITH_INTEGERS = Elasticities(fall=1e4, rise=1e4)


class _Cells(NamedTuple):
    """For each cell: what it may save, relative to the best cost, and how urgently to split it.

    `share` is where across the cell to sample, or NaN for its middle.
    """

    saving: Floats
    priority: Floats
    share: Floats


def refine(
    sampling: Sampling,
    guesses: Floats,
    min_width: float = MIN_WIDTH,
    *,
    has_known_shape: bool = True,
) -> float:
    """Split cells wider than `min_width`. Returns the relative saving that may still be hidden.

    `guesses` are likely places of a jump, or of an end of the feasible range. If the cost has no
    known shape, each local minimum is refined until it is clear whether it beats the best.
    """
    guesses = np.unique(np.outer(guesses, 1 + _GUESS_ROUNDING * np.arange(-1, 2)))
    parent_width: dict[float, float] = {}
    while len(sampling.x) > 1:
        x = np.array(sampling.x)
        width, cells = np.diff(x) / x[1:], _assessed(sampling, x, has_known_shape)
        failures = np.diff(np.searchsorted(sorted(sampling.failures), x))
        priority = np.where((width > min_width) & (failures < len(_SPLITS)), cells.priority, 0)
        is_spent = len(x) + len(sampling.failures) >= MAX_SAMPLES
        if is_spent or not priority.any() or time.monotonic() > sampling.deadline:
            sampling.is_timed_out |= bool(priority.any()) and not is_spent
            return float(cells.saving[width > min_width].max(initial=0))

        # Cells that are only scanned do not affect each other, so one assessment serves them all.
        first = int(priority.argmax())
        is_scan = sampling.costs.min() < np.inf and not cells.saving[first]
        chosen = np.flatnonzero(priority).tolist() if is_scan else [first]
        samples = list(sampling.samples)
        for k in chosen:
            low, high, share = x[k], x[k + 1], cells.share[k]
            # As in Brent's method, a prediction that gained little is followed by a halving.
            before = min(parent_width.get(end, math.inf) for end in (low, high))
            if failures[k] or np.isnan(share) or (high - low > 0.51 * before and not is_scan):
                new = low * (high / low) ** _SPLITS[failures[k]]
            else:
                new = low + (high - low) * min(max(share, _MIN_SHARE), 1 - _MIN_SHARE)
            if not failures[k] and not _are_alike(*samples[k : k + 2]):
                new = _nearest_guess(guesses, low, high) or new
            parent_width[float(new)] = high - low
            sampling.cost_at(float(new))
    return 0.0


def _are_alike(one: Sample, other: Sample) -> bool:
    return one.pattern == other.pattern and (one.cost < np.inf) == (other.cost < np.inf)


def _nearest_guess(guesses: Floats, low: float, high: float) -> float | None:
    """A value just above the guess nearest the cell's middle; just below, once that is sampled."""
    inside = guesses[(guesses > low) & (guesses < high)]
    if not len(inside):
        return None
    nearest = inside[np.abs(inside - math.sqrt(low * high)).argmin()]
    roundings = inside[np.abs(inside / nearest - 1) < 3 * _GUESS_ROUNDING]
    is_upper_done = high < roundings[0] * (1 + 3 * _GUESS_ROUNDING)
    return float(roundings[0] if is_upper_done else roundings[-1])


@np.errstate(all="ignore")
def _assessed(sampling: Sampling, x: Floats, has_known_shape: bool) -> _Cells:
    cost, samples, width = sampling.costs, sampling.samples, np.diff(x) / x[1:]
    best, is_feasible, is_discontinuous = cost.min(), cost < np.inf, sampling.is_discontinuous
    if not has_known_shape and best < np.inf:
        # Where the objective is all but 0 beside the best, its dips are the solver's noise.
        cost = np.where(np.abs(cost) < DIP * abs(best), 0, cost)
    noise = max(_MIN_NOISE, min(samples[cost.argmin()].error, TARGET_GAP))
    has_integers = any(sample.integers is not None for sample in samples)
    may_scan = len(x) < MAX_SCANNED

    # With integers the cost may be a saw-tooth, but it stays above its smooth relaxation.
    steepest = _WITH_INTEGERS if has_integers else _SMOOTH
    lower, share = cell_bounds(x, cost, is_discontinuous, noise, steepest)
    if not has_known_shape:
        errors = np.maximum([sample.error for sample in samples], TARGET_GAP)
        lower = np.minimum(lower, bounds_beside_minima(cost, is_discontinuous, errors))
    relaxed_lower = np.full(len(width), -np.inf)
    if has_integers:
        relaxed = np.array([sample.relaxed_cost for sample in samples])
        relaxed_lower = cell_bounds(x, relaxed, sampling.is_switched, noise, _SMOOTH).lower

    may_open = np.zeros(len(width), dtype=bool)
    if not is_feasible.all():
        may_open, may_hold_solution, root = _without_a_solution(sampling, x, is_discontinuous)
        share = np.where(np.isnan(root), share, root)
        if has_integers:  # Such a model may be feasible only at single values, such as whole slots.
            lower[may_hold_solution & (relaxed_lower < np.inf)] = -np.inf
            may_open |= (lower == -np.inf) & (best == np.inf)
    if best == np.inf:  # Look for a narrow feasible range at each switch, and then everywhere.
        look = may_open | sampling.is_switched & (width > _BESIDE_A_SWITCH)
        look = look if look.any() or not may_scan else width > RESOLUTION
        return _Cells(np.zeros(len(width)), width * look, np.full(len(width), np.nan))

    saving = np.nan_to_num(samples[cost.argmin()].relative(best - np.maximum(lower, relaxed_lower)))
    saving = np.where(saving > max(TARGET_GAP, 10 * noise), saving, 0)
    look = beside(np.arange(len(x)) == cost.argmin()) & (width > _BESIDE_A_MINIMUM)
    if not has_known_shape:  # A shallow dip in the samples may be the edge of a deep one.
        look |= beside(local_minima(cost, DIP)) & ~is_discontinuous & (width > _BESIDE_A_MINIMUM)
    if may_scan:
        step = _scan_step(cost, best)
        is_unscanned = (width > step) & (is_feasible[1:] | is_feasible[:-1])
        look |= is_unscanned | may_open | beside(local_minima(cost, DIP)) & (width > RESOLUTION)
        is_stepped = is_unscanned & (saving == 0) & (width < _SCAN_STEPS * step)
        share = np.where(saving > 0, share, np.where(is_stepped, 1 - 0.999 * step / width, np.nan))
    # Cells that promise a saving come first. The other cells to split follow, the widest first.
    return _Cells(saving, np.maximum(saving, look * width * TARGET_GAP), share)


def _scan_step(cost: Floats, best: float) -> Floats:
    """How wide each cell may be, if it is to hide no jump down to below the best cost.

    After such a jump the cost is taken to rise no faster than x^2, up to the cell's right end.
    """
    right = cost[1:]
    rise = np.where(right < np.inf, (right - best) / np.abs(right), 0)
    return np.asarray(np.fmax(RESOLUTION, 1 - np.sqrt(1 - np.minimum(rise, 1))))


def _without_a_solution(
    sampling: Sampling, x: Floats, is_discontinuous: Flags
) -> tuple[Flags, Flags, Floats]:
    """What the infeasibility says of each cell.

    Returns:
        the cells with no feasible end that are worth a look, because a narrow feasible range may
        lie inside; those in which the infeasibility may reach zero; and for a cell with one
        feasible end, the share at which it does so, by the secant method.
    """
    width, is_feasible = np.diff(x) / x[1:], sampling.costs < np.inf
    amount = np.where(is_feasible, np.inf, [each.infeasibility for each in sampling.samples])
    is_dip = local_minima(amount, DIP) & ~is_feasible & ~np.append(is_feasible[1:], True)
    is_dip &= ~np.append(True, is_feasible[:-1])
    lower, crossing = cell_bounds(x, amount, is_discontinuous, _MIN_NOISE, _SMOOTH)
    may_reach_zero = (lower <= 0) & ~beside(is_feasible)
    look = may_reach_zero & ((width > RESOLUTION) | beside(is_dip))
    look |= beside(is_dip) & (width > _BESIDE_A_MINIMUM)

    slope = np.where(sampling.is_switched, np.nan, np.diff(amount) / np.diff(x))
    from_left = -amount[:-1] / np.append(np.nan, slope[:-1]) / np.diff(x)
    from_right = 1 - amount[1:] / np.append(slope[1:], np.nan) / np.diff(x)
    root = np.where(is_feasible[1:], from_left, np.where(is_feasible[:-1], from_right, crossing))
    return look, may_reach_zero, np.where((root > 0) & (root < 1), root, np.nan)
