"""The helpful devices of a scenario, and the best relay times at a fixed duration."""

import math
from typing import NamedTuple

import numpy as np

from ....basics.arrays import Floats, Ints
from ....basics.kernels import allocating_kernel, inlined, kernel
from ....formulations.offloading.scenarios.parameters import BUDGET, CIRCUIT, RECEIVE
from .problem import (
    CIRCUIT_COST,
    POWER,
    TABLE_ROWS,
    TOP_SNR,
    UNIT_COST,
    Constants,
    demand,
    derive,
    snr_at,
    stationary_s,
    threshold_s,
    time_terms,
)
from .sorting import rank

# Columns of `Relays.columns`, which has a row for each relay so that its numbers sit together.
A, D, BETA_Q, Q, E, H, GAMMA, COLUMNS = range(8)
# At a kink the last relay's budget ends with the content. It may be exceeded by this share, so
# that a rounding error is not left to the broadcast, which can be far more expensive.
_BUDGET_ROUNDING = 1e-13


class Relays(NamedTuple):
    """The devices that can be cheaper than broadcast at some allowed duration, by rising A_i.

    That order holds at every duration if all beta_i q_i are equal.
    """

    constants: Constants
    columns: Floats
    device: Ints
    has_fixed_order: bool


@allocating_kernel
def helpful_relays(settings: Floats, gains: Floats, devices: Floats) -> Relays:
    """One scenario's `Relays`."""
    size = gains.shape[1]
    # An allocator keeps one large block for the next solve, where it would return several to the
    # system, and touching fresh pages takes a third of a large group's time.
    block = np.empty((TABLE_ROWS + 2 + COLUMNS, size))
    table, spare = block[:TABLE_ROWS], block[TABLE_ROWS + 2 :].reshape((size, COLUMNS))
    device, row_of = block[TABLE_ROWS].view(np.int64), block[TABLE_ROWS + 1].view(np.int64)
    constants = derive(settings, gains, devices, time_terms(settings, devices), table)
    unit_cost, gamma = table[UNIT_COST], table[TOP_SNR]
    count = 0
    for i in range(size):
        if unit_cost[i] < constants.broadcast_unit_cost:
            gamma[count] = threshold_s(constants, table[TOP_SNR, i])
            if gamma[count] < math.inf:
                unit_cost[count], device[count] = unit_cost[i], i
                count += 1

    # Reading in order and writing whole rows misses the cache once a relay, not once a number.
    order = rank(unit_cost[:count])
    for row in range(count):
        row_of[order[row]] = row
    columns, has_fixed_order = spare[:count], True
    for k in range(count):
        row, i = row_of[k], device[k]
        columns[row, A], columns[row, D] = unit_cost[k], table[POWER, i]
        columns[row, BETA_Q], columns[row, Q] = table[CIRCUIT_COST, i], devices[CIRCUIT, i]
        columns[row, E], columns[row, H] = devices[BUDGET, i], devices[RECEIVE, i]
        columns[row, GAMMA], order[row] = gamma[k], i
        has_fixed_order &= table[CIRCUIT_COST, i] == table[CIRCUIT_COST, device[0]]
    return Relays(constants, columns, order, has_fixed_order)


@kernel
def broadcast_optimum(constants: Constants) -> tuple[float, float]:
    """The best duration with no relay, and its cost: a plan that is always feasible."""
    nat_s, unit_cost, cost_per_s, longest_s = constants
    duration_s = min(stationary_s(nat_s, unit_cost, cost_per_s), longest_s)
    return duration_s, unit_cost * demand(nat_s, duration_s) + cost_per_s * duration_s


@kernel
def shortest_useful_s(relays: Relays, duration_s: float, known_cost: float) -> float:
    """A duration, at most `duration_s`, below which every plan costs more than `known_cost`."""
    unit_cost = relays.columns[0, A] if len(relays.device) else relays.constants.broadcast_unit_cost
    while unit_cost * demand(relays.constants.nat_s, duration_s) < known_cost:
        duration_s *= 0.7  # phi grows exponentially, so a few steps are enough.
    return duration_s


@allocating_kernel
def _sort_by_cost(columns: Floats, inverse_snr: float, order: Ints) -> None:
    unit_costs = np.empty(len(order))
    for i in range(len(order)):
        unit_costs[i] = columns[i, A] + columns[i, BETA_Q] * inverse_snr
    for place, i in enumerate(rank(unit_costs)):
        order[place] = i


@inlined
def _order_by_cost(columns: Floats, inverse_snr: float, order: Ints) -> None:
    """Sort `order` by A_i + beta_i q_i / u. It seldom changes from one duration to the next."""
    previous = 0.0
    for i in order:
        unit_cost = columns[i, A] + columns[i, BETA_Q] * inverse_snr
        if unit_cost < previous:
            _sort_by_cost(columns, inverse_snr, order)
            return
        previous = unit_cost


@kernel
def fill(
    relays: Relays, duration_s: float, admitted_s: float, order: Ints, relay_s: Floats
) -> tuple[float, int]:
    """Proposition 1 with q_i, over the relays whose threshold is at most `admitted_s`.

    Returns the cost and the row of the relay that finishes the content, or -1 if the base station
    does. `order` holds the rows as last sorted. `relay_s` receives the times, unless it is empty.
    """
    (nat_s, broadcast_unit_cost, cost_per_s, _), columns, device, has_fixed_order = relays
    snr = snr_at(nat_s, duration_s)
    if snr == math.inf:
        return math.inf, -1
    if not has_fixed_order:
        _order_by_cost(columns, 1 / snr, order)
    cost, left_s = cost_per_s * duration_s, duration_s
    for i in order:
        relay_cost_per_s = snr * columns[i, A] + columns[i, BETA_Q]
        if relay_cost_per_s >= snr * broadcast_unit_cost:
            break
        if columns[i, GAMMA] > admitted_s:
            continue
        drawn_w = snr * columns[i, D] + columns[i, Q]
        spare_j = columns[i, E] - columns[i, H] * duration_s
        finishes = drawn_w * left_s <= spare_j + _BUDGET_ROUNDING * columns[i, E]
        time_s = left_s if finishes else max(spare_j, 0.0) / drawn_w
        if len(relay_s):
            relay_s[device[i]] = time_s
        cost += relay_cost_per_s * time_s
        left_s -= time_s
        if finishes:
            return cost, i
    return cost + snr * broadcast_unit_cost * left_s, -1
