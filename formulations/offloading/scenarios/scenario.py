"""One problem instance, and a batch of them held as arrays."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self, overload

import numpy as np

from ....basics.arrays import Floats
from ....basics.notebooks import html_table
from .aligning import Axes
from .given_values import Checked
from .input_warnings import warn
from .labelled import LabelledAxis
from .parameters import DEVICE_SETTINGS, GAINS, LIMIT_FLAG, SETTINGS, canonical, overridden


class Packed(NamedTuple):
    """The read-only arrays that kernels take. A leading axis of 1 serves every scenario."""

    settings: Floats  # (scenarios or 1, 8)
    gains: Floats  # (scenarios, 2, devices)
    devices: Floats  # (scenarios or 1, 5, devices)

    def rows(self, which: slice) -> "Packed":
        """The same arrays for some of the scenarios."""
        settings, devices = (a if len(a) == 1 else a[which] for a in (self.settings, self.devices))
        return _read_only(settings, self.gains[which], devices)


def _read_only(*arrays: Floats) -> Packed:
    packed = Packed(*(np.ascontiguousarray(array) for array in arrays))
    for array in packed:
        array.flags.writeable = False
    return packed


def _pack(checked: Checked) -> Packed:
    flag = np.array([checked.limit_includes_circuit_power], dtype=float)
    groups = (
        [*(checked.arrays[key] for key in SETTINGS), flag],
        [checked.arrays[key] for key in GAINS],
        [checked.arrays[key] for key in DEVICE_SETTINGS],
    )
    return _read_only(*(np.stack(np.broadcast_arrays(*group), axis=1) for group in groups))


@dataclass(frozen=True, init=False, eq=False)
class _Group:
    """What a scenario and a batch share. Device arrays end in an axis over the devices."""

    name: tuple[str, ...]
    bs_gain: Floats
    worst_d2d_gain: Floats
    weight: Floats
    max_power_w: Floats
    energy_budget_j: Floats
    receive_power_w: Floats
    circuit_power_w: Floats
    limit_includes_circuit_power: bool

    def __init__(self, **values: Any) -> None:
        if suspicious := self._check(values, {}):
            warn(suspicious, once=isinstance(self, Batch))  # Draws come batch after batch.

    def _check(self, values: dict[str, Any], known: Axes) -> dict[str, str]:
        """Take the values if they are valid, and return what is suspicious about them."""
        checked = Checked(values, batched=isinstance(self, Batch), known=known)
        self._adopt(_pack(checked), checked.names)
        vars(self).update(_scenario_labels=checked.axes["scenario"].labels)
        return checked.suspicious

    def _adopt(self, packed: Packed, names: tuple[str, ...]) -> None:
        flag = bool(packed.settings[0, -1])
        vars(self).update({"_packed": packed, "name": names, LIMIT_FLAG: flag})
        if isinstance(self, Batch):
            count = len(packed.gains)
            settings, gains, devices = (
                np.broadcast_to(array, (count, *array.shape[1:])).swapaxes(0, 1) for array in packed
            )
        else:
            settings, gains, devices = packed.settings[0].tolist(), packed[1][0], packed[2][0]
        for keys, rows in ((SETTINGS, settings), (GAINS, gains), (DEVICE_SETTINGS, devices)):
            vars(self).update(zip(keys, rows, strict=False))

    @classmethod
    def _of(cls, packed: Packed, names: tuple[str, ...]) -> Self:
        group = cls.__new__(cls)
        group._adopt(_read_only(*packed), names)
        return group

    def __reduce__(self) -> tuple[Any, ...]:
        return self._of, (packed_of(self), self.name)

    @property
    def devices(self) -> int:
        """The number of devices, I."""
        return len(self.name)

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some parameters changed."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        known = {"scenario": LabelledAxis("scenario", (), vars(self).get("_scenario_labels"))}
        if "name" not in changes:
            known["device"] = LabelledAxis("device", self.name, getattr(self.name, "labels", None))
        copy = type(self).__new__(type(self))
        suspicious = copy._check(overridden(values, changes), known)
        changed = {canonical(key) for key in changes}
        if new := {
            key: suspicious[key] for key in changed & suspicious.keys() if not self._was_odd(key)
        }:
            warn(new, once=True)
        return copy

    def _was_odd(self, parameter: str) -> bool:
        """Whether a parameter has had its warning: it is above 1, and not as a normalised gain."""
        is_normalised = np.all(vars(self)["noise_w"] == 1)
        return bool(np.max(getattr(self, parameter)) > 1 and not is_normalised)


def packed_of(group: _Group) -> Packed:
    """A scenario's or a batch's arrays in the layout of the kernels."""
    packed: Packed = group.__dict__["_packed"]
    return packed


@dataclass(frozen=True, init=False, eq=False)
class Scenario(_Group):
    """One instance of the paper's problem. It is checked when it is made, and cannot be changed.

    The keywords are the keys of a scenario file. Gains and noise are required. A device keyword
    takes one value for all devices or one for each, and reads back as an array. pandas objects are
    aligned by their labels. `replace(**keywords)` returns a changed copy.

    Args:
        bs_gain: Each device's linear power gain g_Bi from the base station. Or give `bs_gain_db`.
        worst_d2d_gain: Each device's least gain g_ij to a peer; a device with 0 cannot relay. Or
            give `worst_d2d_gain_db`, or the whole matrix as `d2d_gain` or `d2d_gain_db`.
        noise_w: The noise power n. Or give `noise_dbm`.
        name: The devices' names. By default "1", "2" and so on.
        content_bits: The content size L. By default 1e6.
        bandwidth_hz: The bandwidth W. By default 1e6.
        deadline_s: The deadline T_max. By default 10.
        link_weight: The weight gamma of time on the cellular link. By default 1.
        bs_weight: The weight alpha of the base station's energy. By default 1.
        bs_circuit_power_w: The base station's circuit power q_B. By default 1.
        weight: The weight beta_i of each device's energy. By default 2.
        max_power_w: Each device's power limit P_i. By default 0.1. Or give `max_power_dbm`.
        energy_budget_j: Each device's energy budget E_i. By default 0.1.
        receive_power_w: Each device's receive power h_i. By default 0.01.
        circuit_power_w: Each device's circuit power q_i while it relays. By default 0.
        limit_includes_circuit_power: Whether q_i also counts against P_i. By default false.

    Raises:
        InputError: If a keyword is unknown or missing, or a value has a wrong shape or range.

    Examples:
        >>> scenario = jotrd.Scenario(bs_gain=[5e-5, 2e-6], worst_d2d_gain=8e-4, noise_dbm=-30)
        >>> scenario.devices
        2
        >>> print(scenario.replace(energy_budget_j=0.01).energy_budget_j)
        [0.01 0.01]
    """

    noise_w: float
    content_bits: float
    bandwidth_hz: float
    deadline_s: float
    link_weight: float
    bs_weight: float
    bs_circuit_power_w: float

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Scenario):
            return NotImplemented
        same_arrays = map(np.array_equal, packed_of(self), packed_of(other))
        return self.name == other.name and all(same_arrays)

    def __hash__(self) -> int:
        return hash((self.name, self.noise_w, self.bs_gain.tobytes()))

    def _repr_html_(self) -> str:
        shared = ", ".join(f"{key} = {getattr(self, key):g}" for key in SETTINGS)
        caption = f"{shared}, {LIMIT_FLAG} = {self.limit_includes_circuit_power}"
        own = ["name", *GAINS, *DEVICE_SETTINGS]
        rows = zip(*(getattr(self, key) for key in own), strict=True)
        return html_table(caption, own, rows, self.devices)


@dataclass(frozen=True, init=False, eq=False)
class Batch(_Group):
    """Many scenarios with the same number of devices, held as arrays. `batch[k]` is a `Scenario`.

    Args:
        **values: The keywords of `Scenario`. `bs_gain` has the shape (scenarios, devices). Any
            other value is either shared by all scenarios, or has a first axis over them.

    Raises:
        InputError: As for `Scenario`. The message names the first scenario that is wrong.

    Examples:
        >>> gains = [[5e-5, 2e-6], [4e-5, 1e-6]]
        >>> batch = jotrd.Batch(bs_gain=gains, worst_d2d_gain=8e-4, noise_w=[1e-6, 2e-6])
        >>> len(batch), batch[1].noise_w
        (2, 2e-06)
    """

    noise_w: Floats
    content_bits: Floats
    bandwidth_hz: Floats
    deadline_s: Floats
    link_weight: Floats
    bs_weight: Floats
    bs_circuit_power_w: Floats

    def __len__(self) -> int:
        return len(self.bs_gain)

    @overload
    def __getitem__(self, index: int) -> Scenario: ...
    @overload
    def __getitem__(self, index: slice) -> "Batch": ...
    def __getitem__(self, index: int | slice) -> "Scenario | Batch":
        if isinstance(index, slice):
            return Batch._of(packed_of(self).rows(index), self.name)
        row = range(len(self))[index]
        return Scenario._of(packed_of(self).rows(slice(row, row + 1)), self.name)

    def __iter__(self) -> Iterator[Scenario]:
        return (self[row] for row in range(len(self)))

    def __repr__(self) -> str:
        return f"<Batch of {len(self):,} scenarios with {self.devices:,} devices>"


def one_scenario(scenario: Scenario) -> Scenario:
    """Refuse anything else. A batch of several would be taken for its first scenario."""
    if not isinstance(scenario, Scenario):
        raise TypeError(
            f"expected a Scenario, not {type(scenario).__name__}; read a file with `load`, and "
            "give a Batch to `solve_batch`, or take one scenario of it with `batch[k]`"
        )
    return scenario


def as_batch(scenario: Scenario) -> Batch:
    """A batch that holds one scenario."""
    return Batch._of(packed_of(scenario), scenario.name)
