"""The optimum when all beta_i q_i are equal, by cutting planes.

Trying one duration gives a multiplier, and with it one pass over the relays bounds the cost between
every pair of thresholds. A few such passes do at any group size.
"""

import math

import numpy as np

from ....basics.arrays import Floats, Ints
from ....basics.kernels import allocating_kernel, kernel
from .cells import (
    COLUMNS,
    HIGH,
    LOW,
    X,
    copy_cell,
    lower_bound_of,
    mark_tried,
    next_to_try_s,
    set_end,
)
from .cut import CANCELLATION, Tried, apply, without_relays
from .eligibility import Queue, admitting, narrowed, queued
from .problem import snr_at, stationary_s
from .relays import BETA_Q, A, Relays, broadcast_optimum, fill, shortest_useful_s

MAX_TRIES = 60  # Two to six are usual, and bisection would exhaust a double's digits by then.
_MIN_GAP, _MAX_GAP = 1e-13, 1e-12  # The target gap starts at the first, and widens for rounding.
_MAX_POLISH = 1e-4  # Of x. The cuts leave it within about the square root of the gap.


@kernel
def _first_cells(nat_s: float, queue: Queue, low_s: float, high_s: float, cells: Floats) -> int:
    """Write the cells between thresholds, and count them. The last may be the single point X_up."""
    count = 0
    set_end(cells[0], LOW, low_s, snr_at(nat_s, low_s))
    for threshold_s in queue.threshold_s[queue.early :]:
        if threshold_s > cells[count, LOW + X]:
            snr = snr_at(nat_s, threshold_s)
            set_end(cells[count], HIGH, threshold_s, snr)
            count += 1
            set_end(cells[count], LOW, threshold_s, snr)
    set_end(cells[count], HIGH, high_s, snr_at(nat_s, high_s))
    return count + 1


@kernel
def _cut_cells(relays: Relays, queue: Queue, tried: Tried, cells: Floats, cutoff: float) -> int:
    """Cut each cell, move up those whose bound is still below `cutoff`, and count them."""
    count, cut = 0, without_relays(relays, tried)
    for k in range(len(cells)):
        cut = admitting(cut, relays, tried, queue, cells[k, LOW + X])
        apply(cut, relays.constants.nat_s, cells[k], tried.sender)
        if not lower_bound_of(cells[k]) >= cutoff:
            copy_cell(cells, k, count)
            count += 1
    return count


@kernel
def _lowest(cells: Floats) -> int:
    lowest, least = 0, math.inf
    for k in range(len(cells)):
        bound = lower_bound_of(cells[k])
        if bound < least:
            lowest, least = k, bound
    return lowest


@kernel
def _polished_s(
    relays: Relays, queue: Queue, x: float, sender: int, order: Ints, no_plan: Floats
) -> float:
    """The exact position of a smooth minimum next to x, if there is one, and otherwise x.

    Such a minimum is flat, so the cuts fix only half the digits of x. With q_i = 0, the cut at x is
    the cost itself around x, M phi(x) + K x - B, and equation (42) gives its stationary point.
    """
    nat_s, _, _, longest_s = relays.constants
    if relays.columns[0, BETA_Q] > 0:
        return x
    tried = Tried(snr_at(nat_s, x), sender)
    cut = admitting(without_relays(relays, tried), relays, tried, queue, x)
    flat_s = stationary_s(nat_s, cut.M, cut.K)
    if cut.G != 0 or flat_s > longest_s or not abs(flat_s - x) < _MAX_POLISH * x:
        return x
    cost, flat_cost = (
        fill(relays, x, x, order, no_plan)[0],
        fill(relays, flat_s, flat_s, order, no_plan)[0],
    )
    return flat_s if flat_cost <= cost * (1 + CANCELLATION) else x


@allocating_kernel
def best_duration(relays: Relays, max_tries: int) -> tuple[float, float]:
    """The best duration found, and a lower bound on the cost; NaN if this method proves none."""
    (nat_s, broadcast_unit_cost, cost_per_s, longest_s), columns, _, has_fixed_order = relays
    best_s, best_cost = broadcast_optimum(relays.constants)
    if not len(columns):
        return best_s, best_cost
    if not has_fixed_order:
        return best_s, math.nan
    order, no_plan = np.arange(len(columns)), np.empty(0)
    # Start between the optima of the broadcast and of the cheapest relay without limits.
    x = min(math.sqrt(best_s) * math.sqrt(stationary_s(nat_s, columns[0, A], cost_per_s)), best_s)
    cost, sender = fill(relays, x, x, order, no_plan)
    best_sender = -1
    if cost < best_cost:
        best_s, best_cost, best_sender = x, cost, sender
    low_s = shortest_useful_s(relays, best_s, best_cost)
    high_s = max(min(longest_s, best_cost / cost_per_s), best_s)
    if not (broadcast_unit_cost - columns[-1, A]) * snr_at(nat_s, high_s) >= columns[0, BETA_Q]:
        return best_s, math.nan  # The cut needs every relay to be cheaper than broadcast.

    tried, gap, cutoff = Tried(snr_at(nat_s, x), sender), _MIN_GAP, math.nan
    low_s, high_s = narrowed(relays, tried, low_s, high_s, best_cost)
    queue = queued(relays, low_s, high_s)
    cells = np.empty((len(queue.row) - queue.early + 1 + max_tries, COLUMNS))
    count = _first_cells(nat_s, queue, low_s, high_s, cells)
    for _ in range(max_tries):
        # An expensive marginal sender makes the cut's terms large, and their rounding with them.
        rounding = 8 * CANCELLATION * without_relays(relays, tried).M * tried.snr * x
        gap = min(max(gap, rounding / cost), _MAX_GAP)
        cutoff = best_cost * (1 - gap)
        count = _cut_cells(relays, queue, tried, cells[:count], cutoff)
        if count == 0:
            break
        k = _lowest(cells[:count])
        x = next_to_try_s(cells[k])
        cost, sender = fill(relays, x, cells[k, LOW + X], order, no_plan)
        if cost < best_cost:
            best_s, best_cost, best_sender = x, cost, sender
        tried = Tried(snr_at(nat_s, x), sender)
        count = mark_tried(cells, count, k, x, tried.snr)
    bound = cutoff if count == 0 else math.nan
    return _polished_s(relays, queue, best_s, best_sender, order, no_plan), bound
