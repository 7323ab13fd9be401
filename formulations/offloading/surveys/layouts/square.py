"""A matrix whose cells have been placed, labelled or not, and the links in it."""

from typing import NamedTuple

from .....basics.errors import InputError
from .....basics.limits import MAX_MATRIX_NODES
from .....basics.tables.cells import as_label, is_blank, is_number, is_whole
from .....basics.tables.grid import Grid, Row
from ..direction import rows_receive
from ..links import LinkCollector, Links, ReadingReport
from ..request import ImportRequest
from ..vocabulary import DESTINATION, MIN_LOSS_DB, SOURCE, kind_in_header, kind_in_title, names

_ROWS_SEEN = 20  # Enough to tell what kind of number a matrix holds.


class MatrixRow(NamedTuple):
    """A row's place in the file, its own column, and its cells, which may stop early."""

    number: int
    own: int
    cells: list[str]

    @property
    def on_diagonal(self) -> str:
        """Its own cell."""
        return "".join(self.cells[self.own : self.own + 1])


class Square(NamedTuple):
    """`labels` are the columns' nodes, and `top` is the matrix's first row, of labels or values."""

    labels: list[str]
    rows: list[MatrixRow]
    top: Row
    corner: str
    report: ReadingReport

    @property
    def has_even_diagonal(self) -> bool:
        """Whether the diagonal is filled in one way, as it is if the cells are in their places."""
        cells = {as_label(row.on_diagonal) for row in self.rows}
        return len({"0" if is_blank(cell) else cell for cell in cells}) == 1


def number_nodes(edge: list[str], inside: list[list[str]]) -> bool:
    """Whether numbers along an edge are labels: whole, and not path losses like those inside."""
    edge = [as_label(cell) for cell in edge]
    if not all(map(is_whole, edge)):
        return False
    values = {
        as_label(cell) for cells in inside[:_ROWS_SEEN] for cell in cells if is_number(cell)
    } - {"0"}
    has_losses = not values or any(is_whole(v) and int(v) >= MIN_LOSS_DB for v in values)
    return not has_losses or any(int(cell) < MIN_LOSS_DB for cell in edge)


def check_nodes(count: int) -> None:
    """Refuse a matrix that is too large."""
    if count > MAX_MATRIX_NODES:
        raise InputError(f"the matrix is over the limit of {MAX_MATRIX_NODES:,} nodes")


def read_square(grid: Grid, square: Square, request: ImportRequest) -> Links:
    """The links of every cell off the diagonal."""
    check_nodes(len(square.labels))
    _check_lengths(grid, square)
    report, above = square.report, grid.above(square.top)
    title = report.skip_title(grid, above)
    # A lone `Transmitter` above the labels, to the right of the corner, heads the columns.
    for cells in (row.cells for row in above[-1:]):
        if (
            len(cells) > 1
            and not any(cells[:-1])
            and names(f"({SOURCE}|{DESTINATION})s?", cells[-1])
        ):
            title += " (columns)"
    notes = f"{title}\n{report.skip_comments(grid, square.top)}".strip()
    is_transposed = rows_receive(request.rows, square.corner, notes, report)

    collector = LinkCollector(grid, request.markers)
    columns = [collector.node(label) for label in square.labels]
    for number, own, cells in square.rows:
        for other, label, cell in zip(columns, square.labels, cells, strict=False):
            ends = (other, own) if is_transposed else (own, other)
            collector.add(*ends, cell, number, label)
    return collector.links(kind_in_header(square.corner) or kind_in_title(title), report)


def _check_lengths(grid: Grid, square: Square) -> None:
    """A row may stop early, unless an odd value on its diagonal shows that a cell was left out."""
    size, is_even = len(square.labels), square.has_even_diagonal
    for row in square.rows:
        is_odd = is_number(row.on_diagonal) and not is_even
        if len(row.cells) > size or (len(row.cells) < size and is_odd):
            raise InputError(
                f"{grid.row_word} {row.number}: {len(row.cells)} values for {size} columns"
            )
