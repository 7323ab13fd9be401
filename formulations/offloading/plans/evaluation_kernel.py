"""The paper's equations (1)-(11), compiled: the one place where a plan's cost is worked out."""

import math

from ....basics.arrays import Floats
from ....basics.kernels import inlined, kernel
from ..scenarios.parameters import (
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

# Columns of `totals`, one row for each scenario.
COST, BROADCAST_S, VIOLATION, BS_ENERGY, DEVICE_ENERGY, TOTALS = range(6)
# Rows of `details`, one column for each device; the last two use their first column alone.
POWER, ENERGY, OVER_POWER, OVER_BUDGET, NEGATIVE, OVER_DEADLINE, OVERLAP, DETAILS = range(8)

_EPSILON = 2.0**-52
_NEGLIGIBLE_SHARE = 1e-12  # Interior-point solvers leave such noise where they mean zero.


@inlined
def _excess(used: float, limit: float) -> float:
    """How far `used` is over `limit`, as a share of the limit; 1 if the limit is zero."""
    if used <= limit:
        return 0.0
    return (used - limit) / limit if limit > 0 else 1.0


@inlined
def _evaluate_one(
    settings: Floats,
    gains: Floats,
    devices: Floats,
    duration_s: float,
    relay_s: Floats,
    totals: Floats,
    details: Floats,
) -> None:
    efficiency = settings[CONTENT] / settings[BANDWIDTH] / duration_s  # (7)
    received_w = math.expm1(efficiency * math.log(2)) * settings[NOISE]
    bs_energy = settings[BS_CIRCUIT] * duration_s
    relayed_s = device_energy = device_cost = violation = 0.0
    min_gain, relays = math.inf, 0

    for i in range(len(relay_s)):
        min_gain = min(min_gain, gains[BS_GAIN, i])
        energy = devices[RECEIVE, i] * duration_s  # (4)
        power = over_power = negative = over_budget = 0.0
        if relay_s[i] != 0 or energy > devices[BUDGET, i]:  # Most devices only listen.
            if relay_s[i] > 0:
                relays += 1
                relayed_s += relay_s[i]
                bs_energy += received_w / gains[BS_GAIN, i] * relay_s[i]  # (1)
                power = received_w / gains[D2D_GAIN, i]  # (5)
                energy += (power + devices[CIRCUIT, i]) * relay_s[i]  # (6), with q_i
            if relay_s[i] > _NEGLIGIBLE_SHARE * duration_s:
                counted_w = power + settings[LIMIT_INCLUDES] * devices[CIRCUIT, i]
                over_power = _excess(counted_w, devices[MAX_POWER, i])  # (10)
            negative = max(-relay_s[i], 0.0) / duration_s  # (10)
            over_budget = _excess(energy, devices[BUDGET, i])  # (11)
            violation = max(violation, over_power, over_budget, negative)
        device_energy += energy
        device_cost += devices[WEIGHT, i] * energy
        if details.size:
            details[POWER, i], details[ENERGY, i] = power, energy
            details[OVER_POWER, i], details[OVER_BUDGET, i] = over_power, over_budget
            details[NEGATIVE, i] = negative

    # The rounding of the sum is no broadcast: at a broadcast's power it could swamp the cost.
    broadcast_s = duration_s - relayed_s
    if broadcast_s > (relays + 2) * _EPSILON * duration_s:
        bs_energy += received_w / min_gain * broadcast_s  # (2)
    else:
        broadcast_s = 0.0
    over_deadline = _excess(duration_s, settings[DEADLINE])  # (8)
    overlap = _excess(relayed_s, duration_s)  # (9)
    if details.size:
        details[OVER_DEADLINE, 0], details[OVERLAP, 0] = over_deadline, overlap

    link_cost = settings[LINK_WEIGHT] * duration_s
    cost = settings[BS_WEIGHT] * bs_energy + device_cost + link_cost  # (P1)
    totals[COST] = math.inf if math.isnan(cost) else cost  # NaN is zero times an infinite power.
    totals[BROADCAST_S] = broadcast_s
    totals[VIOLATION] = max(violation, over_deadline, overlap)
    totals[BS_ENERGY], totals[DEVICE_ENERGY] = bs_energy, device_energy


@kernel
def evaluate_rows(
    settings: Floats,
    gains: Floats,
    devices: Floats,
    duration_s: Floats,
    relay_s: Floats,
    totals: Floats,
    details: Floats,
) -> None:
    """Evaluate one plan for each row of `relay_s`; `details`, unless empty, is for the last."""
    for k in range(len(duration_s)):
        _evaluate_one(
            settings[min(k, len(settings) - 1)],
            gains[min(k, len(gains) - 1)],
            devices[min(k, len(devices) - 1)],
            duration_s[k],
            relay_s[k],
            totals[k],
            details,
        )
