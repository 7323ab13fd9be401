"""Where a link list without the usual headers begins. Data is never taken for a header."""

import re
import statistics
from collections import Counter
from typing import NamedTuple

from .....basics.errors import InputError, listed
from .....basics.tables.cells import as_label, is_number, is_reading, is_whole
from .....basics.tables.grid import Grid, Row
from ..request import ImportRequest
from ..vocabulary import DESTINATION, SOURCE, kind_in_header, names
from .named_header import uncommented


class Header(NamedTuple):
    """`form` is `named`, `numbered`, `absent` or `tossim`; the last two have a made-up row."""

    row: Row
    form: str


def tossim_header(grid: Grid) -> Header | None:
    """A header for TOSSIM's lines, `gain 1 2 -71.0` and `noise 1 -103.0 4.0`."""
    lines = [r for r in grid.head if r.cells[0] in ("gain", "noise") and len(r.cells) == 4]
    lines = [row for row in lines if is_whole(as_label(row.cells[1])) and is_number(row.cells[2])]
    if 2 * len(lines) <= sum(not row.is_comment for row in grid.head):
        return None
    return Header(Row(lines[0].number - 1, ["", "src", "dst", "gain_db"]), "tossim")


def positional_header(grid: Grid, request: ImportRequest) -> Header:
    """The row above the first data if it can be their header, or else a row of positions."""
    data = _data_rows(grid, request)
    if not data:
        raise InputError("no row near the top holds numbers")
    width = max(len(row.cells) for row in data)
    if _numbers_its_columns(data):
        return Header(data[0], "numbered")
    for row in grid.above(data[0])[-1:]:
        cells, is_note = uncommented(row).cells, row.cells[0].startswith(("#", "%", "//"))
        is_named = any(names(f"{SOURCE}|{DESTINATION}", c) or kind_in_header(c) for c in cells)
        fits = len(cells) == width if row.spans else len(cells) >= width
        if fits and (is_named or not is_note):
            return Header(uncommented(row), "named")
    if any(column and not is_whole(column) for column in request.columns):
        wanted = listed(repr(c) for c in request.columns if c and not is_whole(c))
        raise InputError(f"no header has {wanted}; its columns go by position, from 1 to {width}")
    indent = min(row.indent for row in data)
    titles = [""] * indent + [f"#{k + 1}" for k in range(indent, width)]
    return Header(Row(data[0].number - 1, titles), "absent")


def _numbers_its_columns(data: list[Row]) -> bool:
    """Whether the first row is `0,1,2` or `1,2,3`, and its last cell is unlike any value."""
    cells = [cell for cell in data[0].cells if cell]
    counts = any(cells == [str(first + k) for k in range(len(cells))] for first in (0, 1))
    is_like = any(re.fullmatch(r"1?[1-9]([.,]\d*)?|10", row.cells[-1]) for row in data[1:])
    return counts and len(cells) > 2 and len(data) > 1 and not (len(cells) == 3 and is_like)


def _data_rows(grid: Grid, request: ImportRequest) -> list[Row]:
    """The rows near the top, from the first whose cells are like those of the table."""
    rows = [row for row in grid.head if not row.is_comment]
    numbered = [row.cells for row in rows if len(row.cells) > 2 and any(map(is_reading, row.cells))]
    width = statistics.mode([len(cells) for cells in reversed(numbered)] or [0])
    usual = [cells for cells in numbered if len(cells) == width]
    numeric = {
        k for k in range(width) if 2 * sum(request.is_value(c[k]) for c in usual) > len(usual)
    }
    seen = Counter(cell for cells in {tuple(row.cells) for row in rows} for cell in set(cells))

    def is_data(row: Row) -> bool:
        cells = row.cells
        alike = [request.is_value(c) if k in numeric else seen[c] > 1 for k, c in enumerate(cells)]
        if len(cells) == width and numeric and all(alike[k] for k in numeric):
            return True
        is_named = any(
            kind_in_header(cell) or cell == request.columns.value
            for cell in cells[2:]
            if not is_number(cell)
        )
        return not is_named and 2 * sum(alike) > max(width, len(cells))

    first = next((k for k, row in enumerate(rows) if is_data(row)), len(rows))
    return rows[first:] if width else []


def is_plain_list(grid: Grid, request: ImportRequest) -> bool:
    """Whether there are three columns, of which the first two name nodes."""
    rows = _data_rows(grid, request)
    if not rows:
        return False
    # Blank cells to the left of numbered columns stand above the index that pandas wrote.
    indent = rows[0].indent if _numbers_its_columns(rows) else min(row.indent for row in rows)
    data = [row.cells[indent:] for row in rows]
    if max(statistics.multimode(map(len, data))) != 3:
        return False
    pairs = [cells[:2] for cells in data if len(cells) > 1]
    if any(is_number(cell) and not is_whole(as_label(cell)) for pair in pairs for cell in pair):
        return False
    # In a list of positions, each name stands once, beside numbers that are not names.
    sources, destinations = ({pair[k] for pair in pairs} for k in (0, 1))
    are_strangers = len(destinations - sources) > max(len(destinations) / 2, 1)
    is_once_each = len(sources) == len(pairs) > 2
    return not (is_once_each and are_strangers and all(map(is_number, destinations)))
