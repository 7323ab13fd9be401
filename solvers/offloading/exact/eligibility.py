"""The order in which relays become eligible, over the durations that may hold the optimum."""

import math
from typing import NamedTuple

import numpy as np

from ....basics.arrays import Floats, Ints
from ....basics.kernels import allocating_kernel, inlined
from .cells import COLUMNS, HIGH, LOW, lower_bound_of, set_end
from .cut import Cut, Tried, apply, with_relay, without_relays
from .problem import ordered_bits, snr_at
from .relays import GAMMA, Relays
from .sorting import rank

_BUCKETS = 256  # Enough to rule out most of the range, with sums that stay in the cache.


class Queue(NamedTuple):
    """Relays' rows and thresholds: the `early` that are eligible throughout, then by threshold."""

    row: Ints
    threshold_s: Floats
    early: int


@allocating_kernel
def queued(relays: Relays, low_s: float, high_s: float) -> Queue:
    """The queue of the relays that are eligible by `high_s`."""
    size = len(relays.device)
    row, threshold_s = np.empty(size, np.int64), np.empty(size)
    early, late = 0, size  # The two kinds fill the arrays from opposite ends.
    for i in range(size):
        gamma = relays.columns[i, GAMMA]
        if gamma <= low_s:
            row[early], threshold_s[early], early = i, gamma, early + 1
        elif gamma <= high_s:
            late -= 1
            row[late], threshold_s[late] = i, gamma
    order = rank(threshold_s[late:])
    for k in range(len(order)):  # In place, as an allocation costs more than a small group's sort.
        order[k] = row[late + order[k]]
    for k, i in enumerate(order):
        row[early + k], threshold_s[early + k] = i, relays.columns[i, GAMMA]
    return Queue(row[: early + len(order)], threshold_s[: early + len(order)], early)


@inlined
def admitting(cut: Cut, relays: Relays, tried: Tried, queue: Queue, duration_s: float) -> Cut:
    """The cut with the queue's next relays, as far as they are eligible at that duration."""
    while cut.admitted < len(queue.row) and queue.threshold_s[cut.admitted] <= duration_s:
        cut = with_relay(cut, relays, tried, queue.row[cut.admitted])
    return cut


@allocating_kernel
def narrowed(
    relays: Relays, tried: Tried, low_s: float, high_s: float, known_cost: float
) -> tuple[float, float]:
    """A large group's range, less the ends in which the cut shows nothing below `known_cost`.

    Thresholds go into buckets, whose relays count as eligible throughout. That reads the relays in
    order, where sorting them all by threshold would miss the cache for each.
    """
    if len(relays.device) <= _BUCKETS:
        return low_s, high_s
    first = ordered_bits(low_s)
    step = (ordered_bits(high_s) - first) // _BUCKETS + 1
    sums, nothing = np.zeros((_BUCKETS, 4)), Cut(0.0, 0.0, 0.0, 0.0, 0)
    for i in range(len(relays.device) if tried.sender < 0 else tried.sender):
        bucket = max(ordered_bits(relays.columns[i, GAMMA]) - first, 0) // step
        if bucket < _BUCKETS:
            terms = with_relay(nothing, relays, tried, i)[:4]
            for k in range(4):
                sums[bucket, k] += terms[k]

    nat_s, cell = relays.constants.nat_s, np.empty(COLUMNS)
    cut, start_s, from_s, to_s = without_relays(relays, tried), low_s, math.inf, high_s
    for bucket in range(_BUCKETS):
        more = sums[bucket]
        cut = Cut(cut[0] + more[0], cut[1] + more[1], cut[2] + more[2], cut[3] + more[3], 0)
        end_s = min(np.int64(first + (bucket + 1) * step).view(np.float64), high_s)
        set_end(cell, LOW, start_s, snr_at(nat_s, start_s))
        set_end(cell, HIGH, end_s, snr_at(nat_s, end_s))
        apply(cut, nat_s, cell, tried.sender)
        if not lower_bound_of(cell) >= known_cost:
            from_s, to_s = min(from_s, start_s), end_s
        start_s = end_s
    return min(from_s, to_s), to_s
