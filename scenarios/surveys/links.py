"""Measured links as every layout gives them, with an account of how they were read."""

import math
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...basics.errors import InputError, listed
from ...basics.limits import MAX_DEVICES
from ...basics.tables.cells import calculated
from ...basics.tables.grid import Grid, Row
from ..parameters import Flags, Floats, Ints


@dataclass
class Account:
    """How a file was understood.

    Attributes:
        layout: such as "a link list from ... to ...".
        unused: what was passed over, and is unlikely to matter.
        doubts: sentences on what was passed over or assumed, and could change the answer.
    """

    layout: str
    unused: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def pass_over(self, grid: Grid, rows: Sequence[Row]) -> str:
        """Names the rows above a table, and returns their text."""
        if rows:
            self.doubts.append(f"Above the table, and not read as links: {_quoted(grid, rows)}")
        return "\n".join(map(grid.as_text, rows))

    def pass_over_comments(self, grid: Grid, top: Row) -> str:
        """Names the comments under a table's top row, once it is read, and returns their text."""
        rows = [row for row in grid.comments if row.number > top.number and row.cells != top.cells]
        if rows:
            self.unused.append(f"the comment{'s' * (len(rows) > 1)} in {_quoted(grid, rows)}")
        return "\n".join(map(grid.as_text, rows))


def _quoted(grid: Grid, rows: Sequence[Row]) -> str:
    texts = {row.number: grid.as_text(row) for row in rows}
    cut = {number: text[:80] + "..." * (len(text) > 80) for number, text in texts.items()}
    return listed((f"{grid.row_word} {number} ({text!r})" for number, text in cut.items()), 3)


class Links(NamedTuple):
    """One entry for each measurement; links without one are left out.

    Attributes:
        source, destination: indices into `nodes`.
        row: where each stands in the file, for messages.
        kind: what the file says that its values are, if it does.
        tx_power_dbm: the transmit power of each, if the file has it and it is needed.
        tx_power_column: the header of the file's transmit powers, needed or not.
        lost: for each column that flags lost packets, the entries that it flags.
        base_station: its name, if the layout sets it apart.
    """

    nodes: list[str]
    source: Ints
    destination: Ints
    value: Floats
    row: Ints
    row_word: str
    kind: str | None
    account: Account
    tx_power_dbm: Floats | None = None
    tx_power_column: str | None = None
    lost: tuple[tuple[str, Flags], ...] = ()
    base_station: str | None = None

    def place(self, entry: int) -> str:
        """One measurement, for a message."""
        source, destination = self.nodes[self.source[entry]], self.nodes[self.destination[entry]]
        return f"{self.row_word} {self.row[entry]}, link {source} to {destination}"


class LinkCollector:
    """Gathers a table's links in compact arrays."""

    def __init__(self, grid: Grid, markers: frozenset[str]) -> None:
        self._grid, self._markers = grid, markers
        self._nodes: dict[str, int] = {}
        self._places, self._values = array("q"), array("d")

    def node(self, name: str) -> int:
        """The index of a node, which is added if it is new."""
        index = self._nodes.get(name)
        if index is None:
            index = self._nodes[calculated(name)] = len(self._nodes)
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

    def links(self, kind: str | None, account: Account) -> Links:
        """All that was recorded."""
        self._grid.numbers.finish()
        source, destination, row = np.asarray(self._places, dtype=np.int64).reshape(-1, 3).T
        values, row_word = np.asarray(self._values), self._grid.row_word
        return Links(list(self._nodes), source, destination, values, row, row_word, kind, account)
