"""A scenario as the kernels see it, and the one-dimensional problem that all of them meet."""

import math
from typing import NamedTuple

import numpy as np

from ....basics.arrays import Floats
from ....basics.kernels import inlined
from ....formulations.offloading.coefficients import THRESHOLD_ROUNDING
from ....formulations.offloading.scenarios.parameters import (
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
)

# Rows of the table of device coefficients: A_i, d_i, beta_i q_i and the top SNR that P_i allows.
UNIT_COST, POWER, CIRCUIT_COST, TOP_SNR, TABLE_ROWS = range(5)


class Constants(NamedTuple):
    """tau, A_0, C and X_up of docs/model.md."""

    nat_s: float
    broadcast_unit_cost: float
    cost_per_s: float
    longest_s: float


@inlined
def ordered_bits(value: float) -> int:
    """The bits of a positive double, which sort as it does and, unlike it, vectorise in min."""
    return int(np.float64(value).view(np.int64))


@inlined
def safe_bound(cost: float, devices: int) -> float:
    """A computed minimum, less what rounding in it and in a sum over the devices could add."""
    # A sum loses up to two units in the last place for each term; 1e-12 covers everything else.
    return cost * (1 - max(1e-12, 4e-16 * devices))


@inlined
def time_terms(settings: Floats, devices: Floats) -> tuple[float, float]:
    """C and X_up, which do not depend on the gains."""
    cost_per_s = settings[BS_WEIGHT] * settings[BS_CIRCUIT] + settings[LINK_WEIGHT]
    longest_s = settings[DEADLINE]
    for i in range(devices.shape[1]):
        cost_per_s += devices[WEIGHT, i] * devices[RECEIVE, i]
        if devices[RECEIVE, i] > 0:  # It must round as `Coefficients` does, so it divides too.
            longest_s = min(longest_s, devices[BUDGET, i] / devices[RECEIVE, i])
    return cost_per_s, longest_s


@inlined
def derive(
    settings: Floats, gains: Floats, devices: Floats, terms: tuple[float, float], table: Floats
) -> Constants:
    """Fill `table` for one scenario. A device that can never relay gets an infinite A_i."""
    noise_w, bs_weight = settings[NOISE], settings[BS_WEIGHT]
    counted, per_noise, highest = settings[LIMIT_INCLUDES], 1 / noise_w, 0
    for i in range(table.shape[1]):
        power_w = noise_w / gains[D2D_GAIN, i]
        headroom_w = devices[MAX_POWER, i] - counted * devices[CIRCUIT, i]
        top_snr = headroom_w * (gains[D2D_GAIN, i] * per_noise)
        unicast_unit_cost = bs_weight * (noise_w / gains[BS_GAIN, i])
        unit_cost = unicast_unit_cost + devices[WEIGHT, i] * power_w
        table[UNIT_COST, i] = unit_cost if (top_snr > 0) & (unit_cost < math.inf) else math.inf
        table[POWER, i], table[TOP_SNR, i] = power_w, top_snr
        table[CIRCUIT_COST, i] = devices[WEIGHT, i] * devices[CIRCUIT, i]
        highest = max(highest, ordered_bits(unicast_unit_cost))
    nat_s = settings[CONTENT] * math.log(2) / settings[BANDWIDTH]
    return Constants(nat_s, np.int64(highest).view(np.float64), terms[0], terms[1])


@inlined
def snr_at(nat_s: float, duration_s: float) -> float:
    """u(x). Plain exp is faster than expm1, and as exact at ordinary rates."""
    nats = nat_s / duration_s
    # From about ln 2 on, the subtraction loses at most one bit.
    return math.exp(nats) - 1 if nats > 0.7 else math.expm1(nats)


@inlined
def threshold_s(constants: Constants, top_snr: float) -> float:
    """Gamma_i, equation (24), or infinity if it lies beyond X_up."""
    duration_s = constants.nat_s / (math.log(1 + top_snr) if top_snr > 1 else math.log1p(top_snr))
    if duration_s <= constants.longest_s * (1 + THRESHOLD_ROUNDING):
        return min(duration_s, constants.longest_s)
    return math.inf


@inlined
def demand(nat_s: float, duration_s: float) -> float:
    """phi(x) = x u(x): the SNR-seconds that the content needs."""
    return duration_s * snr_at(nat_s, duration_s)


def _stationary_table() -> Floats:
    """The root t below, at even steps of log(ratio), by inverting the explicit ratio(t)."""
    t = np.geomspace(1e-3, 720, 20_000)
    log_ratio = t + np.log(t + np.expm1(-t))
    return np.asarray(np.interp(np.arange(_MIN_LOG, 711, 1 / _STEPS_PER_LOG), log_ratio, t))


# The table runs from just below the ratio 1e-5, where the series ends, to the largest double.
_MIN_LOG, _STEPS_PER_LOG = -12, 16
_STATIONARY_NATS = _stationary_table()


@inlined
def stationary_s(nat_s: float, unit_cost: float, slope: float) -> float:
    """The x that minimises unit_cost * phi(x) + slope * x; infinite if it never stops falling.

    With t = tau / x this solves (t - 1) e^t + 1 = slope / unit_cost, which is equation (42). It
    works on t itself because 1 + W(.) loses all its digits at low rates.
    """
    ratio = min(slope / unit_cost, 1e308)
    if not ratio > 0:
        return math.inf
    if ratio < 1e-5:  # Here the series is exact to about 12 digits.
        p = math.sqrt(2 * ratio)  # The series of 1 + W about its branch point.
        return nat_s / (p * (1 - p * (1 / 3 - p * (11 / 72 - p * (43 / 540 - p * 769 / 17280)))))
    place = (math.log(ratio) - _MIN_LOG) * _STEPS_PER_LOG
    below, above = _STATIONARY_NATS[int(place)], _STATIONARY_NATS[int(place) + 1]
    t: float = below + (above - below) * (place - int(place))
    # The table is good to four digits, and one step of Halley's method triples them.
    residual = t - 1 + (1 - ratio) * math.exp(-t)
    return nat_s / (t - 2 * t * residual / (2 * t * t - residual * (t + 1)))
