"""Matching stored parts to a request: which rows are where, and which are nowhere."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from . import format_1
from .parts import Contents, StoredPart, joined, labelled, read_rows
from .references import with_shared_reference
from .request import Request

_ROWS_AT_ONCE = 50_000  # A few MB, and enough to hide the cost of making a data frame.


class _Piece(NamedTuple):
    """Draws `start` to `stop - 1` of one series, from row `row` of a part on."""

    part: StoredPart
    row: int
    start: int
    stop: int


class Coverage:
    """The rows of a folder that a request asks for, each once, however they were divided."""

    def __init__(self, folder: Path, request: Request, contents: Contents) -> None:
        self.folder, self.request, self.contents = folder, request, contents
        # By series, and by series and options: a cell's own part is preferred to a neighbour's.
        self._parts: dict[object, dict[tuple[int, int], StoredPart]] = defaultdict(dict)
        for part in contents.parts:
            for series in part.series:
                self._parts[series][part.start, part.stop] = part
                self._parts[series, part.options][part.start, part.stop] = part

    def gaps(self, cell: int) -> Iterator[tuple[int, int, tuple[str, ...]]]:
        """The runs of draws that are not stored, as (start, stop, the solvers that lack them)."""
        # At each draw, the solvers whose stored rows start or stop there. If both, that cancels.
        changes: dict[int, set[str]] = defaultdict(set)
        for solver, pieces in self._pieces(cell).items():
            for piece in pieces:
                changes[piece.start] ^= {solver}
                changes[piece.stop] ^= {solver}
        ends = sorted({0, self.request.draws, *filter(changes.get, changes)})
        stored: set[str] = set()
        for start, stop in itertools.pairwise(ends):
            stored ^= changes[start]
            if lacking := tuple(name for name in self.request.solvers if name not in stored):
                yield start, stop, lacking

    def parts(self, cell: int) -> list[StoredPart]:
        """The parts that hold the cell's rows."""
        return [piece.part for own in self._pieces(cell).values() for piece in own]

    def tables(self, cell: int) -> Iterator[pa.Table]:
        """A cell's rows in tables of bounded size, each with every solver's rows for its draws.

        Their order and their sizes depend only on the request.
        """
        request, pieces = self.request, self._pieces(cell)
        block = format_1.part_size(request, cell)
        step = block * max(_ROWS_AT_ONCE // (block * len(pieces)), 1)
        read: dict[str, pa.Table] = {}
        for low in range(0, request.draws, step):
            high = low + step
            wanted = [p for own in pieces.values() for p in own if p.start < high and p.stop > low]
            read = {
                name: read[name] if name in read else read_rows(self.folder, part)
                for name, part in {piece.part.name: piece.part for piece in wanted}.items()
            }
            if not wanted:
                continue
            rows = joined(
                read[part.name].slice(row + max(low - start, 0), min(high, stop) - max(low, start))
                for part, row, start, stop in wanted
            )
            if len(pieces) > 1:
                rows = rows.take((rows["draw"].to_numpy() // block).argsort(kind="stable"))
            if "model" in request.identity:
                rows = with_shared_reference(rows, request.sweeping.objective)
            yield labelled(rows, request.identity["cells"][cell], request.identity["seed"])

    def _pieces(self, cell: int) -> dict[str, list[_Piece]]:
        pieces: dict[str, list[_Piece]] = {}
        options = self.request.options(cell)
        for solver, series in self.request.series(cell).items():
            parts = self._parts.get(series, {}) | self._parts.get((series, options), {})
            pieces[solver], reached = [], 0
            for _, part in sorted(parts.items()):
                start, stop = max(part.start, reached), min(part.stop, self.request.draws)
                if start < stop:
                    first_row = part.series.index(series) * (part.stop - part.start)
                    pieces[solver].append(_Piece(part, first_row + start - part.start, start, stop))
                    reached = stop
        return pieces
