"""A scenario from a survey of measured links."""

import logging
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ...basics.atomic import PathLike
from ...basics.errors import InputError, listed, located
from ...basics.tables.cells import Numbers, is_number
from ..parameters import canonical, overridden
from ..scenario import Scenario
from .group import Devices, Unreached, choose_nodes, station_gains, worst_gains
from .layouts.choosing import read_links
from .links import Links
from .measurements import Gains, Unit, link_gains, percentile_of, settle_unit
from .request import Columns, Request
from .suspect_values import query_values
from .vocabulary import KINDS

if TYPE_CHECKING:
    import pandas as pd

_log = logging.getLogger("jotrd")


def import_links(
    path: "PathLike | pd.DataFrame | ArrayLike | Mapping[str, ArrayLike]",
    *,
    base_station: str | int | None = None,
    devices: Devices = None,
    values: str | None = None,
    tx_power_dbm: float | None = None,
    rows: str | None = None,
    reciprocal: bool = False,
    repeats: str = "mean",
    missing: str | float | Iterable[str | float] = (),
    drop_unreached: bool = False,
    floor: float | None = None,
    source_column: str | int | None = None,
    destination_column: str | int | None = None,
    value_column: str | int | None = None,
    variable: str | None = None,
    bs_variable: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    **settings: Any,
) -> Scenario:
    """Read a list or a matrix of directed links.

    A device that does not reach all its peers gets a `worst_d2d_gain` of 0, and cannot relay.
    The `jotrd` logger says how the survey was read at level INFO, and warns of what is in doubt.

    Args:
        path: a file, a data frame, an array, or a dict of arrays by name.
        devices: node names, or text such as `2-11,23`; by default all but the base station.
        values: `rx-dbm`, `gain-db`, `loss-db` or `gain`, if the header does not say.
        tx_power_dbm: the survey's transmit power; it implies that values are received power.
        rows: whether a matrix's rows `transmit` or `receive`.
        reciprocal: fill a direction that was not measured from the other.
        repeats: `mean`, `median` or a percentile such as `p10`, taken in linear power.
        missing: values that mean no link, such as 127.
        drop_unreached: leave out the devices that the base station does not reach.
        floor: or assume this value, in the file's unit, for its link to them.
        source_column, destination_column, value_column: a header, or a position from 1.
        variable: the array of a .mat or .npz file; `net.gain` is a field of a struct.
        bs_variable: its vector of base-station gains, in place of `base_station`.
        settings: `Scenario` keywords; the noise is required.
    """
    markers = [
        str(m)
        for m in (missing if np.iterable(missing) and not isinstance(missing, str) else [missing])
    ]
    numeric_markers = [Numbers(";", "").read(m, 0, "") for m in markers if is_number(m)]
    percentile = percentile_of(repeats)
    if drop_unreached and floor is not None:
        raise InputError("give --drop-unreached or --floor, not both")
    columns = Columns(*map(_text, (source_column, destination_column, value_column)))
    request = Request(
        base_station=_text(base_station),
        values=values,
        tx_power_dbm=tx_power_dbm,
        markers=frozenset(markers),
        rows=rows,
        columns=columns,
        variable=variable,
        bs_variable=bs_variable,
        sheet=sheet,
        encoding=encoding,
    )
    name = path if isinstance(path, str | os.PathLike) else f"the {type(path).__name__}"
    with located(name):
        links = read_links(path, request)
        _log.info("Read %s as %s.", name, links.account.layout)
        try:
            _query_alike(links)
            unit = settle_unit(links, request)
            kept = np.flatnonzero(~np.isin(links.value, numeric_markers))
            query_values(links, unit, kept)
        finally:  # What was passed over may be the cause of an error.
            _tell_what_was_passed_over(links)
        gains = link_gains(links, unit, kept, percentile)
        _tell_values(links, unit, len(kept), gains, repeats)
        gains = _both_ways(gains, len(links.nodes), reciprocal)

        station_name = links.base_station or request.base_station
        if station_name is None:
            raise InputError(f"give --base-station, from {listed(links.nodes)}")
        station, group = choose_nodes(links.nodes, station_name, devices)
        unreached = Unreached(drop_unreached, floor, devices is not None)
        group, bs_gain = station_gains(links, unit, gains, station, group, unreached)
        example = links.nodes[station], links.nodes[group[0]], 10 * np.log10(bs_gain[0])
        _log.info("As a gain, %s to %s: %.4g dB.", *example)
        if "noise_w" not in map(canonical, settings):
            raise InputError("a survey has no noise power; give --noise-dbm or --noise-w")
        measured = {
            "name": [links.nodes[node] for node in group],
            "bs_gain": bs_gain,
            "worst_d2d_gain": worst_gains(gains, group, len(links.nodes)),
        }
        return Scenario(**overridden(measured, settings))


def _text(label: object) -> str | None:
    return None if label is None else str(label).strip()


def _query_alike(links: Links) -> None:
    def loosely(node: str) -> str:
        return node.casefold().removesuffix(".0").lstrip("0")

    spellings = Counter(map(loosely, links.nodes))
    if alike := listed(node for node in links.nodes if spellings[loosely(node)] > 1):
        links.account.doubts.append(f"These look alike, but are taken as different nodes: {alike}")


def _tell_what_was_passed_over(links: Links) -> None:
    if links.account.unused:
        _log.info("Not used: %s.", "; ".join(links.account.unused))
    for doubt in links.account.doubts:
        _log.warning("%s.", doubt)


def _tell_values(links: Links, unit: Unit, count: int, gains: Gains, repeats: str) -> None:
    meaning = KINDS[unit.kind]
    if unit.tx_power_dbm is not None:
        meaning += f", sent at {unit.tx_power_dbm:g} dBm"
    elif unit.kind == "rx-dbm":
        meaning += f", sent at the powers in {links.tx_power_column!r}"
    found = (
        f"{len(gains.gain):,} link{'s' * (len(gains.gain) != 1)} among {len(links.nodes):,} nodes"
    )
    heard = count - (np.count_nonzero(links.value == 0) if unit.kind == "gain" else 0)
    if heard > len(gains.gain):
        found += f", each the {repeats} of its repeats"
    _log.info("The values are %s: %s.", meaning, found)


def _both_ways(gains: Gains, nodes: int, reciprocal: bool) -> Gains:
    one_way = gains.one_way(nodes)
    if reciprocal:
        _log.info("Filled from the other direction: %s of the links.", f"{one_way.sum():,}")
        return gains.with_reverses(one_way)
    if one_way.all() and len(one_way):
        _log.warning(
            "No link was measured both ways. If a gain holds in both directions, give --reciprocal."
        )
    return gains
