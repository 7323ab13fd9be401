"""A scenario from a survey of measured links."""

import logging
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...basics.atomic import PathLike
from ...basics.errors import InputError, listed, located, unknown
from ...basics.file_text import read_bytes, suffix_of
from ...basics.tables.cells import Numbers, is_number
from ...basics.tables.opening import open_grid
from ..parameters import Floats, Ints, canonical, from_decibels, overridden
from ..scenario import Scenario
from .link_array import NPY_MAGIC, read_mat, read_npy
from .link_list import ColumnNames, find_header, read_link_list
from .link_matrix import read_link_matrix
from .links import KINDS, Links
from .measurements import Gains, Unit, is_plausible, link_gains, percentile_of, settle_unit

_log = logging.getLogger("jotrd")


def import_links(
    path: PathLike,
    *,
    base_station: str | int,
    devices: str | Iterable[str | int] | None = None,
    values: str | None = None,
    tx_power_dbm: float | None = None,
    repeats: str = "mean",
    missing: str | float | Iterable[str | float] = (),
    drop_unreached: bool = False,
    floor: float | None = None,
    source_column: str | None = None,
    destination_column: str | None = None,
    value_column: str | None = None,
    variable: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    **settings: Any,
) -> Scenario:
    """Read a link matrix, a link list, or an array in .npy or .mat. Links are directed.

    A device that does not reach all its peers gets a `worst_d2d_gain` of 0, and cannot relay.

    Args:
        devices: node names, or text such as `2-11,23`; by default all but the base station.
        values: `rx-dbm`, `gain-db`, `loss-db` or `gain`, if the header does not say.
        tx_power_dbm: the survey's transmit power; it implies that values are received power.
        repeats: `mean`, `median` or a percentile such as `p10`, taken in linear power.
        missing: values that mean no link, such as 127.
        drop_unreached: leave out the devices that the base station does not reach.
        floor: or assume this value, in the file's unit, for its link to them.
        variable: the array of a .mat file.
        settings: `Scenario` keywords; the noise is required.
    """
    markers = [str(m) for m in ([missing] if isinstance(missing, str | int | float) else missing)]
    numeric_markers = [Numbers(";", "").read(m, 0, "") for m in markers if is_number(m)]
    percentile = percentile_of(repeats)
    if drop_unreached and floor is not None:
        raise InputError("give --drop-unreached or --floor, not both")
    with located(path):
        names = ColumnNames(source_column, destination_column, value_column)
        links = _read(path, names, markers, variable, sheet, encoding)
        unit = settle_unit(links, values, tx_power_dbm)
        gains = link_gains(links, unit, numeric_markers, percentile)
        station, group = _choose_nodes(links.nodes, str(base_station).strip(), devices)

        from_station = np.zeros(len(links.nodes))
        from_station[gains.destination[gains.source == station]] = gains.gain[
            gains.source == station
        ]
        unreached = group[from_station[group] == 0]
        if len(unreached):
            who = listed((links.nodes[node] for node in unreached), 50)
            problem = f"base station {links.nodes[station]} does not reach device {who}"
            if floor is not None:
                from_station[unreached] = _floor_gain(floor, unit)
                _log.warning("The %s; assuming %g.", problem, floor)
            elif drop_unreached and len(unreached) < len(group):
                group = group[from_station[group] > 0]
                _log.warning("The %s; left out.", problem)
            else:
                raise InputError(
                    f"{problem}; leave them out, with --devices or --drop-unreached, or assume a "
                    f"floor with --floor VALUE, as {KINDS[unit.kind]}"
                )
        if "noise_w" not in map(canonical, settings):
            raise InputError("a survey has no noise power; give --noise-dbm or --noise-w")
        measured = {
            "name": [links.nodes[node] for node in group],
            "bs_gain": from_station[group],
            "worst_d2d_gain": _worst_gains(gains, group, len(links.nodes)),
        }
        return Scenario(**overridden(measured, settings))


def _read(
    path: PathLike,
    names: ColumnNames,
    markers: list[str],
    variable: str | None,
    sheet: str | None,
    encoding: str | None,
) -> Links:
    data = read_bytes(path)
    if data.startswith(NPY_MAGIC):
        return read_npy(data)
    if suffix_of(path) == ".mat":
        return read_mat(data, variable)
    grid = open_grid(data, path, encoding, sheet)
    header = find_header(grid, names)
    links = (
        read_link_list(grid, header, names, markers) if header else read_link_matrix(grid, markers)
    )
    spellings = Counter(map(_loosely, links.nodes))
    if alike := [node for node in links.nodes if spellings[_loosely(node)] > 1]:
        _log.warning(
            "%s: these look alike, but are taken as different nodes: %s.", path, listed(alike)
        )
    return links


def _loosely(node: str) -> str:
    return node.casefold().removesuffix(".0").lstrip("0")


def _choose_nodes(
    nodes: list[str], base_station: str, devices: str | Iterable[str | int] | None
) -> tuple[int, Ints]:
    index = {node: k for k, node in enumerate(nodes)}

    def find(name: str, role: str) -> int:
        if name not in index:
            raise unknown(role, name, nodes)
        return index[name]

    station = find(base_station, "base station")
    if devices is None:
        names = [node for node in nodes if node != base_station]
        if all(re.fullmatch("[0-9]{1,18}", name) for name in names):
            names.sort(key=int)
        return station, np.array([index[name] for name in names])

    group = []
    for word in (
        str(d).strip() for d in (devices.split(",") if isinstance(devices, str) else devices)
    ):
        ends = None if word in index else re.fullmatch(r"([0-9]{1,18})-([0-9]{1,18})", word)
        if ends and int(ends[1]) <= int(ends[2]):
            numbers = range(int(ends[1]), int(ends[2]) + 1)
            group += [find(str(number).zfill(len(ends[1])), "device") for number in numbers]
        elif word:
            group.append(find(word, "device"))
    if station in group:
        raise InputError(f"--devices: {base_station} is the base station, so it cannot be a device")
    if not group or len(set(group)) < len(group):
        raise InputError("--devices: name at least one device, and each only once")
    return station, np.array(group)


def _floor_gain(floor: float, unit: Unit) -> float:
    gain_db = unit.gain_db(np.array(floor, dtype=float))
    if not is_plausible(gain_db):
        raise InputError(f"--floor: {floor:g} is absurd as {KINDS[unit.kind]}")
    return floor if unit.kind == "gain" else float(from_decibels(gain_db))


def _worst_gains(gains: Gains, group: Ints, nodes: int) -> Floats:
    """Each device's least gain to its peers, or 0 if it misses one. It needs no pair matrix."""
    inside = np.isin(gains.source, group) & np.isin(gains.destination, group)
    worst = np.full(nodes, np.inf if len(group) > 1 else 0.0)
    np.minimum.at(worst, gains.source[inside], gains.gain[inside])
    peers_reached = np.bincount(gains.source[inside], minlength=nodes)
    return np.where(peers_reached == len(group) - 1, worst, 0)[group]
