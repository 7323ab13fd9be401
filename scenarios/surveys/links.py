"""Measured links as every survey reader returns them, and what their values mean."""

import math
import re
from array import array
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...basics.errors import InputError
from ...basics.limits import MAX_DEVICES
from ...basics.tables.cells import header_key
from ...basics.tables.grid import Grid
from ..parameters import Floats, Ints

KINDS = {
    "rx-dbm": "received power in dBm",
    "gain-db": "gain in dB",
    "loss-db": "path loss in dB",
    "gain": "linear gain",
}
# What a column's header, or a matrix's corner, must look like to name each kind.
_HEADERS = {
    "rx-dbm": r"(?!.*(txp|transmit|noise)|p?txdbm)(.*dbm|.*(rss|rsrp).*(?<!w))",
    "gain-db": r"(?!.*antenna).*gain.*db",
    "loss-db": r"(.*(pathloss|attenuation)|(.*loss.*|pl|.*attenuation.*)db)",
    "gain": r"(channel|link|power)?gain|.*gainlin(ear)?|lin(ear)?(channel|link|power)?gain",
}
# A title is free text, so it has to spell out both the quantity and its unit.
_TITLES = {
    "rx-dbm": r"(rssi?|received power|rx power)\W+(in )?dbm\b",
    "gain-db": r"gains?\W+(in )?db\b",
    "loss-db": r"path ?loss(es)?\W+(in )?db\b",
    "gain": r"linear gain|gains?\W+linear",
}


class Links(NamedTuple):
    """One entry for each measurement; links without one are left out.

    Attributes:
        source, destination: indices into `nodes`.
        row: where each stands in the file, for messages.
        kind: what the file says that its values are, if it does.
        tx_power_dbm: the transmit power of each, if the file has it.
    """

    nodes: list[str]
    source: Ints
    destination: Ints
    value: Floats
    row: Ints
    row_word: str
    kind: str | None
    tx_power_dbm: Floats | None = None

    def place(self, entry: int) -> str:
        """One measurement, for a message."""
        source, destination = self.nodes[self.source[entry]], self.nodes[self.destination[entry]]
        return f"{self.row_word} {self.row[entry]}, link {source} to {destination}"


class LinkCollector:
    """Gathers a table's links in compact arrays."""

    def __init__(self, grid: Grid, markers: Sequence[str]) -> None:
        self._grid, self._markers = grid, frozenset(markers)
        self._nodes: dict[str, int] = {}
        self._places, self._values = array("q"), array("d")

    def node(self, name: str) -> int:
        """The index of a node, which is added if it is new."""
        index = self._nodes.setdefault(name, len(self._nodes))
        if index > MAX_DEVICES:
            raise InputError(f"over the limit of {MAX_DEVICES:,} nodes")
        return index

    def add(self, source: int, destination: int, cell: str, row: int, column: str) -> bool:
        """Record the cell's value. Returns whether it had one; a link to itself has none."""
        if source == destination or not cell or cell in self._markers:
            return False
        value = self._grid.numbers.read(cell, row, column)
        if math.isnan(value):
            return False
        self._places.extend((source, destination, row))
        self._values.append(value)
        return True

    def links(self, kind: str | None) -> Links:
        """All that was recorded."""
        self._grid.numbers.finish()
        source, destination, row = np.asarray(self._places, dtype=np.int64).reshape(-1, 3).T
        values = np.asarray(self._values)
        return Links(list(self._nodes), source, destination, values, row, self._grid.row_word, kind)


def kind_in_header(header: str) -> str | None:
    """The kind of value that a header names."""
    key = header_key(header)
    return _only([kind for kind, pattern in _HEADERS.items() if re.fullmatch(pattern, key)])


def kind_in_title(grid: Grid, header_row: int) -> str | None:
    """The kind of value that the text above the header names."""
    title = " ".join(" ".join(row.cells) for row in grid.head if row.number < header_row).lower()
    return _only([kind for kind, pattern in _TITLES.items() if re.search(pattern, title)])


def _only(kinds: list[str]) -> str | None:
    return kinds[0] if len(kinds) == 1 else None
