"""The problem without its budgets, where one sender carries all of the content.

That is a relaxation, so its optimum is the true one whenever it keeps to the sender's budget,
as it nearly always does at the paper's parameters. It needs no sorting.
"""

import math

from jotrd.scenarios.compiled import inlined, kernel
from jotrd.scenarios.parameters import BUDGET, CIRCUIT, RECEIVE, Floats
from jotrd.solvers.exact.problem import (
    BOUND_ROUNDING,
    CIRCUIT_PRICE,
    POWER,
    PRICE,
    TOP_SNR,
    Constants,
    derive,
    stationary_s,
    threshold_s,
)

# Each try reads every device. Random groups need about log(I); the cap keeps the worst linear.
_MOST_TRIES = 32
_BASE_STATION = -1


@inlined
def _cheapest(table: Floats, ceiling: float) -> int:
    cheapest = _BASE_STATION
    for i in range(table.shape[1]):
        if table[PRICE, i] < ceiling:
            cheapest, ceiling = i, table[PRICE, i]
    return cheapest


@inlined
def _strike_out(table: Floats, circuit_price: float, top_snr: float) -> None:
    """Strike out each device that beats the one just tried in neither circuit cost nor reach."""
    for i in range(table.shape[1]):
        beaten = (table[CIRCUIT_PRICE, i] >= circuit_price) & (table[TOP_SNR, i] <= top_snr)
        table[PRICE, i] = math.inf if beaten else table[PRICE, i]


@inlined
def _free_optimum(constants: Constants, price: float, slope: float) -> tuple[float, float]:
    """The best duration and its SNR for a sender that its power limit does not hold back."""
    duration_s = min(stationary_s(constants.nat_s, price, slope), constants.longest_s)
    return duration_s, math.expm1(constants.nat_s / duration_s)


@inlined
def _best_sender(constants: Constants, table: Floats) -> tuple[int, float, float, float]:
    """The sender, duration, SNR and cost; the cost is NaN if the tries ran out."""
    best = (_BASE_STATION, math.nan, math.nan, math.inf)
    for _ in range(_MOST_TRIES):
        i = _cheapest(table, constants.broadcast_price)
        if i == _BASE_STATION:
            price, slope = constants.broadcast_price, constants.time_price
            duration_s, snr = _free_optimum(constants, price, slope)
            cost = (price * snr + slope) * duration_s
            return (i, duration_s, snr, cost) if cost <= best[3] else best

        price, slope = table[PRICE, i], constants.time_price + table[CIRCUIT_PRICE, i]
        snr = reach = table[TOP_SNR, i]
        duration_s = threshold_s(constants, snr)
        if duration_s == math.inf:
            _strike_out(table, 0.0, reach)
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
        if reach == math.inf and table[CIRCUIT_PRICE, i] == 0:
            return best
        _strike_out(table, table[CIRCUIT_PRICE, i], reach)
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
    unsolved = 0
    for k in range(len(gains)):
        device = devices[min(k, len(devices) - 1)]
        constants = derive(settings[min(k, len(settings) - 1)], gains[k], device, table)
        i, x, snr, cost = _best_sender(constants, table)
        if i != _BASE_STATION:
            drawn_w = snr * table[POWER, i] + device[CIRCUIT, i] + device[RECEIVE, i]
            if drawn_w * x <= device[BUDGET, i]:
                relay_s[k, i] = x
            else:
                x = math.nan
        duration_s[k], lower_bound[k] = x, cost * (1 - BOUND_ROUNDING)
        unsolved += math.isnan(x)
    return unsolved
