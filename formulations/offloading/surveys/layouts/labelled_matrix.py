"""A square matrix with the same labels on its rows and columns, in any order."""

from collections import Counter

from .....basics.errors import InputError, listed
from .....basics.tables.cells import as_label, is_number, is_reading, is_whole
from .....basics.tables.grid import Grid, Row
from ..links import ReadingReport
from ..request import ImportRequest
from ..vocabulary import DESTINATION, SOURCE, names
from .fixed_width import by_position
from .square import MatrixRow, Square, check_nodes, number_nodes

_ENDS = f"{SOURCE}|{DESTINATION}"
_NOTES = "(note|comment|remark|description|location|room|floor)s?"


class NotSquareError(InputError):
    """The labels mostly match, but not all. Another layout may yet explain the table."""


def labelled_square(grid: Grid, table: list[Row], request: ImportRequest) -> Square | None:
    """The matrix in the table's first rows, or None if no row holds the labels of those below."""
    header = _header(grid)
    if header is None:
        return None
    rows = list(grid.below(header, among=table))
    # Under the labels, pandas prints what the rows are on a line of its own.
    has_axis = len(rows) > 2 and len(rows[0].cells) == 1 and rows[0].cells[0] not in header.cells
    axis = rows.pop(0).cells[0] if has_axis and names(_ENDS, rows[0].cells[0]) else ""
    if not rows:
        raise InputError(f"{grid.row_word} {header.number}: every row under it is a # comment")
    indent = min(row.indent for row in rows)
    starts = [row.cells[indent] for row in rows]
    check_nodes(min(len(set(starts)), len(header.cells)))
    header = _spelt_as_rows(header, starts)
    report = ReadingReport("a labelled matrix")
    notes = _notes(header, rows, indent, request)
    if notes:
        report.unused.append(f"the notes under {listed(repr(header.cells[k]) for k in notes)}")
        header, rows = _without(notes, header, rows, request)
    first = _first_label(grid, header, starts, indent)
    labels, corner = header.cells[first:], " ".join(header.cells[:first])
    placed = (
        by_position(header.spans[first:], rows)
        if header.spans
        else [r.cells[indent + 1 :] for r in rows]
    )
    if _are_values(header, placed, request):
        return None
    column = {label: k for k, label in enumerate(labels)}
    found = [
        MatrixRow(r.number, column[s], c) for r, s, c in zip(rows, starts, placed, strict=True)
    ]
    return Square(labels, found, header, f"{axis} \\ {corner}" if axis else corner, report)


def _loosely(label: str) -> str:
    """R heads the column of node 3 `V3` or `X3`."""
    return label[1:] if label[:1] in "VX" and is_whole(label[1:]) else as_label(label).casefold()


def _header(grid: Grid) -> Row | None:
    """The row that holds most of the labels that start the rows below it."""
    starts = [row.cells[row.indent] for row in grid.head]

    def held(place: int) -> tuple[int, int]:
        below, cells = starts[place + 1 :], grid.head[place].cells
        as_spelt, loosely = (
            len(set(map(key, below)).intersection(map(key, cells)))
            for key in (str.casefold, _loosely)
        )
        return max(as_spelt, loosely), as_spelt

    place = max(range(len(starts)), key=held, default=None)
    return grid.head[place] if place is not None and held(place)[0] > 1 else None


def _spelt_as_rows(header: Row, starts: list[str]) -> Row:
    """The header with each label spelt as at the start of its row."""
    known = set(starts)
    unmatched = {_loosely(label): label for label in known.difference(header.cells)}
    corner = len(header.cells) > len(known)
    cells = [
        c if c in known or (corner and not k) else unmatched.get(_loosely(c), c)
        for k, c in enumerate(header.cells)
    ]
    return header._replace(cells=cells)


def _notes(header: Row, rows: list[Row], indent: int, request: ImportRequest) -> list[int]:
    """The header's cells that no row starts with, and under which there are words."""
    starts = {row.cells[indent] for row in rows}
    places = [k for k, cell in enumerate(header.cells) if cell in starts]
    if len(places) < len(starts):
        return []
    if header.spans:
        after = range(places[-1] + 1, len(header.cells))
        has_words = any(not request.is_value(cell) for row in rows for cell in row.cells[1:])
        return (
            list(after) if has_words and not any(is_number(header.cells[k]) for k in after) else []
        )

    def is_notes(k: int) -> bool:
        cells = [row.cells[k] for row in rows if k < len(row.cells)]
        words = sum(not request.is_value(cell) for cell in cells)
        return bool(names(_NOTES, header.cells[k])) or words > sum(map(is_reading, cells))

    width = max(len(row.cells) for row in rows)
    if places[0] > indent:  # With a corner, a cell past the header is a column without a title.
        header.cells.extend([""] * (width - len(header.cells)))
    notes = [
        k
        for k in range(indent + 1, len(header.cells))
        if header.cells[k] not in starts and is_notes(k)
    ]
    while not header.cells[-1] and len(header.cells) - 1 not in notes:
        header.cells.pop()
    return notes


def _without(
    notes: list[int], header: Row, rows: list[Row], request: ImportRequest
) -> tuple[Row, list[Row]]:
    if not header.spans:
        gone = set(notes)
        header, *rows = (
            Row(r.number, [c for k, c in enumerate(r.cells) if k not in gone])
            for r in [header, *rows]
        )
        return header, rows
    # Among spaces, notes follow a full row of values, or else begin to the right of the last label.
    size, edge = len(rows) + 1, header.spans[notes[0] - 1][1]
    are_full = all(
        len(r.cells) >= size and all(map(request.is_value, r.cells[1:size])) for r in rows
    )
    counts = [size if are_full else sum(start < edge for start, _ in r.spans) for r in rows]
    header, *rows = (
        Row(r.number, r.cells[:n], r.spans[:n])
        for r, n in zip([header, *rows], [notes[0], *counts], strict=True)
    )
    return header, rows


def _first_label(grid: Grid, header: Row, starts: list[str], indent: int) -> int:
    """Where the header's labels begin, after the corner if there is one."""
    first = len(header.cells) - len(starts)
    is_words = header.spans and not any(map(is_number, header.cells[1:first]))
    is_corner = is_words or first in (indent, indent + 1)
    if first >= 0 and is_corner and sorted(header.cells[first:]) == sorted(set(starts)):
        return first
    in_rows, in_header = Counter(starts), Counter(header.cells[1:])
    twice = [label for each in (in_rows, in_header) for label, n in each.items() if label and n > 1]
    no_column = [
        repr(label) for label in starts if label not in in_header and label != header.cells[0]
    ]
    no_row = [repr(label) for label in in_header if label and label not in in_rows]
    faults = {"given twice": twice, "rows with no column": no_column, "columns with no row": no_row}
    raise NotSquareError(
        f"the matrix under {grid.row_word} {header.number} is not square with matching labels; "
        + "; ".join(f"{fault}: {listed(found, 5)}" for fault, found in faults.items() if found)
        + ". If it is a link list, give --source-column and --destination-column, as headers or "
        "as positions from 1"
    )


def _are_values(header: Row, placed: list[list[str]], request: ImportRequest) -> bool:
    """In a symmetric matrix without labels, the first row and column match as labels would."""
    labels = header.cells[-len(placed) :]
    could_be = all(map(request.is_value, header.cells)) and request.base_station not in (
        *labels,
        *map(as_label, labels),
    )
    return could_be and not number_nodes(labels, placed)
