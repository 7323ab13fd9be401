"""A scenario as the kernels see it, and the one-dimensional problem that all of them meet."""

import math
from typing import NamedTuple

from jotrd.formulations.coefficients import THRESHOLD_ROUNDING
from jotrd.scenarios.compiled import inlined, kernel
from jotrd.scenarios.parameters import (
    BANDWIDTH,
    BS_CIRCUIT,
    BS_GAIN,
    BS_WEIGHT,
    BUDGET,
    CIRCUIT,
    CONTENT,
    D2D_GAIN,
    DEADLINE,
    LIMIT_INCLUDES,
    LINK_WEIGHT,
    MAX_POWER,
    NOISE,
    RECEIVE,
    WEIGHT,
    Floats,
)

# Rows of the table of device coefficients: A_i, d_i, beta_i q_i and the top SNR that P_i allows.
PRICE, POWER, CIRCUIT_PRICE, TOP_SNR, TABLE_ROWS = range(5)
# Taken off each lower bound for the rounding in its own arithmetic.
BOUND_ROUNDING = 1e-12


class Constants(NamedTuple):
    """tau, A_0, C and X_up of docs/model.md."""

    nat_s: float
    broadcast_price: float
    time_price: float
    longest_s: float


@inlined
def derive(settings: Floats, gains: Floats, devices: Floats, table: Floats) -> Constants:
    """Fill `table` for one scenario. A device that can never relay gets an infinite price."""
    noise_w, bs_weight = settings[NOISE], settings[BS_WEIGHT]
    counted = settings[LIMIT_INCLUDES]
    least_gain, longest_s = math.inf, settings[DEADLINE]
    time_price = bs_weight * settings[BS_CIRCUIT] + settings[LINK_WEIGHT]
    for i in range(table.shape[1]):
        power_w = noise_w / gains[D2D_GAIN, i]
        top_snr = (devices[MAX_POWER, i] - counted * devices[CIRCUIT, i]) / power_w
        price = bs_weight * (noise_w / gains[BS_GAIN, i]) + devices[WEIGHT, i] * power_w
        table[PRICE, i] = price if top_snr > 0 else math.inf
        table[POWER, i], table[TOP_SNR, i] = power_w, top_snr
        table[CIRCUIT_PRICE, i] = devices[WEIGHT, i] * devices[CIRCUIT, i]
        least_gain = min(least_gain, gains[BS_GAIN, i])
        time_price += devices[WEIGHT, i] * devices[RECEIVE, i]
        if devices[RECEIVE, i] * longest_s > devices[BUDGET, i]:
            longest_s = devices[BUDGET, i] / devices[RECEIVE, i]
    nat_s = settings[CONTENT] * math.log(2) / settings[BANDWIDTH]
    return Constants(nat_s, bs_weight * (noise_w / least_gain), time_price, longest_s)


@inlined
def threshold_s(constants: Constants, top_snr: float) -> float:
    """Gamma_i, equation (24), or infinity if it lies beyond X_up."""
    duration_s = constants.nat_s / math.log1p(top_snr)
    if duration_s <= constants.longest_s * (1 + THRESHOLD_ROUNDING):
        return min(duration_s, constants.longest_s)
    return math.inf


@inlined
def demand(nat_s: float, duration_s: float) -> float:
    """phi(x) = x u(x): the SNR-seconds that the content needs."""
    return duration_s * math.expm1(nat_s / duration_s)


@kernel
def stationary_s(nat_s: float, price: float, slope: float) -> float:
    """The x that minimises price * phi(x) + slope * x; infinite if it falls for ever.

    With t = tau / x this solves (t - 1) e^t + 1 = slope / price, which is equation (42). It
    works on t itself because 1 + W(.) loses all its digits at low rates.
    """
    ratio = slope / price
    if not ratio > 0:
        return math.inf
    if ratio < 0.5:
        p = math.sqrt(2 * ratio)  # The series of 1 + W about its branch point.
        t = p * (1 - p * (1 / 3 - p * (11 / 72 - p * (43 / 540 - p * (769 / 17280)))))
        if p < 0.005:
            return nat_s / t
    else:
        log = math.log(1 + (min(ratio, 1e308) - 1) / math.e)  # Winitzki's estimate of W.
        t = 1 + log * (1 - math.log(1 + log) / (2 + log))
    for _ in range(2):  # Halley's method triples the digits, and either start has nearly two.
        step = (t - 1 + (1 - min(ratio, 1e308)) * math.exp(-t)) / t
        t -= step / (1 - step * (t + 1) / (2 * t))
    return nat_s / t
