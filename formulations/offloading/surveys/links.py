"""Measured links as every layout gives them, with a report of how they were read."""

import math
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ....basics.arrays import Flags, Floats, Ints
from ....basics.errors import InputError, listed
from ....basics.limits import MAX_DEVICES
from ....basics.tables.cells import calculated, is_rounded_id, reading_of
from ....basics.tables.grid import Grid, Row


@dataclass
class ReadingReport:
    """How a file was understood.

    Attributes:
        layout: such as "a link list from ... to ...".
        unused: what was ignored, and is unlikely to matter.
        warnings: sentences on what was ignored or assumed, and could change the answer.
    """

    layout: str
    unused: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def skip_title(self, grid: Grid, rows: Sequence[Row]) -> str:
        """Names the rows above a table, and returns their text."""
        if rows:
            self.warnings.append(
                f"Text above the table is not read as links: {_quoted(grid, rows)}"
            )
        return "\n".join(map(grid.as_text, rows))

    def skip_comments(self, grid: Grid, top: Row) -> str:
        """Names the comments under a table's top row, once it is read, and returns their text."""
        rows = [row for row in grid.comments if row.number > top.number and row.cells != top.cells]
        if rows:
            self.unused.append(f"the {plural('comment', len(rows))} in {_quoted(grid, rows)}")
        return "\n".join(map(grid.as_text, rows))


def _quoted(grid: Grid, rows: Sequence[Row]) -> str:
    def start_of(row: Row) -> str:
        text = grid.as_text(row)
        return text if len(text) <= 80 else f"{text[:80]}..."

    return listed((f"{grid.row_word} {row.number} ({start_of(row)!r})" for row in rows), 3)


def plural(noun: str, count: int) -> str:
    """The noun in the form that suits `count`."""
    return noun if count == 1 else f"{noun}s"


class Links(NamedTuple):
    """One entry for each measurement; links without one are left out.

    Attributes:
        source, destination: indices into `nodes`.
        row: where each stands in the file, for messages.
        kind: what the file says that its values are, if it does.
        tx_power_dbm: the transmit power of each, if the file has it and it is needed.
        tx_power_column: the header of the file's transmit powers, needed or not.
        lost: for each column that flags lost packets, the entries that it flags.
        to_itself: the value of a node's link to itself, by index, where it is a number.
        base_station: its name, if the layout sets it apart.
    """

    nodes: list[str]
    source: Ints
    destination: Ints
    value: Floats
    row: Ints
    row_word: str
    kind: str | None
    report: ReadingReport
    to_itself: dict[int, float]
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
        self._to_itself: dict[int, float] = {}

    def node(self, name: str) -> int:
        """The index of a node, which is added if it is new."""
        index = self._nodes.get(name)
        if index is None:
            index = self._nodes[calculated(name)] = len(self._nodes)
            if index > MAX_DEVICES:
                raise InputError(f"the survey is over the limit of {MAX_DEVICES:,} nodes")
        return index

    def add(self, source: int, destination: int, cell: str, row: int, column: str) -> bool:
        """Record the cell's value. Returns whether it had one; a link to itself has none."""
        if not cell or cell in self._markers:
            return False
        if source == destination:
            if not math.isnan(value := reading_of(cell)):
                self._to_itself[source] = value
            return False
        value = self._grid.numbers.read(cell, row, column)
        if math.isnan(value):
            return False
        self._places.extend((source, destination, row))
        self._values.append(value)
        return True

    def links(self, kind: str | None, report: ReadingReport) -> Links:
        """All that was recorded."""
        self._grid.numbers.finish()
        source, destination, row = np.asarray(self._places, dtype=np.int64).reshape(-1, 3).T
        values, row_word = np.asarray(self._values), self._grid.row_word
        nodes = list(self._nodes)
        if rounded := listed((node for node in nodes if is_rounded_id(node)), 3):
            report.warnings.append(
                f"Some node names are rounded numbers ({rounded}), so different nodes may have "
                "been merged into one. Save the names as text or as integers"
            )
        return Links(
            nodes, source, destination, values, row, row_word, kind, report, self._to_itself
        )
