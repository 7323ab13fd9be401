"""The optimum when every q_i is 0, in O(I log I).

Between two thresholds the eligible relays are fixed and the cost is convex in x. The sweep
admits relays in threshold order into a Fenwick tree over their price order, so the cost and its
slope at any x take one descent of the tree.
"""

import math
from typing import NamedTuple

import numpy as np

from ...basics.kernels import allocating_kernel, inlined, kernel
from ...scenarios.parameters import CIRCUIT, Floats
from .problem import demand, safe_bound, snr_at, stationary_s
from .relays import (
    GAMMA,
    A,
    D,
    E,
    H,
    Relays,
    broadcast_optimum,
    fill,
    helpful_relays,
    shortest_useful_s,
)
from .sorting import rank

# A relay can supply (E_i - h_i x) / d_i of phi. A tree node sums that at x = X_up, its growth
# as x shrinks, and both times A_i. Measured from X_up, no term is negative and none cancels.
_SUPPLY, _GROWTH, _SUPPLY_COST, _GROWTH_COST = range(4)
_CLOSED = 1e-14


class _Point(NamedTuple):
    """The cost at x, on the piece price * phi + linear * x + constant that holds there."""

    x: float
    cost: float
    slope: float
    price: float
    linear: float


@inlined
def _admit(relays: Relays, tree: Floats, i: int) -> None:
    columns = relays.columns
    spare_j = max(columns[i, E] - columns[i, H] * relays.constants.longest_s, 0.0)
    supply, growth = spare_j / columns[i, D], columns[i, H] / columns[i, D]
    node = i + 1
    while node < len(tree):
        tree[node, _SUPPLY] += supply
        tree[node, _GROWTH] += growth
        tree[node, _SUPPLY_COST] += supply * columns[i, A]
        tree[node, _GROWTH_COST] += growth * columns[i, A]
        node += node & -node


@kernel
def _evaluate(relays: Relays, tree: Floats, x: float) -> _Point:
    nat_s, price, cost_per_s, longest_s = relays.constants
    snr = snr_at(nat_s, x)
    left, early_s = snr * x, longest_s - x
    cost, growth, growth_cost = cost_per_s * x, 0.0, 0.0

    spent, step = 0, 1  # The cheapest `spent` relays use up their budgets.
    while step < len(tree):
        step *= 2
    while step := step // 2:
        node = spent + step
        if node >= len(tree):
            continue
        supply = tree[node, _SUPPLY] + tree[node, _GROWTH] * early_s
        if supply < left:
            spent, left = node, left - supply
            cost += tree[node, _SUPPLY_COST] + tree[node, _GROWTH_COST] * early_s
            growth += tree[node, _GROWTH]
            growth_cost += tree[node, _GROWTH_COST]

    if spent < len(relays.device):
        price = relays.columns[spent, A]
    linear = cost_per_s + max(price * growth - growth_cost, 0.0)
    slope = price * (snr - (snr + 1) * nat_s / x) + linear
    return _Point(x, cost + price * left, slope if snr < math.inf else -math.inf, price, linear)


@kernel
def _descend(relays: Relays, tree: Floats, left: _Point, right: _Point, known: float) -> _Point:
    """The minimum between a falling and a rising point, unless it cannot beat `known`.

    A piece's stationary point lands on a smooth minimum at once, and the crossing of the two
    tangents closes on a kink quadratically. Halving now and then guards against slow starts.
    """
    nat_s = relays.constants.nat_s
    for step in range(400):
        width = right.x - left.x
        back = (left.cost - right.cost + left.slope * width) / (left.slope - right.slope)
        floor = right.cost - right.slope * (back + _CLOSED * width)
        if floor >= known or width <= _CLOSED * right.x:
            break
        x, is_stationary, piece = right.x - back, False, right
        for piece in (right, left):
            flat_s = stationary_s(nat_s, piece.price, piece.linear)
            if left.x < flat_s < right.x:
                x, is_stationary = flat_s, True
                break
        if step % 4 == 3 or math.isnan(x):
            x, is_stationary = math.sqrt(left.x) * math.sqrt(right.x), False
        margin = 0.25 * _CLOSED * right.x
        point = _evaluate(relays, tree, min(max(x, left.x + margin), right.x - margin))
        if is_stationary and (point.price, point.linear) == (piece.price, piece.linear):
            return point
        left, right = (point, right) if point.slope < 0 else (left, point)
    return left if left.cost < right.cost else right


@allocating_kernel
def _best_duration(relays: Relays) -> tuple[float, float]:
    nat_s, _, cost_per_s, longest_s = relays.constants
    count = len(relays.device)
    best_s, best_cost = broadcast_optimum(relays.constants)
    if count == 0:
        return best_s, best_cost
    gamma = relays.columns[:, GAMMA].copy()
    by_threshold = rank(gamma)
    tree = np.zeros((count + 1, 4))
    shortest_s, least_price = shortest_useful_s(relays, best_s, best_cost), math.inf

    for place in range(count):
        i = by_threshold[place]
        _admit(relays, tree, i)
        least_price = min(least_price, relays.columns[i, A])
        low_s = max(gamma[i], shortest_s)
        high_s = gamma[by_threshold[place + 1]] if place + 1 < count else longest_s
        if cost_per_s * low_s >= best_cost:
            break
        if high_s < low_s or least_price * demand(nat_s, high_s) + cost_per_s * low_s >= best_cost:
            continue
        point = _evaluate(relays, tree, high_s)
        if point.slope > 0 and point.cost - point.slope * (high_s - low_s) < best_cost:
            left = _evaluate(relays, tree, low_s)
            point = left if left.slope >= 0 else _descend(relays, tree, left, point, best_cost)
        if point.cost < best_cost:
            best_s, best_cost = point.x, point.cost
    return best_s, best_cost


@allocating_kernel
def solve_rows(
    settings: Floats,
    gains: Floats,
    devices: Floats,
    duration_s: Floats,
    relay_s: Floats,
    lower_bound: Floats,
) -> int:
    """Solve each scenario that has a NaN duration and no q_i. Returns how many remain."""
    unsolved = 0
    for k in range(len(gains)):
        if not math.isnan(duration_s[k]):
            continue
        device = devices[min(k, len(devices) - 1)]
        if device[CIRCUIT].any():
            unsolved += 1
            continue
        relays = helpful_relays(settings[min(k, len(settings) - 1)], gains[k], device)
        x, cost = _best_duration(relays)
        filled_cost, _ = fill(relays, x, x, np.arange(len(relays.device)), relay_s[k])
        duration_s[k], lower_bound[k] = x, safe_bound(min(cost, filled_cost), gains.shape[2])
    return unsolved
