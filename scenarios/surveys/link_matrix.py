"""A labelled square matrix, delimited or in fixed-width columns. Rows transmit."""

import math
import re
import statistics
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from ...basics.errors import InputError, listed
from ...basics.limits import MAX_MATRIX_NODES
from ...basics.tables.cells import header_key, is_number
from ...basics.tables.grid import Grid, Row
from .links import LinkCollector, Links, kind_in_header, kind_in_title

Span = tuple[int, int]
Anchor = Callable[[int, int], tuple[int, ...]]

_ROWS_RECEIVE = re.compile(
    "(rx|dst|dest|destination|to|receiver)(tx|src|source|from|transmitter|sender)"
)
# Where a value sits under its label: at its right edge, its left edge, or its centre.
_ANCHORS: tuple[Anchor, ...] = (
    lambda start, end: (end,),
    lambda start, end: (start,),
    lambda start, end: (start + end - 1, start + end, start + end + 1),
)


def read_link_matrix(grid: Grid, markers: Sequence[str]) -> Links:
    """The links of a matrix whose rows and columns have the same labels, in any order."""
    header = _header(grid)
    if len(header.cells) > MAX_MATRIX_NODES + 1:
        raise InputError(f"the matrix is over the limit of {MAX_MATRIX_NODES:,} nodes")
    rows = []
    for row in grid.below(header):
        rows.append(row)
        if len(rows) > 2 * len(header.cells):
            break  # Not square, as the next step reports.
    if not rows:
        raise InputError(f"{grid.row_word} {header.number}: every row under it is a # comment")
    indent = min(map(_indent, rows))
    header = _spelt_as_rows(header, [row.cells[indent] for row in rows])
    first = _first_label(grid, header, rows, indent)
    labels, corner = header.cells[first:], " ".join(header.cells[:first])
    rows_receive = bool(_ROWS_RECEIVE.match(header_key(corner)))
    placed = (
        _by_position(header, first, rows)
        if header.spans
        else [row.cells[indent + 1 :] for row in rows]
    )

    collector = LinkCollector(grid, markers)
    columns = [collector.node(label) for label in labels]
    owners = [collector.node(row.cells[indent]) for row in rows]
    _check_lengths(grid, rows, placed, owners)
    for row, cells, own in zip(rows, placed, owners, strict=True):
        for other, label, cell in zip(columns, labels, cells, strict=False):
            ends = (other, own) if rows_receive else (own, other)
            collector.add(*ends, cell, row.number, label)
    return collector.links(kind_in_header(corner) or kind_in_title(grid, header.number))


def _indent(row: Row) -> int:
    return next(k for k, cell in enumerate(row.cells) if cell)


def _header(grid: Grid) -> Row:
    """The row that holds most of the labels that start the rows below it."""

    def labels_held(place: int) -> int:
        below = {row.cells[_indent(row)].casefold() for row in grid.head[place + 1 :]}
        return len(below.intersection(map(str.casefold, grid.head[place].cells)))

    place = max(range(len(grid.head)), key=labels_held, default=None)
    if place is None or labels_held(place) < 2:
        raise InputError(
            "this is neither a link list, with a header such as src,dst,rssi (for other names give "
            "--source-column and --destination-column), nor a matrix with labelled rows and columns"
        )
    return grid.head[place]


def _spelt_as_rows(header: Row, starts: list[str]) -> Row:
    """The header with each label in the letter case of its row."""
    unmatched = {label.casefold(): label for label in set(starts).difference(header.cells)}
    return header._replace(cells=[unmatched.get(cell.casefold(), cell) for cell in header.cells])


def _first_label(grid: Grid, header: Row, rows: list[Row], indent: int) -> int:
    """Where the header's labels begin, after the corner if there is one."""
    starts = [row.cells[indent] for row in rows]
    first = len(header.cells) - len(starts)
    is_words = header.spans and not any(map(is_number, header.cells[1:first]))
    is_corner = is_words or first in (indent, indent + 1)
    if first >= 0 and is_corner and sorted(header.cells[first:]) == sorted(set(starts)):
        return first
    twice = [
        label for each in (starts, header.cells[1:]) for label, n in Counter(each).items() if n > 1
    ]
    no_column = [repr(label) for label in starts if label not in header.cells]
    no_row = [repr(label) for label in header.cells[1:] if label and label not in starts]
    faults = {"given twice": twice, "rows with no column": no_column, "columns with no row": no_row}
    raise InputError(
        f"the matrix under {grid.row_word} {header.number} is not square with matching labels; "
        + "; ".join(f"{fault}: {listed(found, 5)}" for fault, found in faults.items() if found)
        + ". If it is a link list, give --source-column and --destination-column"
    )


def _by_position(header: Row, first: int, rows: list[Row]) -> list[list[str]]:
    """Each row's values in their columns. With blank cells, only alignment can tell which."""
    faults = []
    for anchor in _ANCHORS:
        try:
            return list(_aligned(header.spans[first:], rows, anchor))
        except InputError as fault:
            faults.append(fault)
    raise faults[0]


def _aligned(labels: Sequence[Span], rows: list[Row], anchor: Anchor) -> Iterator[list[str]]:
    column_at = {at: column for column, span in enumerate(labels) for at in anchor(*span)}
    before = [-1, *(end for _, end in labels)]
    after = [*(start for start, _ in labels[1:]), math.inf]
    for row in rows:
        if len(row.cells) > len(labels):
            yield row.cells[1:]
            continue
        cells: list[str] = []
        for cell, (start, end) in zip(row.cells[1:], row.spans[1:], strict=True):
            column = column_at.get(statistics.median_low(anchor(start, end)), -1)
            if column < len(cells) or not (before[column] <= start and end <= after[column]):
                raise InputError(
                    f"line {row.number}: {cell!r} is not under one column's label, and the row "
                    "has blanks; line the columns up, or write NA in the blanks"
                )
            cells += [""] * (column - len(cells)) + [cell]
        yield cells


def _check_lengths(grid: Grid, rows: list[Row], placed: list[list[str]], owners: list[int]) -> None:
    """A row may stop early, unless an odd value on its diagonal shows that a cell was left out."""
    size = len(rows)
    diagonal = ["".join(cells[own : own + 1]) for cells, own in zip(placed, owners, strict=True)]
    for row, cells, own_cell in zip(rows, placed, diagonal, strict=True):
        is_odd = is_number(own_cell) and diagonal.count(own_cell) < size
        if len(cells) > size or (len(cells) < size and is_odd):
            raise InputError(
                f"{grid.row_word} {row.number}: {len(cells)} values for {size} columns"
            )
