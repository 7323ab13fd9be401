"""From a survey's values to one linear gain for each directed link."""

import math
import re
from typing import NamedTuple

import numpy as np

from ....basics.arrays import Flags, Floats, Ints
from ....basics.errors import InputError, listed
from ..scenarios.parameters import from_decibels
from .links import Links
from .request import ImportRequest
from .vocabulary import KINDS

_MIN_GAIN_DB = -200  # No receiver measures so little, and no passive link reaches 0 dB.


class Unit(NamedTuple):
    """What a survey's values are. `tx_power_dbm` is None if each row has its own."""

    kind: str
    tx_power_dbm: float | None

    def gain_db(self, values: Floats, own_power_dbm: Floats | None = None) -> Floats:
        """The values as gains in dB; NaN for a negative linear gain."""
        if self.kind == "rx-dbm":
            power_dbm = own_power_dbm if self.tx_power_dbm is None else self.tx_power_dbm
            if power_dbm is None:
                raise InputError("the values are received power, so --tx-power-dbm is needed")
            return values - power_dbm
        with np.errstate(all="ignore"):
            return {"gain-db": values, "loss-db": -values, "gain": 10 * np.log10(values)}[self.kind]


class Gains(NamedTuple):
    """One entry for each directed link that was heard."""

    source: Ints
    destination: Ints
    gain: Floats

    def one_way(self, nodes: int) -> Flags:
        """The links whose reverse was not heard."""
        forward = self.source * nodes + self.destination
        return ~np.isin(self.destination * nodes + self.source, forward, assume_unique=True)

    def with_reverses(self, chosen: Flags) -> "Gains":
        """These links, and the reverses of the chosen ones."""
        return Gains(
            np.append(self.source, self.destination[chosen]),
            np.append(self.destination, self.source[chosen]),
            np.append(self.gain, self.gain[chosen]),
        )


def settle_unit(links: Links, request: ImportRequest) -> Unit:
    """The unit from the user's word or the file's header. It is never guessed from the numbers."""
    values, tx_power_dbm, column = request.values, request.tx_power_dbm, links.tx_power_column
    if not len(links.value):
        raise InputError("it contains no measured link")
    if tx_power_dbm is not None and not math.isfinite(tx_power_dbm):
        raise InputError(f"--tx-power-dbm must be a finite number, not {tx_power_dbm}")
    kind = values or links.kind or (None if tx_power_dbm is None else "rx-dbm")
    if kind is None:
        raise InputError(f"the file does not say what its values are; give {_remedies(links)}")
    if tx_power_dbm is not None and kind != "rx-dbm":
        source = "--values" if values else "the header"
        remedy = "give only one of them" if values else "leave it out"
        if not values and "rx-dbm" in fitting_kinds(links.value):
            remedy += ", or give --values rx-dbm"
        raise InputError(
            f"--tx-power-dbm means received power, but {source} says {KINDS[kind]}; {remedy}"
        )
    warnings = links.report.warnings
    if links.kind not in (None, kind):
        warnings.append(f"The header says {KINDS[str(links.kind)]}; --values overrides it")
    if column and tx_power_dbm is not None:
        warnings.append(
            f"--tx-power-dbm overrides the file's column of transmit powers, {column!r}"
        )
    elif column and kind != "rx-dbm":
        warnings.append(f"The transmit powers in {column!r} are not used with {KINDS[kind]}")
    return Unit(kind, tx_power_dbm)


def fitting_kinds(values: Floats) -> list[str]:
    """The kinds that most of the values could be, so that no other is offered."""
    usable = values[np.isfinite(values) & (values != 0)]
    typical = np.median(usable) if len(usable) else math.nan
    if 0 < typical < 1:
        return ["gain"]
    return ["rx-dbm", "gain-db" if typical < 0 else "loss-db"]


def _remedies(links: Links) -> str:
    flags = {kind: f"--values {kind}" for kind in fitting_kinds(links.value)}
    if "rx-dbm" in flags and not links.tx_power_column:
        flags["rx-dbm"] = "--tx-power-dbm"
    return listed(f"{flag} if they are {KINDS[kind]}" for kind, flag in flags.items())


def percentile_of(repeats: str) -> float | None:
    """The percentile that `repeats` names; None for the mean."""
    found = re.fullmatch(r"p(\d{1,2}(\.\d+)?)", repeats)
    if not found and repeats not in ("mean", "median"):
        raise InputError(
            f"--repeats must be mean, median or a percentile such as p10, not {repeats!r}"
        )
    return float(found[1]) if found else {"mean": None, "median": 50.0}[repeats]


def link_gains(links: Links, unit: Unit, kept: Ints, percentile: float | None) -> Gains:
    """The kept entries, with each link's repeats merged in linear power."""
    if unit.kind == "gain":
        gain = links.value[kept]
    else:
        gain = from_decibels(unit.gain_db(links.value, links.tx_power_dbm)[kept])

    pair = links.source[kept] * len(links.nodes) + links.destination[kept]
    order = np.lexsort((gain, pair))  # Sorting the gains too makes sums independent of row order.
    pairs, starts, counts = np.unique(pair[order], return_index=True, return_counts=True)
    gain = gain[order]
    if percentile is None:
        merged = np.add.reduceat(gain, starts) / counts
    else:
        rank = (counts - 1) * percentile / 100
        below, above = (gain[starts + whole(rank).astype(int)] for whole in (np.floor, np.ceil))
        merged = below + (above - below) * (rank % 1)
    return Gains(*np.divmod(pairs[merged > 0], len(links.nodes)), merged[merged > 0])


def is_plausible(gain_db: Floats) -> Flags:
    """Whether a radio link can have that gain."""
    return np.asarray((gain_db > _MIN_GAIN_DB) & (gain_db < 0))
