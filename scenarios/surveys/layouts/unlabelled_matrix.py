"""A square table of values with no labels, or with labels along one side only."""

from ....basics.errors import InputError
from ....basics.tables.cells import is_blank, is_reading, is_whole
from ....basics.tables.grid import Grid, Row
from ..links import Account
from ..request import Request
from .square import MatrixRow, Square, check_nodes, number_nodes


def unlabelled_square(grid: Grid, table: list[Row], request: Request) -> Square | None:
    """The matrix in the table's first rows, or None if they are not square."""
    table = [row for row in table if not row.is_comment]
    start = next((k for k, row in enumerate(table) if _holds_values(row, request)), len(table))
    if start < len(table) and table[start].cells == [str(len(table) - start - 1)]:
        start += 1  # The number of nodes.
    rows = table[start:]
    if len(rows) < 2 or not all(map(request.is_value, (c for r in rows[:3] for c in r.cells[1:]))):
        return None
    width = max(len(row.cells) for row in rows)
    check_nodes(min(width - 1, len(rows) - 1))
    top = table[start - 1] if start and len(table[start - 1].cells) in (width - 1, width) else None
    if top is None and _are_numbered_labels(rows):
        top, *rows = rows
    starts = [row.cells[0] for row in rows]
    is_numbered = _counts(starts) and starts[0] in ("0", "1") and width == len(rows) + 1
    side = starts if is_numbered or not any(map(request.is_value, starts)) else []
    if side and top and is_numbered == all(map(is_whole, top.cells[-len(side) :])):
        return None  # Labels of one sort on both sides have to match.
    if not side and not top and _has_numbered_edges(rows):
        return None

    cells = [row.cells[bool(side) :] for row in rows]
    numbers = [row.number for row in rows]
    if not side and (blank := _blank_row(cells)) is not None:
        cells.insert(blank, [])
        numbers.insert(blank, 0)
    size = len(cells)
    if top and len(top.cells) not in (size, size + bool(side)):
        if all(map(is_whole, top.cells)) or len(top.cells) > size:
            return None
        top = None  # A title that is one word short of being labels.
    if max(map(len, cells)) not in (size, size - 1):
        return None
    placed = [MatrixRow(number, k, cells[k]) for k, number in enumerate(numbers)]
    labels, layout, doubts = _names(top.cells[-size:] if top else [], side, size, request)
    corner = top.cells[0] if top and len(top.cells) > size else ""
    square = Square(labels, placed, top or rows[0], corner, Account(layout, doubts=doubts))
    if not square.has_even_diagonal:
        is_gappy = any(is_blank(row.on_diagonal) for row in placed) and any(
            is_reading(row.on_diagonal) for row in placed
        )
        if is_gappy or any(len(each) < size for each in cells):
            return None
        doubts.append("The diagonal holds values, which are not used; is this a matrix of links?")
    if rows[0].spans and any(len(each) < size for each in cells):
        raise InputError(
            "only spaces separate the cells, and rows differ in length; write NA in the blanks"
        )
    return square


def _holds_values(row: Row, request: Request) -> bool:
    """Whether all its cells are values, but for a label at the start."""
    cells = row.cells[1:] or row.cells
    return all(map(request.is_value, cells))


def _counts(cells: list[str]) -> bool:
    return all(map(is_whole, cells)) and all(
        int(c) == int(cells[0]) + k for k, c in enumerate(cells)
    )


def _are_numbered_labels(rows: list[Row]) -> bool:
    """Whether the first row counts, or is of whole numbers and the rest is a matrix without it."""
    first, *rest = (row.cells for row in rows)
    diagonal = {"".join(cells[k : k + 1]) for k, cells in enumerate(rest)}
    is_extra = len(set(first)) == len(first) == len(rest) and len(diagonal) == 1
    labels = first[1:] if not first[0] and len(first) > 3 else first
    return (len(labels) > 1 and _counts(labels)) or (is_extra and all(map(is_whole, first)))


def _has_numbered_edges(rows: list[Row]) -> bool:
    """Whether the first row and column are labels that fail to match, and not values."""
    across, down = rows[0].cells[1:], [row.cells[0] for row in rows[1:]]
    are_related = 2 * len(set(across) & set(down)) > len(down) or (len(down) > 2 and _counts(down))
    return are_related and number_nodes(across + down, [row.cells[1:] for row in rows[1:]])


def _blank_row(cells: list[list[str]]) -> int | None:
    """Where a triangle without its diagonal had the blank row that tables leave out."""
    size = len(cells) + 1
    if all(not any(row[: k + 1]) for k, row in enumerate(cells)) and max(map(len, cells)) == size:
        return size - 1
    is_lower = all(len(row) <= k + 1 for k, row in enumerate(cells))
    return 0 if is_lower and len({"".join(row[k:]) for k, row in enumerate(cells)}) > 1 else None


def _names(
    top: list[str], side: list[str], size: int, request: Request
) -> tuple[list[str], str, list[str]]:
    """Nodes count from 1, unless the base station is named by one of the labels."""
    station = request.base_station or ""
    for labels, where in ((top, "column"), (side, "row")):
        is_usable = len(set(labels)) == size and all(labels)
        if is_usable and station in labels:
            place = labels.index(station) + 1
            doubts = []
            if is_whole(station) and 0 < int(station) <= size and int(station) != place:
                doubts.append(f"Node {station} is the one with that label, in {where} {place}")
            return labels, f"a matrix whose nodes are named by its {where} labels", doubts
    counted = [str(k + 1) for k in range(size)]
    return counted, f"a matrix of {size} by {size} values, whose nodes count from 1", []
