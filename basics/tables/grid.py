"""A table as rows of text, whatever file it came in."""

import itertools
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from ..errors import InputError
from .cells import Numbers, calculated, is_summary

HEAD_ROWS = 100  # A header is looked for in this many rows that are not empty.

_INVISIBLE = " \t\n\u00a0\u2007\u202f\u200b\ufeff"
_RULE = re.compile(r"[-+=|:_\u2500-\u257f]*|```\w*")


class Row(NamedTuple):
    """`spans` has each cell's character positions, if only spaces separate the cells."""

    number: int
    cells: list[str]
    spans: Sequence[tuple[int, int]] = ()

    @property
    def indent(self) -> int:
        """The number of blank cells at its start."""
        return next(k for k, cell in enumerate(self.cells) if cell)

    @property
    def is_comment(self) -> bool:
        """Whether it starts with a `#` that is not part of a name such as `#3`."""
        first = self.cells[0]
        return first.startswith("#") and (len(self.cells) == 1 or first[1:2] in ("", " "))


class Grid:
    """Rows without the empty ones, rules and trailing blank cells. They can be read once.

    `form` names the sheet or the format, if the rows are not those of a text file.
    """

    def __init__(self, rows: Iterable[Row], delimiter: str | None, form: str = "") -> None:
        self.form, self._delimiter = form, delimiter
        self.row_word = "row" if delimiter is None else "line"
        self.numbers = Numbers(delimiter, self.row_word)
        self.comments: list[Row] = []  # The first of those that have been read so far.
        self._rest = self._tidied(rows)
        self.head = list(itertools.islice(self._rest, HEAD_ROWS))
        self._held = self.head.copy()

    def peek(self, count: int) -> list[Row]:
        """The first `count` rows, which can still be read afterwards."""
        self._held += itertools.islice(self._rest, max(count - len(self._held), 0))
        return self._held[:count]

    def above(self, row: Row) -> list[Row]:
        """The titles and notes that stand above a row near the top."""
        return [each for each in self.head if each.number < row.number]

    def as_text(self, row: Row) -> str:
        """A row that is really a sentence, with the commas at which it was split."""
        gap = f"{self._delimiter} " if self._delimiter in (",", ";") else " "
        return gap.join(filter(None, row.cells))

    def find(self, is_header: Callable[[list[str]], bool]) -> Row | None:
        """The first row near the top that passes the test; titles and notes may stand above it."""
        return next((row for row in self.head if is_header(row.cells)), None)

    def below(self, header: Row, among: Sequence[Row] = ()) -> Iterator[Row]:
        """The rows under the header, without comments and without repeats of the header."""
        start, titles, _ = header
        for row in among or itertools.chain(self._held, self._rest):
            number, cells, _ = row
            if number > start and cells != titles and not ("#" in cells[0] and row.is_comment):
                yield row

    def records(self, header: Row) -> Iterator[Row]:
        """The rows under the header, each padded to its width."""
        width = len(header.cells)
        for row in self.below(header):
            missing = width - len(row.cells)
            if missing < 0 or (missing and row.spans):
                hint = (
                    "only spaces separate them"
                    if row.spans
                    else "is there a decimal comma without quotes?"
                )
                raise InputError(
                    f"{self.row_word} {row.number}: {len(row.cells)} cells under a header of "
                    f"{width} ({hint})"
                )
            if missing:
                row.cells.extend([""] * missing)
            yield row

    def device_rows(self, header: Row, limit: int) -> list[Row]:
        """The records of a table that has a row for each device."""
        rows = list(itertools.islice(self.records(header), limit + 1))
        if len(rows) > limit:
            raise InputError(f"the table is over the limit of {limit:,} devices")
        if not rows:
            raise InputError(
                f"{self.row_word} {header.number}: there is no device under the header"
            )
        return rows

    def name_in(self, header: Row, row: Row, column: int) -> str:
        """The name of such a row."""
        name = calculated(row.cells[column])
        place = self.numbers.place(row.number, header.cells[column])
        if not name:
            raise InputError(f"{place}: there is no name")
        if is_summary(name):
            raise InputError(f"{place}: {name!r} looks like a summary row; remove it, or rename it")
        return name

    def _tidied(self, rows: Iterable[Row]) -> Iterator[Row]:
        for row in rows:
            cells = row.cells
            cells[:] = [unicodedata.normalize("NFC", cell).strip(_INVISIBLE) for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells and (cells[0].isalnum() or not all(map(_RULE.fullmatch, cells))):
                if "#" in cells[0] and row.is_comment and len(self.comments) < HEAD_ROWS:
                    self.comments.append(row)
                yield row
