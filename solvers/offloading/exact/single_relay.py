"""The problem without its budgets, where one sender carries all of the content.

That is a relaxation, so its optimum is the true one whenever it keeps to the sender's budget,
as it nearly always does at the paper's parameters. It needs no sorting.
"""

import math

from ....basics.arrays import Floats
from ....basics.kernels import inlined, kernel
from ....formulations.offloading.scenarios.parameters import BUDGET, CIRCUIT, RECEIVE
from .problem import (
    CIRCUIT_COST,
    POWER,
    TOP_SNR,
    UNIT_COST,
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
_MAX_TRIES = 32
_BASE_STATION = -1
_DOMINATED = 2**63 - 1  # It sorts after the bits of any double.


@inlined
def _sort_key(
    table: Floats, i: int, min_cost: float, circuit_cost_per_s: float, top_snr: float
) -> int:
    """Device i's A_i as bits, unless the device that was just tried is as good in every way."""
    is_better = (table[CIRCUIT_COST, i] < circuit_cost_per_s) | (table[TOP_SNR, i] > top_snr)
    return (
        ordered_bits(table[UNIT_COST, i])
        if is_better & (table[UNIT_COST, i] >= min_cost)
        else _DOMINATED
    )


@inlined
def _next_to_try(table: Floats, min_cost: float, circuit_cost_per_s: float, top_snr: float) -> int:
    """The cheapest device from A_i = `min_cost` on with a lower beta_i q_i or a higher top SNR."""
    size = table.shape[1]
    least, cheapest = _DOMINATED, size
    for i in range(size):
        least = min(least, _sort_key(table, i, min_cost, circuit_cost_per_s, top_snr))
    for i in range(size):
        cheapest = min(
            cheapest,
            i if _sort_key(table, i, min_cost, circuit_cost_per_s, top_snr) == least else size,
        )
    return cheapest if least < _DOMINATED else _BASE_STATION


@inlined
def _free_optimum(constants: Constants, unit_cost: float, slope: float) -> tuple[float, float]:
    """The best duration and its SNR for a sender that its power limit does not hold back."""
    duration_s = min(stationary_s(constants.nat_s, unit_cost, slope), constants.longest_s)
    return duration_s, snr_at(constants.nat_s, duration_s)


@inlined
def _best_sender(constants: Constants, table: Floats) -> tuple[int, float, float, float]:
    """The sender, duration, SNR and cost; the cost is NaN if the tries ran out."""
    best = (_BASE_STATION, math.nan, math.nan, math.inf)
    unit_cost = circuit_cost_per_s = top_snr = 0.0
    for _ in range(_MAX_TRIES):
        i = _next_to_try(table, unit_cost, circuit_cost_per_s, top_snr)
        if i == _BASE_STATION or table[UNIT_COST, i] >= constants.broadcast_unit_cost:
            unit_cost, slope = constants.broadcast_unit_cost, constants.cost_per_s
            duration_s, snr = _free_optimum(constants, unit_cost, slope)
            cost = (unit_cost * snr + slope) * duration_s
            return (_BASE_STATION, duration_s, snr, cost) if cost <= best[3] else best

        unit_cost, circuit_cost_per_s = table[UNIT_COST, i], table[CIRCUIT_COST, i]
        slope = constants.cost_per_s + circuit_cost_per_s
        snr = top_snr = table[TOP_SNR, i]
        duration_s = threshold_s(constants, snr)
        if duration_s == math.inf:
            circuit_cost_per_s = 0.0  # No circuit cost makes up for being never eligible.
            continue
        if not unit_cost * (snr - (snr + 1) * constants.nat_s / duration_s) + slope >= 0:
            # The cost still falls at the threshold, so a higher top SNR would be of no use.
            free_s, free_snr = _free_optimum(constants, unit_cost, slope)
            if free_s > duration_s:
                duration_s, snr = free_s, free_snr
            top_snr = math.inf
        cost = (unit_cost * snr + slope) * duration_s
        if cost < best[3]:
            best = (i, duration_s, snr, cost)
        if top_snr == math.inf and circuit_cost_per_s == 0:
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
