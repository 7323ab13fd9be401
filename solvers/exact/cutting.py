"""The optimum when all beta_i q_i are equal, by cutting planes.

Trying one duration gives a multiplier, and with it one pass over the relays bounds the cost between
every pair of thresholds. A few such passes do at any group size.
"""

import math

import numpy as np

from ...basics.kernels import allocating_kernel, kernel
from ...scenarios.parameters import Floats
from .cells import COLUMNS, HIGH, LOW, X, copy_cell, floor, mark_tried, next_to_try_s, set_end
from .cut import CANCELLATION, Tried, apply, without_relays
from .eligibility import Queue, admitting, narrowed, queued
from .problem import safe_bound, snr_at, stationary_s
from .relays import BETA_Q, A, Relays, broadcast_optimum, fill, helpful_relays, shortest_useful_s

_MOST_TRIES = 60
_CLOSED, _WIDEST_GAP = 1e-13, 1e-12


@kernel
def _first_cells(
    relays: Relays,
    queue: Queue,
    tried: Tried,
    low_s: float,
    high_s: float,
    cells: Floats,
    enough: float,
) -> int:
    """Write the cells between thresholds whose floor is not `enough`, and return their number."""
    nat_s, cut = relays.constants.nat_s, without_relays(relays, tried)
    count, snr = 0, snr_at(nat_s, low_s)
    while True:
        cut = admitting(cut, relays, tried, queue, low_s)
        set_end(cells[count], LOW, low_s, snr)
        # The last cell may be a single point, as a relay may become eligible exactly at X_up.
        is_last = cut.admitted == len(queue.row)
        low_s = high_s if is_last else queue.threshold_s[cut.admitted]
        snr = snr_at(nat_s, low_s)
        set_end(cells[count], HIGH, low_s, snr)
        apply(cut, nat_s, cells[count], tried.sender)
        count += not floor(cells[count]) >= enough
        if is_last:
            return count


@kernel
def _cut_cells(relays: Relays, queue: Queue, tried: Tried, cells: Floats, enough: float) -> int:
    """Cut each cell, move up those whose floor is not yet `enough`, and return their number."""
    count, cut = 0, without_relays(relays, tried)
    for k in range(len(cells)):
        cut = admitting(cut, relays, tried, queue, cells[k, LOW + X])
        apply(cut, relays.constants.nat_s, cells[k], tried.sender)
        if not floor(cells[k]) >= enough:
            copy_cell(cells, k, count)
            count += 1
    return count


@kernel
def _lowest(cells: Floats) -> int:
    lowest, least = 0, math.inf
    for k in range(len(cells)):
        bound = floor(cells[k])
        if bound < least:
            lowest, least = k, bound
    return lowest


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
    x = min(math.sqrt(best_s) * math.sqrt(stationary_s(nat_s, columns[0, A], cost_per_s)), best_s)
    cost, sender = fill(relays, x, x, order, no_plan)
    if cost < best_cost:
        best_s, best_cost = x, cost
    low_s = shortest_useful_s(relays, best_s, best_cost)
    high_s = max(min(longest_s, best_cost / cost_per_s), best_s)
    if not (broadcast_unit_cost - columns[-1, A]) * snr_at(nat_s, high_s) >= columns[0, BETA_Q]:
        return best_s, math.nan  # The cut needs every relay to undercut broadcast throughout.

    tried, count, gap = Tried(snr_at(nat_s, x), sender), 0, _CLOSED
    low_s, high_s = narrowed(relays, tried, low_s, high_s, best_cost)
    queue = queued(relays, low_s, high_s)
    cells = np.empty((len(queue.row) - queue.early + 1 + _MOST_TRIES, COLUMNS))
    for tries in range(min(max_tries, _MOST_TRIES)):
        # A dear marginal sender makes the cut's terms large, and their rounding with them.
        outlay = without_relays(relays, tried).price * tried.snr * x
        gap = min(max(gap, 8 * CANCELLATION * outlay / cost), _WIDEST_GAP)
        enough = best_cost * (1 - gap)
        if tries == 0:
            count = _first_cells(relays, queue, tried, low_s, high_s, cells, enough)
        else:
            count = _cut_cells(relays, queue, tried, cells[:count], enough)
        if count == 0:
            return best_s, enough
        k = _lowest(cells[:count])
        x = next_to_try_s(cells[k])
        cost, sender = fill(relays, x, cells[k, LOW + X], order, no_plan)
        if cost < best_cost:
            best_s, best_cost = x, cost
        tried = Tried(snr_at(nat_s, x), sender)
        count = mark_tried(cells, count, k, x, tried.snr)
    return best_s, math.nan


@allocating_kernel
def solve_rows(
    settings: Floats,
    gains: Floats,
    devices: Floats,
    duration_s: Floats,
    relay_s: Floats,
    lower_bound: Floats,
    max_tries: int,
) -> int:
    """Solve each scenario that has a NaN duration, if the cuts close. Returns how many remain."""
    unsolved = 0
    for k in range(len(gains)):
        if not math.isnan(duration_s[k]):
            continue
        relays = helpful_relays(
            settings[min(k, len(settings) - 1)], gains[k], devices[min(k, len(devices) - 1)]
        )
        x, bound = best_duration(relays, max_tries)
        if math.isnan(bound):
            unsolved += 1
            continue
        cost, _ = fill(relays, x, x, np.arange(len(relays.device)), relay_s[k])
        duration_s[k], lower_bound[k] = x, safe_bound(min(bound, cost), gains.shape[2])
    return unsolved
