"""Values that are no measurement: implausible ones, and markers for a lost packet."""

import math

import numpy as np

from ....basics.arrays import Flags, Floats, Ints
from ....basics.errors import InputError, listed
from .links import Links
from .measurements import Unit, fitting_kinds, is_plausible
from .vocabulary import KINDS

# What radios and scripts write for a lost packet, with either sign.
_USUAL_MARKERS = (0, 1, 99, 100, 110, 120, 127, 128, 130, 140, 150, 174, 199, 200, 255)
_APART_DB = 10  # A value this far beyond all the others stands apart.


def check_values(links: Links, unit: Unit, kept: Ints) -> None:
    """Refuse what cannot be a measurement, and add to the warnings what may not be one."""
    if not len(kept):
        raise InputError("it contains no measured link")
    values = links.value[kept]
    gain_db = unit.gain_db(links.value, links.tx_power_dbm)[kept]
    _refuse_implausible(links, unit, kept, gain_db)
    for column, lost in links.lost:
        _check_flagged(links, column, values, lost[kept])
    if not any(lost[kept].any() for _, lost in links.lost):
        levels = gain_db if unit.kind == "gain" else values
        _check_extremes(links, values[np.isfinite(levels)], levels[np.isfinite(levels)])
    if unit.kind == "gain" and not values.all():
        _check_zero_repeats(links, kept)


def check_links_to_itself(links: Links, markers: list[float]) -> None:
    """Warn that these are left out, unless their values only fill a matrix's diagonal."""
    values = links.to_itself
    is_filler = len(values) == len(links.nodes) - (links.base_station is not None)
    if is_filler and len(set(values.values())) == 1:
        return
    lost = [
        f"{links.nodes[node]} to {links.nodes[node]} ({value:g})"
        for node, value in values.items()
        if value not in (0, math.inf, -math.inf, *markers)
    ]
    if lost:
        links.report.warnings.append(
            f"Links from a node to itself, as on a diagonal, are not used: {listed(lost, 3)}. If "
            "transmitters and receivers are numbered separately, such as cells and users, they "
            "have been mixed up; give them different names, such as cell1 and user1"
        )


def _missing(value: float) -> str:
    return f"--missing={repr(float(value)).removesuffix('.0')}"


def _refuse_implausible(links: Links, unit: Unit, kept: Ints, gain_db: Floats) -> None:
    values, meaning = links.value[kept], KINDS[unit.kind]
    implausible = ~is_plausible(gain_db) & (gain_db != -math.inf)
    if unit.kind != "gain":
        if np.all(np.abs(values) < 1):
            remedy = _other_unit(values, unit)
            raise InputError(
                f"every value is between -1 and 1, which is not plausible as {meaning}{remedy}"
            )
        # Zeros far from every other value are an unfilled array, not a reading of 0 dBm.
        implausible |= (values == 0) & (np.abs(values[values != 0]).min() > _APART_DB)
    if not implausible.any():
        return
    first = int(implausible.argmax())
    gain = "negative" if math.isnan(gain_db[first]) else f"{gain_db[first]:g} dB"
    # A marker is one value, or a few. If many differ, or none is plausible, the unit is wrong.
    is_marker = not implausible.all() and len(np.unique(values[implausible])) <= 3
    remedy = f". If it marks a missing link, give {_missing(values[first])}"
    raise InputError(
        f"{links.place(kept[first])}: {values[first]:g} is not plausible as {meaning}, because "
        f"the gain would be {gain} ({implausible.sum():,} of {len(values):,} values are like this)"
        + (remedy if is_marker else _other_unit(values, unit))
    )


def _other_unit(values: Floats, unit: Unit) -> str:
    kind, remedy = fitting_kinds(values)[-1], ""
    if unit.kind == "rx-dbm" and kind != "gain":
        remedy = ". If the radio reports dBm plus an offset, add that offset to --tx-power-dbm"
    if kind != unit.kind and is_plausible(Unit(kind, None).gain_db(values)).mean() >= 0.5:
        instead = "" if unit.tx_power_dbm is None else ", and no transmit power"
        remedy += f". If they are {KINDS[kind]}, give --values {kind}{instead}"
    return remedy


def _check_flagged(links: Links, column: str, values: Floats, lost: Flags) -> None:
    if not lost.any():
        links.report.unused.append(f"the flag {column!r}, as no packet that is used is marked lost")
        return
    held, flagged = np.unique(values[lost]), f"{column!r} marks {lost.sum():,} packets as lost"
    is_alone = len(held) == 1 and not (values[~lost] == held[0]).any()
    if is_alone and abs(held[0]) in _USUAL_MARKERS:
        raise InputError(
            f"{flagged}, and only they have the value {held[0]:g}; give {_missing(held[0])}"
        )
    remedy = f"give {_missing(held[0])}" if is_alone else "delete their rows"
    links.report.warnings.append(
        f"{flagged}, but they have values, so they count as received. To leave them out, {remedy}"
    )


def _check_extremes(links: Links, values: Floats, levels: Floats) -> None:
    """A marker lies at an end of the range, and two of these hold: usual, apart and common."""
    distinct, firsts, counts = np.unique(levels, return_index=True, return_counts=True)
    if len(distinct) < 3:
        return
    for end, inner in ((0, 1), (-1, -2)):
        value = values[firsts[end]]
        is_usual = abs(value) in _USUAL_MARKERS
        is_apart = abs(distinct[end] - distinct[inner]) > _APART_DB
        is_commonest = counts[end] > max(np.delete(counts, end).max(), 2)
        is_most = counts[end] > len(values) / 3 and is_commonest
        is_common = is_commonest or (is_apart and counts[end] > np.median(counts))
        if int(is_usual) + int(is_apart) + int(is_common) >= 2 or is_most or value == 0:
            links.report.warnings.append(
                f"{value:g} ({counts[end]:,} of {len(values):,} values) looks like a marker for a "
                f"lost packet, but it counts as received. If it is one, give {_missing(value)}"
            )


def _check_zero_repeats(links: Links, kept: Ints) -> None:
    """A linear gain of 0 is no link, but beside other repeats it lowers their mean."""
    pair = links.source[kept] * len(links.nodes) + links.destination[kept]
    is_zero = links.value[kept] == 0
    if np.isin(pair[is_zero], pair[~is_zero]).any():
        links.report.warnings.append(
            "Some links have a gain of 0 in some of their repeats, and those zeros are averaged "
            "with the other values. If 0 marks a lost packet, give --missing=0"
        )
