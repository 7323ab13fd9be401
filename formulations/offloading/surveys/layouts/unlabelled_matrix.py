"""A square table of values with no labels, or with labels along one side only."""

from .....basics.errors import InputError, listed
from .....basics.tables.cells import as_label, is_blank, is_whole
from .....basics.tables.grid import Row
from ..links import ReadingReport
from ..request import ImportRequest
from .square import MatrixRow, Square, check_nodes, number_nodes


def unlabelled_square(table: list[Row], request: ImportRequest) -> Square | None:
    """The matrix in the table's first rows, or None if they are not square."""
    table = [row for row in table if not row.is_comment]
    start = next((k for k, row in enumerate(table) if _holds_values(row, request)), len(table))
    if start < len(table) and table[start].cells == [str(len(table) - start - 1)]:
        start += 1  # The number of nodes.
    if len(table) - start < 2 or not all(_holds_values(r, request) for r in table[start:][:3]):
        return None
    # Blanks on the left are a margin, but the last of them may be the first column of a triangle.
    margin = min(row.indent for row in table[start:])
    for cut in dict.fromkeys((max(margin - 1, 0), margin)):
        above = [r._replace(cells=r.cells[cut:]) for r in table[:start][-1:] if r.indent >= cut]
        rows = [row._replace(cells=row.cells[cut:]) if cut else row for row in table[start:]]
        if square := _square(above, rows, request):
            return square
    return None


def _square(above: list[Row], rows: list[Row], request: ImportRequest) -> Square | None:
    width = max(len(row.cells) for row in rows)
    check_nodes(min(width - 1, len(rows) - 1))
    top = next((row for row in above if len(row.cells) - width in (-1, 0, 1)), None)
    if _are_numbered_labels(rows):
        top, *rows = rows
    across = [as_label(cell) for cell in top.cells] if top else []
    starts = [as_label(row.cells[0]) for row in rows]
    is_numbered = _counts(starts) and starts[0] in ("0", "1") and width == len(rows) + 1
    side = starts if is_numbered or not any(map(request.is_value, starts)) else []
    if side and top and is_numbered == all(map(is_whole, across[-len(side) :])):
        return None  # Labels of one sort on both sides have to match.
    if not side and not top and _has_numbered_edges(rows):
        return None

    label_columns = 1 if side else 0
    placed = [(row.number, row.cells[label_columns:]) for row in rows]
    if not side and (blank := _blank_row([cells for _, cells in placed])) is not None:
        placed.insert(blank, (0, []))
    size, lengths = len(placed), {len(cells) for _, cells in placed}
    if top and len(across) not in (size, size + label_columns):
        is_labels = all(map(is_whole, across)) or not set(across).isdisjoint(side)
        if is_labels or (len(across) > size and not top.spans):
            return None
        top, across = None, []  # A title that is one word away from being labels.
    if max(lengths) not in (size, size - 1) or not all(across[-size:]):
        return None
    labels, report = _names(across[-size:], side, size, request)
    matrix = [MatrixRow(number, k, cells) for k, (number, cells) in enumerate(placed)]
    first = top if top and labels == across[-size:] else rows[0]  # Unused labels may be a title.
    square = Square(labels, matrix, first, "".join(across[:-size]), report)
    is_full = lengths == {size} and not any(is_blank(row.on_diagonal) for row in matrix)
    if not square.has_even_diagonal and not is_full:
        return None
    if rows[0].spans and lengths != {size}:
        raise InputError(
            "only spaces separate the cells, and rows differ in length; write NA in the blanks"
        )
    return square


def _holds_values(row: Row, request: ImportRequest) -> bool:
    """Whether most cells are values, apart from a label at the start."""
    cells = [cell for cell in row.cells[1:] or row.cells if cell]
    values = sum(map(request.is_value, cells))
    return values == len(cells) or values > max(len(cells) / 2, 1)


def _counts(cells: list[str]) -> bool:
    return all(map(is_whole, cells)) and all(
        int(cell) == int(cells[0]) + k for k, cell in enumerate(cells)
    )


def _are_numbered_labels(rows: list[Row]) -> bool:
    """Whether the first row counts, or is of whole numbers and the rest is a matrix without it."""
    first, rest = [as_label(cell) for cell in rows[0].cells], [row.cells for row in rows[1:]]
    diagonal = {"".join(cells[k : k + 1]) for k, cells in enumerate(rest)}
    is_extra = len(set(first)) == len(first) == len(rest) and len(diagonal) == 1
    labels = first[1:] if not first[0] and len(first) > 3 else first
    return (len(labels) > 1 and _counts(labels)) or (is_extra and all(map(is_whole, first)))


def _has_numbered_edges(rows: list[Row]) -> bool:
    """Whether the first row and column are labels that fail to match, and not values."""
    across, down = (
        [label for label in map(as_label, edge) if is_whole(label)]
        for edge in (rows[0].cells[1:], [row.cells[0] for row in rows[1:]])
    )
    are_related = 2 * len(set(across) & set(down)) >= len(rows) - 1 or (
        len(down) > 2 and _counts(down)
    )
    return are_related and number_nodes(across + down, [row.cells[1:] for row in rows[1:]])


def _blank_row(cells: list[list[str]]) -> int | None:
    """Where a triangle without its diagonal had the blank row that tables leave out."""
    size = len(cells) + 1
    if all(not any(row[: k + 1]) for k, row in enumerate(cells)) and max(map(len, cells)) == size:
        return size - 1
    is_lower = all(len(row) <= k + 1 for k, row in enumerate(cells))
    return 0 if is_lower and len({"".join(row[k:]) for k, row in enumerate(cells)}) > 1 else None


def _names(
    top: list[str], side: list[str], size: int, request: ImportRequest
) -> tuple[list[str], ReadingReport]:
    """Nodes count from 1, unless the base station is named by one of the labels."""
    station = as_label(request.base_station or "")
    for labels, where in ((top, "column"), (side, "row")):
        if len(set(labels)) == size and all(labels) and station in labels:
            report = ReadingReport(f"a matrix whose nodes are named by its {where} labels")
            place = labels.index(station) + 1
            if is_whole(station) and 0 < int(station) <= size and int(station) != place:
                if not all(map(is_whole, labels)):
                    raise InputError(
                        f"node {station} may be {where} {station}, or {where} {place}, which has "
                        f"that label in {listed(labels)}. If those are labels, put them on both "
                        "the rows and the columns; if they are a title or notes, delete them"
                    )
                report.warnings.append(
                    f"Node {station} is taken to be {where} {place}, which has that label"
                )
            return labels, report
    counted = [str(k + 1) for k in range(size)]
    report = ReadingReport(f"a matrix of {size} by {size} values, whose nodes count from 1")
    if side and side != counted:
        report.unused.append(f"the row labels {listed(side, 5)}")
    return counted, report
