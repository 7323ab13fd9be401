"""Text tables: separated by commas, semicolons, tabs or bars, or set in columns by spaces."""

import csv
import io
import re
from collections.abc import Iterator

from ..errors import InputError
from .cells import is_number
from .grid import HEAD_ROWS, Grid, Row

_DELIMITERS = ("\t", ";", ",", "|", " ")  # A tie goes to the earlier.
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.I)  # Excel's way to name the delimiter.
_K7_HEADER = re.compile(r"\{.*\}[ \t]*\n")
_WORD = re.compile(r'"([^"]*)"|[^ \u00a0|\u2502\n]+')
_SAMPLE_CHARACTERS = 200_000
_LONGEST_LINE = 1_000_000


def text_grid(text: str) -> Grid:
    """The rows of a text table."""
    declared = _DECLARED.match(text)
    if preamble := declared or _K7_HEADER.match(text):
        text = text[preamble.end() - 1 :]  # Its line end stays, to keep the line numbers.
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda d: _fit(text, d))
    return Grid(_split(text, delimiter, strict=True), delimiter)


def _fit(text: str, delimiter: str) -> int:
    """How well a delimiter fits: the numbers that it frees, less the cells that it leaves glued.

    Counting separators, as `csv.Sniffer` does, cannot tell a decimal comma from a delimiter.
    """
    sample = [line for line in text[:_SAMPLE_CHARACTERS].split("\n") if line.strip()][:HEAD_ROWS]
    score = 0
    try:
        for row in _split("\n".join(sample), delimiter, strict=False):
            for cell in map(str.strip, row.cells):
                if is_number(cell):
                    score += len(row.cells) > 1
                else:
                    score -= bool(re.search("[\t;,]", cell))
    except InputError:
        return -len(text)
    return score


def _lines(text: str) -> Iterator[str]:
    for number, line in enumerate(io.StringIO(text), 1):
        if len(line) > _LONGEST_LINE:
            raise InputError(f"line {number}: over the limit of {_LONGEST_LINE:,} characters")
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
