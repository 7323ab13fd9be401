"""A link list: a row for each measurement, with its source, destination and value."""

import math
import re
from array import array
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...basics.errors import InputError, listed
from ...basics.tables.cells import header_key, is_blank
from ...basics.tables.grid import Grid, Row
from .links import LinkCollector, Links, kind_in_header, kind_in_title

_SUFFIX = "(node|device)?(id|name|mac|addr|address)?"
_SOURCE = f"(src|source|from|tx|transmitter|sender){_SUFFIX}"
_DESTINATION = f"(dst|dest|destination|to|rx|receiver|target){_SUFFIX}"
_TX_POWER = "(tx|transmit)(power|pwr)?dbm"


class ColumnNames(NamedTuple):
    """The headers that the user named; None where a usual one is to be recognised."""

    source: str | None = None
    destination: str | None = None
    value: str | None = None


def _matches(cells: list[str], given: str | None, usual: str) -> list[int]:
    pattern = usual if given is None else re.escape(header_key(given))
    return [k for k, cell in enumerate(cells) if cell and re.fullmatch(pattern, header_key(cell))]


def find_header(grid: Grid, names: ColumnNames) -> Row | None:
    """The list's header, or None if the table is not a link list."""

    def is_header(cells: list[str]) -> bool:
        ends = (
            _matches(cells, names.source, _SOURCE),
            _matches(cells, names.destination, _DESTINATION),
        )
        return len(cells) > 2 and all(ends)

    def is_corner(row: Row) -> bool:
        # `Tx / Rx` in a fixed-width matrix is followed by the labels of its rows.
        labels = {each.cells[0] for each in grid.head if each.number > row.number}
        return bool(row.spans) and len(labels.intersection(row.cells)) > 1

    # A title in words, such as "from the lab to the hall", may look like a header too.
    found = [row for row in grid.head if is_header(row.cells) and not is_corner(row)]
    widths = {len(row.cells) for row in grid.head[-3:]}
    header = next((row for row in found if not row.spans or len(row.cells) in widths), None)
    if header is None and any(names):
        wanted = f"{names.source or 'src'!r} and {names.destination or 'dst'!r}"
        widest = max((row.cells for row in grid.head), key=len, default=[])
        raise InputError(f"no header has the columns {wanted}; the file has {listed(widest)}")
    return header


def read_link_list(grid: Grid, header: Row, names: ColumnNames, markers: Sequence[str]) -> Links:
    """The links under a header that `find_header` found."""
    titles = header.cells

    def one(found: list[int], role: str) -> int:
        if len(found) != 1:
            choices = listed([titles[k] for k in found] or titles)
            raise InputError(
                f"{grid.row_word} {header.number}: cannot tell which column is the {role}; "
                f"give --{role}-column, from {choices}"
            )
        return found[0]

    source = one(_matches(titles, names.source, _SOURCE), "source")
    destination = one(_matches(titles, names.destination, _DESTINATION), "destination")
    others = [k for k, title in enumerate(titles) if title and k not in (source, destination)]
    usual = [] if names.value else [k for k in others if kind_in_header(titles[k])]
    alone = others if len(others) == 1 and not names.value else []
    value = one(usual or _matches(titles, names.value, "value") or alone, "value")
    power = next(iter(_matches(titles, None, _TX_POWER)), None)

    collector, powers = LinkCollector(grid, markers), array("d")
    for number, cells, _ in grid.records(header):
        if not (cells[source] and cells[destination]):
            if is_blank(cells[value]) and not cells[source] and not cells[destination]:
                continue
            raise InputError(f"{grid.row_word} {number}: its source or destination is blank")
        ends = collector.node(cells[source]), collector.node(cells[destination])
        if collector.add(*ends, cells[value], number, titles[value]) and power is not None:
            powers.append(grid.numbers.read(cells[power], number, titles[power], "dbm"))
            if not math.isfinite(powers[-1]):
                raise InputError(f"{grid.numbers.place(number, titles[power])}: there is no value")
    links = collector.links(kind_in_header(titles[value]) or kind_in_title(grid, header.number))
    return links if power is None else links._replace(tx_power_dbm=np.asarray(powers))
