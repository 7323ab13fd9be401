"""The base station and its devices among a survey's nodes, and the gains that they need."""

import logging
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ....basics.arrays import Floats, Ints
from ....basics.errors import InputError, listed, unknown
from ....basics.tables.cells import as_label, is_whole
from ..scenarios.parameters import from_decibels
from .links import Links
from .measurements import Gains, Unit, is_plausible
from .vocabulary import KINDS

Devices = str | Iterable[str | int] | None

_log = logging.getLogger("jotrd")


class Unreached(NamedTuple):
    """What the user said to do about devices that the base station does not reach."""

    drop: bool
    floor: float | None
    were_chosen: bool


def choose_nodes(nodes: list[str], base_station: str, devices: Devices) -> tuple[int, Ints]:
    """The base station's index, and those of the devices."""
    index = {node: k for k, node in enumerate(nodes)}

    def spelt(name: str) -> str:
        return name if name in index else as_label(name)  # A data frame's node 1 may come as 1.0.

    base_station = spelt(base_station)
    if base_station not in index:
        raise unknown("base station", base_station, nodes)
    others = [node for node in nodes if node != base_station]
    if devices is None:
        if all(map(is_whole, others)):
            others.sort(key=int)
        return index[base_station], np.array([index[name] for name in others])

    def find(name: str) -> int:
        if name == base_station:
            raise InputError(f"--devices: {name} is the base station, so it cannot be a device")
        if name not in index:
            raise unknown("device", name, others)
        return index[name]

    group = []
    for word in (
        str(d).strip() for d in (devices.split(",") if isinstance(devices, str) else devices)
    ):
        ends = None if word in index else re.fullmatch(r"([0-9]{1,18})-([0-9]{1,18})", word)
        if ends and int(ends[1]) <= int(ends[2]):
            numbers = range(int(ends[1]), int(ends[2]) + 1)
            group += [find(str(number).zfill(len(ends[1]))) for number in numbers]
        elif word:
            group.append(find(spelt(word)))
    if not group or len(set(group)) < len(group):
        raise InputError("--devices: name at least one device, and each only once")
    return index[base_station], np.array(group)


def station_gains(
    links: Links, unit: Unit, gains: Gains, station: int, group: Ints, unreached: Unreached
) -> tuple[Ints, Floats]:
    """The devices that stay in the group, and the base station's gain to each."""
    gain, is_down = np.zeros(len(links.nodes)), gains.source == station
    gain[gains.destination[is_down]] = gains.gain[is_down]
    missed = group[gain[group] == 0]
    if not len(missed):
        return group, gain[group]
    who = listed((links.nodes[node] for node in missed), 50)
    problem = f"base station {links.nodes[station]} does not reach device {who}"
    if unreached.floor is not None:
        gain[missed] = _floor_gain(unreached.floor, unit, links, station)
        assumed = f"{unreached.floor:g}, a gain of {10 * np.log10(gain[missed[0]]):.4g} dB"
        _log.warning("The %s; the value is assumed to be %s.", problem, assumed)
    elif unreached.drop and len(missed) < len(group):
        group = group[gain[group] > 0]
        _log.warning("The %s; those devices are left out.", problem)
    else:
        remedies = []
        if np.isin(missed, gains.source[gains.destination == station]).any():
            remedies.append("take the links that were measured the other way, with --reciprocal")
        if len(missed) < len(group):
            flags = "--drop-unreached" if unreached.were_chosen else "--devices or --drop-unreached"
            remedies.append(f"leave them out, with {flags}")
        if not unreached.drop:
            remedies.append(
                f"assume a value for those links with --floor VALUE, as {KINDS[unit.kind]}"
            )
        raise InputError(f"{problem}; {', or '.join(remedies) or 'no device would be left'}")
    return group, gain[group]


def _floor_gain(floor: float, unit: Unit, links: Links, station: int) -> float:
    """Among several transmit powers the highest is taken, which gives the lowest gain."""
    powers = links.tx_power_dbm
    if powers is not None:
        own = powers[links.source == station]
        powers = np.array((own if len(own) else powers).max())
    gain_db = unit.gain_db(np.array(floor, dtype=float), powers)
    if not is_plausible(gain_db):
        raise InputError(f"--floor: {floor:g} is not plausible as {KINDS[unit.kind]}")
    return floor if unit.kind == "gain" else float(from_decibels(gain_db))


def worst_gains(gains: Gains, group: Ints, nodes: int) -> Floats:
    """Each device's least gain to its peers, or 0 if it misses one. It needs no pair matrix."""
    inside = np.isin(gains.source, group) & np.isin(gains.destination, group)
    worst = np.full(nodes, np.inf if len(group) > 1 else 0.0)
    np.minimum.at(worst, gains.source[inside], gains.gain[inside])
    peers_reached = np.bincount(gains.source[inside], minlength=nodes)
    return np.where(peers_reached == len(group) - 1, worst, 0)[group]
