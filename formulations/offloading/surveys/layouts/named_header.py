"""The row that names a link list's source and destination, told from titles and from data."""

import math
import re

from .....basics.tables.cells import header_key, is_reading, is_whole
from .....basics.tables.grid import Grid, Row
from ..request import ImportRequest
from ..vocabulary import DESTINATION, MIN_LOSS_DB, SOURCE, names

_MIN_MARKER = 99  # From here on, a whole number may mark a lost packet.


def matches(cells: list[str], given: str | None, usual: str) -> list[int]:
    """The columns with the given header, or else with a usual one."""
    pattern = usual if given is None else re.escape(header_key(given))
    return [k for k, cell in enumerate(cells) if cell and names(pattern, cell)]


def uncommented(row: Row) -> Row:
    """NumPy writes a header as a comment, and among spaces its mark is a cell of its own."""
    is_marked = row.spans and row.cells[0] in ("#", "%", "//")
    return Row(row.number, row.cells[1:], row.spans[1:]) if is_marked else row


def named_header(grid: Grid, request: ImportRequest) -> Row | None:
    """Digits in a column flag are sought as a header first, and else stand for a position."""
    given = request.columns[:2]
    words = tuple(None if is_whole(column or "") else column for column in given)
    for source, destination in dict.fromkeys((given, words)):
        for row in map(uncommented, grid.head):
            ends = matches(row.cells, source, SOURCE), matches(row.cells, destination, DESTINATION)
            if len(row.cells) > 2 and all(ends) and _fits_the_table(grid, row, request):
                is_header = _is_no_link if (source, destination) == words else _heads_the_links
                if is_header(grid, row, [found[0] for found in ends], request):
                    return row
    return None


def _fits_the_table(grid: Grid, row: Row, request: ImportRequest) -> bool:
    """Not the labels of a matrix, nor a title in words such as "from the lab to the hall"."""
    labels = {each.cells[0] for each in grid.head if each.number > row.number}
    if not row.spans:
        return any(request.columns) or not labels >= set(row.cells[1:])
    widths = {len(each.cells) for each in grid.head[-3:]}
    return len(labels.intersection(row.cells)) < 2 and len(row.cells) in widths


def _is_no_link(grid: Grid, row: Row, ends: list[int], request: ImportRequest) -> bool:
    """Nodes may be called `tx` and `rx`, and then they stand beside values, in other rows too."""
    own = {row.cells[k] for k in ends}
    others = (each.cells for each in grid.head if each.cells != row.cells)
    are_nodes = request.base_station in own or any(
        own.intersection(cells) and any(map(is_reading, cells)) for cells in others
    )
    is_position = request.columns.value in [str(k + 1) for k in range(len(row.cells))]
    has_the_title = request.columns.value in row.cells and not is_position
    is_link = (
        are_nodes and not has_the_title and any(map(request.is_value, filter(None, row.cells)))
    )
    return not is_link or _heads_the_links(grid, row, ends, request)


def _heads_the_links(grid: Grid, row: Row, ends: list[int], request: ImportRequest) -> bool:
    """`1,2,level` and `2,0,1` are headers, but `1,2,-71` is a link, and so is any row under one."""
    digits = set(filter(is_reading, row.cells))
    if "0" in request.columns and digits >= {"0", "1", "2"} and all(map(is_whole, digits)):
        return row.number < grid.head[-1].number
    rest = [k for k, cell in enumerate(row.cells) if k not in ends and request.is_value(cell)]
    headed = [k for k in range(len(row.cells)) if k not in ends and _heads(grid, row, k, request)]
    if set(headed) < set(rest):  # A word is enough, but one odd number among others is not.
        return False
    if request.columns.value is not None:
        headed = [k for k in headed if k in matches(row.cells, request.columns.value, "")]
    nodes = {cell for k in ends for cell in (row.cells[k], *_under(grid, row, k))}
    above = [each.cells for each in grid.above(row) if len(each.cells) == len(row.cells)]
    links = [cells for cells in above if all(cells[k] in nodes for k in ends)]
    return any(not any(request.is_value(cells[k]) for cells in links) for k in headed)


def _heads(grid: Grid, row: Row, column: int, request: ImportRequest) -> bool:
    """Whether a cell over values is a word, or a number such as a channel's that is unlike them."""
    cell, under = row.cells[column], _under(grid, row, column)
    if not all(map(request.is_value, under)) or not any(map(is_reading, under)):
        return False
    if not is_whole(cell):
        return cell[:1].isalpha() and not request.is_value(cell)
    alike = MIN_LOSS_DB if int(cell) < MIN_LOSS_DB else math.inf
    wholes = [float(found[0]) for each in under if (found := re.match("[0-9]+(?![0-9.]*e-)", each))]
    return 0 < int(cell) < _MIN_MARKER and not any(0 < whole < alike for whole in wholes)


def _under(grid: Grid, row: Row, column: int) -> list[str]:
    rows = (each for each in grid.head if each.number > row.number and not each.is_comment)
    return [r.cells[column] for r in rows if column < len(r.cells) and r.cells != row.cells]
