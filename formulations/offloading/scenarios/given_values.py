"""From what the user gave to checked arrays, or to one clear error."""

import math
import sys
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from ....basics.arrays import Flags, Floats
from ....basics.errors import InputError, shown
from ....basics.given_arrays import as_array
from ....basics.limits import MAX_DEVICES
from .aligning import Axes, aligned
from .input_warnings import suspicious_values
from .labelled import Names, numbered
from .parameters import (
    ALTERNATIVES,
    LIMIT_FLAG,
    PARAMETERS,
    SETTINGS,
    place_of,
    spellings,
    to_linear,
)

# Doubles end at 2^1024; the rest is room for the slopes and sums that solvers form.
_MAX_LOG2 = 900
# Within this factor of 1, no product of parameters overflows. A limit may have any size.
_MAX_MAGNITUDE = 1e50
_LIMITS = ("deadline_s", "max_power_w", "energy_budget_j")


class Checked:
    """The parameters of one scenario, or of a batch, with defaults filled in.

    Every array has a leading axis over scenarios, of length 1 where all share the value.
    """

    def __init__(self, values: Mapping[str, Any], *, batched: bool, known: Axes) -> None:
        self._keys, self._batched = spellings(values), batched
        self._values, self.axes = aligned(values, batched=batched, known=known)
        self.count, self.devices = self._sizes()
        self.names = Names(self._names())
        self.names.labels = self.axes["device"].labels
        self.limit_includes_circuit_power = self._flag()
        self.arrays = {parameter: self._array(parameter) for parameter in PARAMETERS}
        self._check_solvable()
        self.suspicious = suspicious_values(self._keys, self.arrays)

    def _numbers(self, key: str) -> Floats:
        numbers = as_array(place_of(key), self._values[key])
        if numbers.dtype == object and set(map(type, numbers.flat)) <= {int, float}:
            try:  # NumPy keeps integers past 2^64 as objects.
                return numbers.astype(np.float64)
            except OverflowError:
                largest = shown(max(numbers.flat, key=abs))
                raise InputError(f"{place_of(key)}: {largest} is too large") from None
        if numbers.dtype.kind not in "iuf":
            raise InputError(f"{place_of(key)}: expected real numbers")
        return numbers.astype(np.float64, copy=False)

    def _key(self, parameter: str) -> str:
        if parameter not in self._keys:
            others = [key for key, target in ALTERNATIVES.items() if target == parameter]
            raise InputError(f"{place_of(parameter)} is missing; give it, or {' or '.join(others)}")
        return self._keys[parameter]

    def _sizes(self) -> tuple[int, int]:
        key = self._key("bs_gain")
        shape = self._numbers(key).shape
        if not self._batched:
            shape = (1, *(shape or [self._longest_list()]))
        if len(shape) != 2:
            wanted = "shape (scenarios, devices)" if self._batched else "a flat list"
            raise InputError(f"{place_of(key)}: expected {wanted}")
        if 0 in shape:
            raise InputError(f"{place_of(key)}: it is empty; at least one device is needed")
        if shape[1] > MAX_DEVICES:
            raise InputError(f"{shape[1]:,} devices; the limit is {MAX_DEVICES:,}")
        return shape[0], shape[1]

    def _longest_list(self) -> int:
        lists = [v for v in self._values.values() if isinstance(v, list | tuple) or np.ndim(v)]
        return max(map(len, lists), default=1)

    def _names(self) -> tuple[str, ...]:
        names = tuple(self.axes["device"].names)
        if len(names) != self.devices:
            if self._values.get("name") is None:
                return numbered(self.devices)
            raise InputError(f"devices.name: {len(names)} names for {self.devices} devices")
        name, uses = Counter(names).most_common(1)[0]
        if uses > 1:
            raise InputError(f"devices.name: {name!r} names {uses} devices")
        return names

    def _flag(self) -> bool:
        flag = self._values.get(LIMIT_FLAG, False)
        if not isinstance(flag, bool | np.bool_):
            raise InputError(f"{LIMIT_FLAG}: expected true or false, not {shown(flag)}")
        return bool(flag)

    def _array(self, parameter: str) -> Floats:
        default = PARAMETERS[parameter].default
        if parameter == "worst_d2d_gain" and self.devices == 1:
            default = 0.0  # A lone device has nobody to relay to.
        if parameter not in self._keys and default is not None:
            return np.full(1 if parameter in SETTINGS else (1, self.devices), default)
        key = self._key(parameter)
        given = self._shaped(key, parameter)
        linear = to_linear(key, given)
        if linear.ndim < 3:
            self._check_range(key, parameter, given, linear)
            return linear
        diagonal = np.eye(self.devices, dtype=bool)
        self._check_range(key, parameter, given, np.where(diagonal, 1.0, linear))
        worst: Floats = np.where(diagonal, np.inf if self.devices > 1 else 0, linear).min(axis=2)
        return worst

    def _shaped(self, key: str, parameter: str) -> Floats:
        numbers, size = self._numbers(key), self.devices
        each: tuple[int, ...]
        if key.startswith("d2d_gain"):
            each, wanted = (size, size), f"a {size} by {size} matrix"
        elif parameter in SETTINGS:
            each, wanted = (), "one number"
        else:
            each, wanted = (size,), f"one value or {size}, one for each device"
        if numbers.shape in ((), each):
            return np.broadcast_to(numbers, (1, *each))
        if self._batched and numbers.shape in (
            (self.count, *each),
            (self.count, 1)[: len(each) + 1],
        ):
            return np.broadcast_to(numbers, (self.count, *each))
        found = f"{len(numbers)} values" if numbers.ndim == 1 else f"shape {numbers.shape}"
        raise InputError(f"{place_of(key)}: expected {wanted}, but found {found}")

    def _check_range(self, key: str, parameter: str, given: Floats, linear: Floats) -> None:
        least = 0.0 if PARAMETERS[parameter].may_be_zero else 1 / _MAX_MAGNITUDE
        most = _MAX_MAGNITUDE
        if parameter in _LIMITS:
            least, most = min(least, math.ulp(0)), sys.float_info.max
        if linear.min() >= least and linear.max() <= most:
            return
        bad = ~((linear >= least) & (linear <= most))
        index = tuple(np.argwhere(bad)[0])
        value = given[index]
        if math.isnan(value):
            cause = "is not a number (NaN)"
        elif linear[index] == math.inf:
            cause = f"must be finite, not {value:g}" + ("" if given is linear else " dB")
        elif linear[index] < 0:
            cause = f"must not be negative, but is {value:g}"
            if f"{key}_db" in ALTERNATIVES or key.removesuffix("_w") + "_dbm" in ALTERNATIVES:
                in_decibels = key.removesuffix("_w") + ("_dbm" if key.endswith("_w") else "_db")
                cause += f"; if it is in decibels, use {in_decibels}"
        elif linear[index] > 0:
            cause = f"{linear[index]:g} is outside the supported range, {least:g} to {most:g}"
        elif parameter == "bs_gain":
            cause = "must be above zero: the base station has to reach every device"
        else:
            cause = "must be above zero"
        is_shared = np.ndim(self._values[key]) == 0
        raise InputError(f"{place_of(key)}{'' if is_shared else self._at(bad, index)}: {cause}")

    def _at(self, bad: Flags, index: tuple[int, ...]) -> str:
        scenario = f", scenario {index[0]}" if len(bad) > 1 else ""
        devices = " to ".join(f"device {self.names[device]!r}" for device in index[1:])
        return scenario + (f", {devices}" if devices else "")

    def _check_solvable(self) -> None:
        """Even the longest duration allowed must need a power that a double can hold."""
        given = self.arrays
        with np.errstate(all="ignore"):
            listening_s = np.where(
                given["receive_power_w"] > 0,
                given["energy_budget_j"] / given["receive_power_w"],
                np.inf,
            )
            longest_s = np.minimum(given["deadline_s"], listening_s.min(axis=1))
            efficiency = given["content_bits"] / given["bandwidth_hz"] / longest_s
            scale = np.log2(given["noise_w"]) + np.log2(np.maximum(given["bs_weight"], 1))
            # The batch's least gain settles nearly every batch, without a slow pass over rows.
            if np.all(
                efficiency + np.maximum(scale - np.log2(given["bs_gain"].min()), 0) <= _MAX_LOG2
            ):
                return
            scale = scale - np.log2(given["bs_gain"].min(axis=1))
        bad = ~(efficiency + np.maximum(scale, 0) <= _MAX_LOG2)
        if not bad.any():
            return
        row = int(bad.argmax())
        listening, longest, rate = (a[row % len(a)] for a in (listening_s, longest_s, efficiency))
        if listening.min() > longest:
            place, limit = f"deadline_s{self._at(bad, (row,))}", f"{longest:g} s is too short"
        else:
            place = f"devices.energy_budget_j{self._at(bad, (row, listening.argmin()))}"
            limit = f"the budget covers only {longest:g} s of receiving"
        raise InputError(
            f"{place}: {limit}: the content needs {rate:.4g} bit/s/Hz, so the power overflows"
        )
