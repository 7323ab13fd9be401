"""Branch and bound on the duration, for any q_i. docs/methods.md derives the bound."""

import heapq
import math
from typing import NamedTuple

import numpy as np

from ....basics.arrays import Floats, Ints
from ....basics.kernels import allocating_kernel, inlined, kernel
from .problem import demand, snr_at, stationary_s
from .relays import BETA_Q, GAMMA, A, D, E, H, Q, Relays, fill, shortest_useful_s
from .sorting import rank

TARGET_GAP = 1e-10  # A tenth of the tolerance to which plans are feasible.
# The bound is a difference, so this share of its terms is taken off for safety. It is ten times
# what the certificate's checker takes, so that the checker always proves at least as much.
_CANCELLATION = 1e-13


class Branch(NamedTuple):
    """No plan with low_s <= x < high_s costs less than `bound`, as the two multipliers show."""

    bound: float
    low_s: float
    high_s: float
    multiplier: float
    offset: float


@kernel
def _bound(relays: Relays, low_s: float, high_s: float, marginal: int) -> tuple[Branch, float]:
    """The dual bound with the multipliers of relay `marginal`, and the x where it is least."""
    (nat_s, broadcast_unit_cost, cost_per_s, _), columns, _, has_fixed_order = relays
    low_snr, high_snr = snr_at(nat_s, low_s), snr_at(nat_s, high_s)
    multiplier, offset = broadcast_unit_cost, 0.0
    if marginal >= 0:
        multiplier = columns[marginal, A]
        offset = min(columns[marginal, BETA_Q], (broadcast_unit_cost - multiplier) * high_snr)
    width = high_s - low_s
    curvature = math.tanh((nat_s / low_s - nat_s / high_s + 2 * math.log(high_s / low_s)) / 4)

    low_saving = high_saving = chord_error = 0.0
    for i in range(len(columns)):
        margin, circuit_margin = multiplier - columns[i, A], offset - columns[i, BETA_Q]
        if margin <= 0 and (has_fixed_order or margin + offset / high_snr <= 0):
            break  # No relay from here on is cheaper than the marginal one.
        if columns[i, GAMMA] >= high_s and width > 0:
            continue
        d, q, h = columns[i, D], columns[i, Q], columns[i, H]
        low_value = max(margin + circuit_margin / low_snr, 0.0) / (d + q / low_snr)
        high_value = max(margin + circuit_margin / high_snr, 0.0) / (d + q / high_snr)
        budget_j = min(columns[i, E], (low_snr * d + q + h) * high_s)
        low_saving += low_value * (budget_j - h * low_s)
        high_saving += high_value * (budget_j - h * high_s)
        chord_error += abs(high_value - low_value) * (
            curvature * (budget_j - h * low_s) + h * width / 4
        )

    saving_slope = (high_saving - low_saving) / width if width > 0 else 0.0
    x = min(max(stationary_s(nat_s, multiplier, cost_per_s + offset - saving_slope), low_s), high_s)
    gross_cost = multiplier * demand(nat_s, x) + (cost_per_s + offset) * x
    saving = low_saving + saving_slope * (x - low_s) + chord_error
    bound = gross_cost * (1 - _CANCELLATION) - saving - _CANCELLATION * (low_saving + high_saving)
    return Branch(bound if bound > 0 else 0.0, low_s, high_s, multiplier, offset), x


@inlined
def _middle(low_s: float, high_s: float) -> float:
    return math.sqrt(low_s) * math.sqrt(high_s)


@kernel
def _examine(
    relays: Relays, low_s: float, high_s: float, order: Ints, no_plan: Floats, known_cost: float
) -> tuple[Branch, float, float]:
    """An interval's node, with a duration worth trying and its cost."""
    admitted_s = np.nextafter(high_s, 0.0) if low_s < high_s else high_s
    _, marginal = fill(relays, _middle(low_s, high_s), admitted_s, order, no_plan)
    node, x = _bound(relays, low_s, high_s, marginal)
    if node.bound >= known_cost * (1 - TARGET_GAP):
        return node, x, math.inf
    # Beside a kink the multipliers at the minimum prove more than those at the middle.
    _, other = fill(relays, x, admitted_s, order, no_plan)
    if other != marginal:
        second, _ = _bound(relays, low_s, high_s, other)
        node = second if second.bound > node.bound else node
    return node, x, fill(relays, x, x, order, no_plan)[0]


@inlined
def _split_point(thresholds_s: Floats, low_s: float, high_s: float) -> float:
    """The median threshold inside the interval, or else its middle."""
    first = np.searchsorted(thresholds_s, low_s, side="right")
    end = np.searchsorted(thresholds_s, high_s)
    return thresholds_s[(first + end) // 2] if first < end else _middle(low_s, high_s)


@allocating_kernel
def search(relays: Relays, start_s: float, max_nodes: int) -> tuple[float, list[Branch]]:
    """The best duration, and a heap of nodes that covers every duration worth having.

    The heap's first node holds the lower bound. A good `start_s` keeps the heap small.
    """
    order, longest_s = np.arange(len(relays.device)), relays.constants.longest_s
    gamma = relays.columns[:, GAMMA].copy()
    thresholds_s = gamma[rank(gamma)]
    no_plan = np.empty(0)
    best_s, best_cost = start_s, fill(relays, start_s, start_s, order, no_plan)[0]
    shortest_s = shortest_useful_s(relays, best_s, best_cost)

    # X_up is an interval of its own, as a relay may become eligible exactly there.
    pending = [(longest_s, longest_s)]
    for low_s, high_s in ((shortest_s, start_s), (start_s, longest_s)):
        if low_s < high_s:
            pending.append((low_s, high_s))
    cheapest = relays.columns[0, A] if len(order) else relays.constants.broadcast_unit_cost
    heap = [
        Branch(
            cheapest * demand(relays.constants.nat_s, shortest_s), 0.0, shortest_s, cheapest, 0.0
        )
    ]
    while True:
        while pending:
            low_s, high_s = pending.pop()
            node, x, cost = _examine(relays, low_s, high_s, order, no_plan, best_cost)
            if cost < best_cost:
                best_s, best_cost = x, cost
            heapq.heappush(heap, node)
        bound, low_s, high_s, _, _ = heap[0]
        split_s = _split_point(thresholds_s, low_s, high_s)
        is_closed = bound >= best_cost * (1 - TARGET_GAP)
        if is_closed or len(heap) >= max_nodes or not low_s < split_s < high_s:
            return best_s, heap
        heapq.heappop(heap)
        pending.append((low_s, split_s))
        pending.append((split_s, high_s))
