"""The problem without its budgets, where one sender carries all of the content.

That is a relaxation, so its optimum is the true one whenever it keeps to the sender's budget,
as it nearly always does at the paper's parameters. It needs no sorting.
"""

import math

from ...basics.kernels import inlined, kernel
from ...scenarios.parameters import BUDGET, CIRCUIT, RECEIVE, Floats
from .problem import (
    CIRCUIT_PRICE,
    POWER,
    PRICE,
    TOP_SNR,
    Constants,
    derive,
    ordered_bits,
    safe_bound,
    snr_at,
    stationary_s,
    threshold_s,
    time_terms,
)

# Each try reads every device. Random groups need about log(I); the cap keeps the worst linear.
_MOST_TRIES = 32
_BASE_STATION = -1
_NO_BID = 2**63 - 1


@inlined
def _bid(table: Floats, i: int, floor: float, circuit_cost_per_s: float, reach: float) -> int:
    """Device i's price, or the highest bid if it is no better than the one just tried."""
    has_edge = (table[CIRCUIT_PRICE, i] < circuit_cost_per_s) | (table[TOP_SNR, i] > reach)
    return ordered_bits(table[PRICE, i]) if has_edge & (table[PRICE, i] >= floor) else _NO_BID


@inlined
def _next_to_try(table: Floats, floor: float, circuit_cost_per_s: float, reach: float) -> int:
    """The cheapest device from price `floor` on that has a lower circuit cost or more reach."""
    size = table.shape[1]
    least, cheapest = _NO_BID, size
    for i in range(size):
        least = min(least, _bid(table, i, floor, circuit_cost_per_s, reach))
    for i in range(size):
        cheapest = min(
            cheapest, i if _bid(table, i, floor, circuit_cost_per_s, reach) == least else size
        )
    return cheapest if least < _NO_BID else _BASE_STATION


@inlined
def _free_optimum(constants: Constants, price: float, slope: float) -> tuple[float, float]:
    """The best duration and its SNR for a sender that its power limit does not hold back."""
    duration_s = min(stationary_s(constants.nat_s, price, slope), constants.longest_s)
    return duration_s, snr_at(constants.nat_s, duration_s)


@inlined
def _best_sender(constants: Constants, table: Floats) -> tuple[int, float, float, float]:
    """The sender, duration, SNR and cost; the cost is NaN if the tries ran out."""
    best = (_BASE_STATION, math.nan, math.nan, math.inf)
    price = circuit_cost_per_s = reach = 0.0
    for _ in range(_MOST_TRIES):
        i = _next_to_try(table, price, circuit_cost_per_s, reach)
        if i == _BASE_STATION or table[PRICE, i] >= constants.broadcast_unit_cost:
            price, slope = constants.broadcast_unit_cost, constants.cost_per_s
            duration_s, snr = _free_optimum(constants, price, slope)
            cost = (price * snr + slope) * duration_s
            return (_BASE_STATION, duration_s, snr, cost) if cost <= best[3] else best

        price, circuit_cost_per_s = table[PRICE, i], table[CIRCUIT_PRICE, i]
        slope = constants.cost_per_s + circuit_cost_per_s
        snr = reach = table[TOP_SNR, i]
        duration_s = threshold_s(constants, snr)
        if duration_s == math.inf:
            circuit_cost_per_s = 0.0  # No circuit cost makes up for being out of reach.
            continue
        if not price * (snr - (snr + 1) * constants.nat_s / duration_s) + slope >= 0:
            # The cost still falls at the threshold, so more reach would be of no use.
            free_s, free_snr = _free_optimum(constants, price, slope)
            if free_s > duration_s:
                duration_s, snr = free_s, free_snr
            reach = math.inf
        cost = (price * snr + slope) * duration_s
        if cost < best[3]:
            best = (i, duration_s, snr, cost)
        if reach == math.inf and circuit_cost_per_s == 0:
            return best
    return (_BASE_STATION, math.nan, math.nan, math.nan)


@kernel
def solve_rows(
    settings: Floats,
    gains: Floats,
    devices: Floats,
    duration_s: Floats,
    relay_s: Floats,
    lower_bound: Floats,
    table: Floats,
) -> int:
    """Solve the scenarios that one sender can serve; `relay_s` arrives as zeros.

    The others get a NaN duration. Returns how many those are.
    """
    unsolved, terms = 0, (0.0, 0.0)
    for k in range(len(gains)):
        setting, device = settings[min(k, len(settings) - 1)], devices[min(k, len(devices) - 1)]
        if k < max(len(settings), len(devices)):  # A batch usually shares these.
            terms = time_terms(setting, device)
        constants = derive(setting, gains[k], device, terms, table)
        i, x, snr, cost = _best_sender(constants, table)
        if i != _BASE_STATION:
            drawn_w = snr * table[POWER, i] + device[CIRCUIT, i] + device[RECEIVE, i]
            if drawn_w * x <= device[BUDGET, i]:
                relay_s[k, i] = x
            else:
                x = math.nan
        duration_s[k], lower_bound[k] = x, safe_bound(cost, gains.shape[2])
        unsolved += math.isnan(x)
    return unsolved
