"""A scenario from a survey of measured links."""

import logging
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from ....basics.atomic import PathLike
from ....basics.errors import InputError, listed, located
from ....basics.tables.cells import is_number, reading_of
from ..scenarios.parameters import canonical, overridden
from ..scenarios.scenario import Scenario
from .group import Devices, Unreached, choose_nodes, station_gains, worst_gains
from .layouts.choosing import read_links
from .links import Links, plural
from .measurements import Gains, Unit, link_gains, percentile_of, settle_unit
from .request import Columns, ImportRequest
from .suspect_values import check_links_to_itself, check_values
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
    """Make a scenario from a survey of measured links, given as a list or as a matrix.

    A device that does not reach all its peers gets a `worst_d2d_gain` of 0, and cannot relay.
    The `jotrd` logger explains at level INFO how the survey was read, and warns about anything
    that may have been misunderstood.

    Args:
        path: A file, a data frame, an array, or a dict of named arrays.
        base_station: The name of the node that acts as the base station.
        devices: Node names, or text such as `2-11,23`. By default, all the other nodes.
        values: What the values are, if the header does not say: `rx-dbm` (received power),
            `gain-db`, `loss-db` or `gain` (linear).
        tx_power_dbm: The transmit power of the survey. It implies that the values are `rx-dbm`.
        rows: Whether the rows of a matrix `transmit` (the default) or `receive`.
        reciprocal: Whether a link that was measured in one direction holds in both.
        repeats: How repeated measurements are combined, in linear power: `mean`, `median` or a
            percentile such as `p10`.
        missing: One or more values that mean "no link", such as 127.
        drop_unreached: Whether to leave out the devices that the base station does not reach.
        floor: The value to assume for the links to those devices instead, in the file's unit.
        source_column: The transmitter column of a list, as a header or as a position from 1.
        destination_column: The same for the receiver column.
        value_column: The same for the column of values.
        variable: The array to read from a .mat or .npz file. `net.gain` is a field of a struct.
        bs_variable: The vector of base-station gains in that file. It replaces `base_station`.
        sheet: The sheet to read from a workbook.
        encoding: The encoding of a text file that is neither UTF-8 nor UTF-16.
        **settings: `Scenario` keywords. `noise_dbm` or `noise_w` is required.

    Returns:
        The `Scenario`, whose devices have the names of their nodes.

    Raises:
        InputError: If the survey cannot be read, or is ambiguous. The message says what to give.

    Examples:
        >>> from pathlib import Path
        >>> links = "src,dst,gain_db\\nbs,a,-80\\nbs,b,-90\\na,b,-60\\nb,a,-62\\n"
        >>> _ = Path("survey.csv").write_text(links)
        >>> scenario = jotrd.import_links("survey.csv", base_station="bs", noise_dbm=-100)
        >>> scenario.name
        ('a', 'b')
        >>> print(scenario.bs_gain)
        [1.e-08 1.e-09]
    """
    is_several = np.iterable(missing) and not isinstance(missing, str)
    markers = [
        str(marker) for marker in (cast(Iterable[Any], missing) if is_several else [missing])
    ]
    numeric_markers = [reading_of(marker) for marker in markers if is_number(marker)]
    percentile = percentile_of(repeats)
    if drop_unreached and floor is not None:
        raise InputError("give --drop-unreached or --floor, not both")
    columns = Columns(*map(_text, (source_column, destination_column, value_column)))
    request = ImportRequest(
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
        _log.info("Read %s as %s.", name, links.report.layout)
        try:
            _check_alike(links)
            check_links_to_itself(links, numeric_markers)
            unit = settle_unit(links, request)
            kept = np.flatnonzero(~np.isin(links.value, numeric_markers))
            check_values(links, unit, kept)
        finally:  # What was ignored may be the cause of an error.
            _log_what_was_ignored(links)
        gains = link_gains(links, unit, kept, percentile)
        _log_values(links, unit, len(kept), gains, repeats)
        gains = _both_ways(gains, len(links.nodes), reciprocal)

        station_name = links.base_station or request.base_station
        if station_name is None:
            raise InputError(f"give --base-station, from {listed(links.nodes)}")
        station, group = choose_nodes(links.nodes, station_name, devices)
        unreached = Unreached(drop_unreached, floor, devices is not None)
        group, bs_gain = station_gains(links, unit, gains, station, group, unreached)
        example = links.nodes[station], links.nodes[group[0]], 10 * np.log10(bs_gain[0])
        _log.info("For example, the gain from %s to %s is %.4g dB.", *example)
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


def _check_alike(links: Links) -> None:
    def loosely(node: str) -> str:
        return node.casefold().removesuffix(".0").lstrip("0")

    spellings = Counter(map(loosely, links.nodes))
    if alike := listed(node for node in links.nodes if spellings[loosely(node)] > 1):
        links.report.warnings.append(
            f"These names look alike, but are read as different nodes: {alike}"
        )


def _log_what_was_ignored(links: Links) -> None:
    if links.report.unused:
        _log.info("Not used: %s.", "; ".join(links.report.unused))
    for warning in links.report.warnings:
        _log.warning("%s.", warning)


def _log_values(links: Links, unit: Unit, count: int, gains: Gains, repeats: str) -> None:
    meaning = KINDS[unit.kind]
    if unit.tx_power_dbm is not None:
        meaning += f", sent at {unit.tx_power_dbm:g} dBm"
    elif unit.kind == "rx-dbm":
        meaning += f", sent at the powers in {links.tx_power_column!r}"
    found = (
        f"{len(gains.gain):,} {plural('link', len(gains.gain))} among {len(links.nodes):,} nodes"
    )
    heard = count - (np.count_nonzero(links.value == 0) if unit.kind == "gain" else 0)
    if heard > len(gains.gain):
        found += f", each the {repeats} of its repeats"
    _log.info("The values are %s: %s.", meaning, found)


def _both_ways(gains: Gains, nodes: int, reciprocal: bool) -> Gains:
    one_way = gains.one_way(nodes)
    if reciprocal:
        _log.info("%s of the links were filled in from the other direction.", f"{one_way.sum():,}")
        return gains.with_reverses(one_way)
    if one_way.all() and len(one_way):
        _log.warning(
            "No link was measured both ways. If a gain holds in both directions, give --reciprocal."
        )
    return gains
