"""Where a link list begins, and whether a header stands there. Data is never taken for one."""

import re
import statistics
from collections import Counter
from typing import NamedTuple

from ....basics.errors import InputError, listed
from ....basics.tables.cells import as_label, header_key, is_number, is_reading, is_whole
from ....basics.tables.grid import Grid, Row
from ..request import Request
from ..vocabulary import DESTINATION, SOURCE, kind_in_header, names


class Header(NamedTuple):
    """`form` is `named`, `numbered`, `absent` or `tossim`; the last two have a made-up row."""

    row: Row
    form: str


def matches(cells: list[str], given: str | None, usual: str) -> list[int]:
    """The columns with the given header, or else with a usual one."""
    pattern = usual if given is None else re.escape(header_key(given))
    return [k for k, cell in enumerate(cells) if cell and names(pattern, cell)]


def named_header(grid: Grid, request: Request) -> Header | None:
    """The row that names the source and the destination, if there is one."""
    source, destination = (None if is_whole(c or "") else c for c in request.columns[:2])

    def is_header(row: Row) -> bool:
        ends = matches(row.cells, source, SOURCE), matches(row.cells, destination, DESTINATION)
        if len(row.cells) < 3 or not all(ends):
            return False
        # Nodes may be called `tx` and `rx`, and then they stand beside values, in other rows too.
        own = {row.cells[found[0]] for found in ends}
        others = (each.cells for each in grid.head if each.cells != row.cells)
        are_nodes = request.base_station in own or any(
            own.intersection(cells) and any(map(is_reading, cells[2:])) for cells in others
        )
        values = [c for c in row.cells if c and c != request.columns.value and request.is_value(c)]
        if are_nodes and values:
            return False
        # In a matrix, such words are followed by the labels of its rows.
        labels = {each.cells[0] for each in grid.head if each.number > row.number}
        if len(labels.intersection(row.cells)) > 1 if row.spans else labels >= set(row.cells[1:]):
            return False
        # A title in words, such as "from the lab to the hall", may look like a header too.
        return not row.spans or len(row.cells) in {len(each.cells) for each in grid.head[-3:]}

    row = next(filter(is_header, map(_uncommented, grid.head)), None)
    return Header(row, "named") if row else None


def _uncommented(row: Row) -> Row:
    """NumPy writes a header as a comment, and among spaces its mark is a cell of its own."""
    is_marked = row.spans and row.cells[0] in ("#", "%", "//")
    return Row(row.number, row.cells[1:], row.spans[1:]) if is_marked else row


def tossim_header(grid: Grid) -> Header | None:
    """A header for TOSSIM's lines, `gain 1 2 -71.0` and `noise 1 -103.0 4.0`."""
    lines = [r for r in grid.head if r.cells[0] in ("gain", "noise") and len(r.cells) == 4]
    lines = [row for row in lines if is_whole(as_label(row.cells[1])) and is_number(row.cells[2])]
    if 2 * len(lines) <= sum(not row.is_comment for row in grid.head):
        return None
    return Header(Row(lines[0].number - 1, ["", "src", "dst", "gain_db"]), "tossim")


def positional_header(grid: Grid, request: Request) -> Header:
    """The row above the first data if it can be their header, or else a row of positions."""
    if row := _header_of_digits(grid, request):
        return Header(row, "named")
    data = _data_rows(grid, request)
    if not data:
        raise InputError("no row near the top holds numbers")
    width = max(len(row.cells) for row in data)
    if _numbers_its_columns(data):
        return Header(data[0], "numbered")
    for row in grid.above(data[0])[-1:]:
        cells, is_note = _uncommented(row).cells, row.cells[0].startswith(("#", "%", "//"))
        is_named = any(names(f"{SOURCE}|{DESTINATION}", c) or kind_in_header(c) for c in cells)
        fits = len(cells) == width if row.spans else len(cells) >= width
        if fits and (is_named or not is_note):
            return Header(_uncommented(row), "named")
    if any(column and not is_whole(column) for column in request.columns):
        wanted = listed(repr(c) for c in request.columns if c and not is_whole(c))
        raise InputError(f"no header has {wanted}; its columns go by position, from 1 to {width}")
    indent = min(row.indent for row in data)
    titles = [""] * indent + [f"#{k + 1}" for k in range(indent, width)]
    return Header(Row(data[0].number - 1, titles), "absent")


def _header_of_digits(grid: Grid, request: Request) -> Row | None:
    """A header such as `1,2,level` or `2,0,1`, if the given columns are words of it."""
    given = set(filter(None, request.columns))
    row = grid.find(lambda cells: len(given) > 1 and given <= set(cells))
    if row is None:
        return None
    below = [each.cells for each in grid.head if each.number > row.number]
    words = [k for k, c in enumerate(row.cells) if c[:1].isalpha() and not request.is_value(c)]
    heads_numbers = any(all(request.is_value(c[k]) for c in below if k < len(c)) for k in words)
    digits = {cell for cell in row.cells if is_reading(cell)}
    counts_from_0 = "0" in given and digits >= {"0", "1", "2"} and all(map(is_whole, digits))
    return row if below and (heads_numbers or counts_from_0) else None


def _numbers_its_columns(data: list[Row]) -> bool:
    """Whether the first row is `0,1,2` or `1,2,3`, and its last cell is unlike any value."""
    cells = [cell for cell in data[0].cells if cell]
    counts = any(cells == [str(first + k) for k in range(len(cells))] for first in (0, 1))
    is_like = any(re.fullmatch(r"1?[1-9]([.,]\d*)?|10", row.cells[-1]) for row in data[1:])
    return counts and len(cells) > 2 and len(data) > 1 and not (len(cells) == 3 and is_like)


def _data_rows(grid: Grid, request: Request) -> list[Row]:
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


def is_plain_list(grid: Grid, request: Request) -> bool:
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
