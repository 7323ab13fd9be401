"""Every scenario parameter: its name, default, place in a file and row in the packed arrays."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ....basics.arrays import Floats
from ....basics.errors import InputError, unknown


class Parameter(NamedTuple):
    """A number of the model. `default` is None where the user must give it."""

    place: str
    default: float | None
    meaning: str
    may_be_zero: bool = True


SETTINGS = {
    "noise_w": Parameter("noise_w", None, "Noise power n", False),
    "content_bits": Parameter("content_bits", 1e6, "Content size L", False),
    "bandwidth_hz": Parameter("bandwidth_hz", 1e6, "Bandwidth W", False),
    "deadline_s": Parameter("deadline_s", 10.0, "Deadline T_max", False),
    "link_weight": Parameter("link_weight", 1.0, "Weight gamma of link time"),
    "bs_weight": Parameter("base_station.weight", 1.0, "Base station's weight alpha", False),
    "bs_circuit_power_w": Parameter(
        "base_station.circuit_power_w", 1.0, "Base station's circuit power q_B"
    ),
}
GAINS = {
    "bs_gain": Parameter("devices.bs_gain", None, "Gain g_Bi from the base station", False),
    "worst_d2d_gain": Parameter("devices.worst_d2d_gain", None, "Least gain g_ij to a peer"),
}
DEVICE_SETTINGS = {
    "weight": Parameter("devices.weight", 2.0, "Each device's weight beta_i"),
    "max_power_w": Parameter("devices.max_power_w", 0.1, "Each device's power limit P_i"),
    "energy_budget_j": Parameter("devices.energy_budget_j", 0.1, "Each device's budget E_i"),
    "receive_power_w": Parameter(
        "devices.receive_power_w", 0.01, "Each device's receive power h_i"
    ),
    "circuit_power_w": Parameter("devices.circuit_power_w", 0.0, "Each device's circuit power q_i"),
}
PARAMETERS = SETTINGS | GAINS | DEVICE_SETTINGS
LIMIT_FLAG = "limit_includes_circuit_power"

# Positions in the three packed arrays that kernels read; they follow the tables above.
NOISE, CONTENT, BANDWIDTH, DEADLINE, LINK_WEIGHT, BS_WEIGHT, BS_CIRCUIT, LIMIT_INCLUDES = range(8)
BS_GAIN, D2D_GAIN = range(2)
WEIGHT, MAX_POWER, BUDGET, RECEIVE, CIRCUIT = range(5)

# Other spellings of a parameter: in decibels, or as the whole matrix of gains.
ALTERNATIVES = {
    "noise_dbm": "noise_w",
    "max_power_dbm": "max_power_w",
    "bs_gain_db": "bs_gain",
    "worst_d2d_gain_db": "worst_d2d_gain",
    "d2d_gain": "worst_d2d_gain",
    "d2d_gain_db": "worst_d2d_gain",
}
KEYS = (*PARAMETERS, *ALTERNATIVES, LIMIT_FLAG, "name")


def canonical(key: str) -> str:
    """The parameter that `key` spells."""
    return ALTERNATIVES.get(key, key)


def place_of(key: str) -> str:
    """Where `key` stands in a scenario file, such as `devices.bs_gain_db`."""
    if key in PARAMETERS:
        return PARAMETERS[key].place
    is_per_device = key == "name" or canonical(key) in GAINS | DEVICE_SETTINGS
    return f"devices.{key}" if is_per_device else key


def spellings(values: Mapping[str, Any]) -> dict[str, str]:
    """For each parameter that `values` gives, the one key that gives it."""
    given: dict[str, str] = {}
    for key in values:
        if key not in KEYS:
            raise unknown("key", key, KEYS)
        if given.setdefault(canonical(key), key) != key:
            raise InputError(f"give {place_of(given[canonical(key)])} or {place_of(key)}, not both")
    return given


def overridden(values: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`values` with `changes` on top; a change displaces every spelling of its parameter."""
    changed = {canonical(key) for key in changes}
    kept = {key: value for key, value in values.items() if canonical(key) not in changed}
    return {**kept, **changes}


def from_decibels(values: Floats | float) -> Floats:
    """Decibels as a linear ratio."""
    with np.errstate(over="ignore"):
        return np.asarray(10.0 ** (np.asarray(values) / 10))


def to_linear(key: str, values: Floats) -> Floats:
    """`values` in watts or as a linear gain, whichever way `key` spells them."""
    if key.endswith("_dbm"):
        return from_decibels(values - 30)
    return from_decibels(values) if key.endswith("_db") else values
