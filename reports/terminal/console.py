"""Lines and tables on a terminal. Users' text is never read as markup."""

import math
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console, JustifyMethod
from rich.table import Table
from rich.text import Text

from ...basics.printable import printable

if TYPE_CHECKING:
    from ..tables import Table as ReportTable

MAX_ROWS = 50
_MIN_PROSE_WIDTH = 22  # A column of text is never wrapped to fewer characters.


def _console() -> Console:
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 400  # A pipe gets each row on one line.
    return console


def styled(text: str, style: str = "") -> Text:
    """Literal text, without the control characters that could command a terminal."""
    # What the locale lacks is escaped here, so that names stay apart and columns straight.
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return Text(printable(text).encode(encoding, "backslashreplace").decode(encoding), style)


def say(text: str, style: str = "") -> None:
    """Print one line."""
    _console().print(styled(text, style), soft_wrap=True)


def show_table(
    headers: Sequence[str], rows: Iterable[Sequence[str | Text]], words: Sequence[int] = (0,)
) -> None:
    """Print a table. The columns in `words` hold text; the rest are numbers, set to the right."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    body = [[styled(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
    min_width = 0
    for place, header in enumerate(map(styled, headers)):
        width = max([header.cell_len, *(row[place].cell_len for row in body if place < len(row))])
        wraps = place in words and width > _MIN_PROSE_WIDTH
        justify: JustifyMethod = "left" if place in words else "right"
        table.add_column(header, justify=justify, no_wrap=not wraps, overflow="fold")
        min_width += (_MIN_PROSE_WIDTH if wraps else width) + 2
    for row in body:
        table.add_row(*row)
    console = _console()
    console.width = max(console.width, min_width)  # A long line is better than a cropped number.
    for line in console.render_lines(table, pad=False):
        text = Text.assemble(*((part.text, part.style or "") for part in line))
        text.rstrip()
        if not console.is_terminal and set(text.plain) == {"─"}:
            text.truncate(100)
        console.print(text)


def number_text(value: float | None, form: str) -> str:
    """A formatted number, or a dash for none."""
    return "-" if value is None or math.isnan(value) else format(value, form)


def duration_text(seconds: float | None) -> str:
    """A time in a unit that suits it."""
    if seconds is None or math.isnan(seconds):
        return "-"
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "us")
    return f"{float(f'{seconds * scale:.3g}'):g} {unit}"


def show_report(tables: Sequence["ReportTable"], page: Path) -> None:
    """The main tables of a report, and where the rest is."""
    for table in tables:
        if len(tables) > 1:
            say(f"{table.title}:", "bold")
        words = [place for place, is_text in enumerate(table.is_text) if is_text]
        if len(table.frame):
            show_table(table.headers, table.cells(MAX_ROWS), words)
        if len(table.frame) > MAX_ROWS:
            say(f"... and {len(table.frame) - MAX_ROWS:,} more rows.")
        say("")
    say(f"Report: {page}", "bold")
