"""From a survey's values to one linear gain for each directed link."""

import logging
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...basics.errors import InputError, listed, unknown
from ..parameters import Flags, Floats, Ints, from_decibels
from .links import KINDS, Links

_WEAKEST_DB = -200  # No receiver measures so little, and no passive link reaches 0 dB.

_log = logging.getLogger("jotrd")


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


def settle_unit(links: Links, values: str | None, tx_power_dbm: float | None) -> Unit:
    """The unit from the user's word or the file's header. It is never guessed from the numbers."""
    if values is not None and values not in KINDS:
        raise InputError(f"--values: {unknown('kind', values, KINDS)}")
    if tx_power_dbm is not None and not math.isfinite(tx_power_dbm):
        raise InputError(f"--tx-power-dbm must be a finite number, not {tx_power_dbm}")
    kind = values or links.kind or (None if tx_power_dbm is None else "rx-dbm")
    if kind is None:
        choices = listed(f"{name} ({meaning})" for name, meaning in KINDS.items())
        raise InputError(
            "the file does not say what its values are; give --tx-power-dbm if they are received "
            f"power, or --values with one of {choices}"
        )
    if tx_power_dbm is not None and kind != "rx-dbm":
        source = "--values" if values else "the header"
        raise InputError(
            f"--tx-power-dbm means received power, but {source} says "
            f"{KINDS[kind]}; leave it out, or give --values rx-dbm"
        )
    if links.kind not in (None, kind):
        _log.warning("The header says %s; --values overrides it.", KINDS[str(links.kind)])
    if tx_power_dbm is not None and links.tx_power_dbm is not None:
        _log.warning("--tx-power-dbm overrides the file's column of transmit powers.")
    return Unit(kind, tx_power_dbm)


def percentile_of(repeats: str) -> float | None:
    """The percentile that `repeats` names; None for the mean."""
    found = re.fullmatch(r"p(\d{1,2}(\.\d+)?)", repeats)
    if not found and repeats not in ("mean", "median"):
        raise InputError(f"--repeats is mean, median or a percentile such as p10, not {repeats!r}")
    return float(found[1]) if found else {"mean": None, "median": 50.0}[repeats]


def link_gains(
    links: Links, unit: Unit, markers: Sequence[float], percentile: float | None
) -> Gains:
    """Check the values, and merge each link's repeats in linear power."""
    gain_db = unit.gain_db(links.value, links.tx_power_dbm)
    kept = np.flatnonzero(~np.isin(links.value, markers))
    _query_absurd(links, unit, kept, gain_db[kept])
    gain = links.value[kept] if unit.kind == "gain" else from_decibels(gain_db[kept])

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
    return np.asarray((gain_db > _WEAKEST_DB) & (gain_db < 0))


def _query_absurd(links: Links, unit: Unit, kept: Ints, gain_db: Floats) -> None:
    if not len(kept):
        raise InputError("it holds no measured link")
    values = links.value[kept]
    absurd = ~is_plausible(gain_db) & (gain_db != -math.inf)
    if unit.kind != "gain":
        if np.all(np.abs(values) < 1):
            raise InputError(
                f"every value is between -1 and 1, which is absurd as {KINDS[unit.kind]}; if they "
                "are linear gains, give --values gain"
            )
        # Zeros far from every other value are an unfilled array, not a reading of 0 dBm.
        absurd |= (values == 0) & (np.abs(values[values != 0]).min() > 10)
    if absurd.any():
        first = int(absurd.argmax())
        gain = "negative" if math.isnan(gain_db[first]) else f"{gain_db[first]:g} dB"
        raise InputError(
            f"{links.place(kept[first])}: {values[first]:g} is absurd as {KINDS[unit.kind]}, as "
            f"the gain would be {gain} ({absurd.sum():,} of {len(values):,} values are absurd). If "
            f"it marks a missing link, give --missing={values[first]:g}; or else check --values"
        )
