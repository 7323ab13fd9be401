"""Text tables: separated by commas, semicolons, tabs or bars, or set in columns by spaces."""

import csv
import io
import itertools
import re
import statistics
from collections.abc import Iterator

from ..errors import InputError
from ..limits import MAX_LINE_CHARACTERS
from .cells import is_number, is_reading
from .grid import HEAD_ROWS, Grid, Row

_DELIMITERS = ("\t", ";", ",", "|", " ")  # A tie goes to the earlier.
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.I)  # Excel's way to name the delimiter.
_K7_HEADER = re.compile(r"\{.*\}[ \t]*\n")
_WORD = re.compile(r'"([^"]*)"|[^ \u00a0|\u2502\n]+')
_FILLED_LINE = re.compile(r"^[^\S\n]*\S.*", re.M)
_SPACED = re.compile(r"^ *(gain +)?[0-9]+( +[0-9]+[ \t]+|\t[0-9]+ +)-?[0-9][0-9.]* *$", re.M)
_TABBED = re.compile(r"^ *(gain|noise|[0-9]+|(?=\t))[ 0-9.-]*\t", re.M)
_SAMPLE_CHARACTERS = 200_000  # Each delimiter is tried on this much, so it must be quick to split.


def text_grid(text: str) -> Grid:
    """The rows of a text table."""
    # The module's own limit on a cell is lower than ours on a line, and can only be set globally.
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_CHARACTERS))
    declared, k7 = _DECLARED.match(text), _K7_HEADER.match(text)
    if preamble := declared or k7:
        text = text[preamble.end() - 1 :]  # Its line end stays, to keep the line numbers.
    sample = _sample(text)
    fits = {delimiter: _fit(sample, delimiter) for delimiter in _DELIMITERS}
    delimiter = declared[1] if declared else max(fits, key=fits.__getitem__)
    is_mixed = _TABBED.search(sample) and _SPACED.search(sample) and not fits["\t"][0]
    if delimiter in " \t" and is_mixed:
        text, delimiter = text.replace("\t", " "), " "  # Tabs and spaces, used alike.
    title = [Row(1, [k7[0]])] if k7 else []
    return Grid(itertools.chain(title, _split(text, delimiter, strict=True)), delimiter)


def _sample(text: str) -> str:
    """The first lines that are not blank. Long ones are cut, so that there are always several."""
    lines = (found[0][: _SAMPLE_CHARACTERS // 5] for found in _FILLED_LINE.finditer(text))
    return "\n".join(itertools.islice(lines, HEAD_ROWS))[:_SAMPLE_CHARACTERS]


def _fit(sample: str, delimiter: str) -> tuple[int, int]:
    """How well a delimiter fits: the rows that it splits evenly, then the numbers that it frees.

    Counting separators, as `csv.Sniffer` does, cannot tell a decimal comma from a delimiter.
    """
    try:
        rows = [[c.strip() for c in row.cells] for row in _split(sample, delimiter, strict=False)]
    except InputError:
        return -1, 0
    freed = sum(is_number(cell) for row in rows if len(row) > 1 for cell in row)
    glued = sum(not is_number(c) and bool(re.search("[\t;,]", c)) for row in rows for c in row)
    return _even_rows(rows, delimiter), freed - glued


def _even_rows(rows: list[list[str]], delimiter: str) -> int:
    """The rows of one width, if they make a table. Other separators are then part of its labels."""
    rows = [row for row in rows if len(row) > 1 or re.search("[0-9]", "".join(row))]
    rows = [row for row in rows if not row[0].startswith("#")]
    width = statistics.mode([len(row) for row in reversed(rows)] or [0])
    even = [row for row in rows if len(row) == width]
    if delimiter == " " or width < 3 or 2 * len(even) <= len(rows):
        return 0
    words = {cell for row in even for cell in row if not is_reading(cell)}
    has_numbers = any(cell not in words for row in even for cell in row)
    return len(even) if has_numbers and not any(_holds_values(w, delimiter) for w in words) else 0


def _holds_values(cell: str, delimiter: str) -> bool:
    """Whether a cell is several cells glued together, and not a label such as `Node 1`."""
    pieces = re.split(r"[\s;|]+|,(?![0-9]+(?:[\s;|]|$))", cell)
    numbers = [piece for piece in pieces if is_number(piece)]
    if any(not number[0].isdigit() or "  " in cell for number in numbers):
        return True
    return len(numbers) > 1 and (delimiter == "," or (numbers == pieces and " " in cell))


def _lines(text: str) -> Iterator[str]:
    for number, line in enumerate(io.StringIO(text), 1):
        if len(line) - line.endswith("\n") > MAX_LINE_CHARACTERS:
            raise InputError(f"line {number}: over the limit of {MAX_LINE_CHARACTERS:,} characters")
        yield line


def _split(text: str, delimiter: str, *, strict: bool) -> Iterator[Row]:
    if delimiter == " ":
        for number, line in enumerate(_lines(text), 1):
            words = list(_WORD.finditer(line))
            yield Row(number, [w[1] or w[0] for w in words], [w.span() for w in words])
        return
    if '" ' in text:  # The strict reader, which notices an unclosed quote, also refuses `"a" ,`.
        text = re.sub(rf'" +(?={re.escape(delimiter)}|\n|$)', '"', text)
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
    number = 1
    try:
        for cells in reader:
            yield Row(number, cells)
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {number}: a quote is misplaced or never closed ({error})") from None
