"""A table, and its forms as CSV, Markdown and LaTeX. In each, users' text stays text."""

import functools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..basics.printable import printable_line
from .latex import latex_table
from .symbols import key_in_words, with_tex

_FORMULA_STARTS = ("=", "+", "-", "@")


@dataclass(frozen=True)
class Table:
    """A table of a report.

    Attributes:
        name: names its files.
        formats: the format spec of a column; the default is `.4g`.
        symbols: the symbol of a column that is named by a key, such as `radius_m`.
    """

    name: str
    title: str
    caption: str
    frame: pd.DataFrame
    formats: dict[str, str] = field(default_factory=dict)
    symbols: Mapping[str, str] = field(default_factory=dict)

    @property
    def headers(self) -> list[str]:
        """The column names."""
        return [str(column) for column in self.frame.columns]

    @property
    def labels(self) -> list[str]:
        """The headers in words, for a page or a paper."""
        return [key_in_words(printable_line(header), self.symbols) for header in self.headers]

    @property
    def is_text(self) -> list[bool]:
        """For each column, whether it holds words rather than numbers."""
        return [kind.kind not in "iuf" for kind in self.frame.dtypes]

    def cells(self, max_rows: int | None = None) -> list[list[str]]:
        """The rows, as they are shown to people."""
        specs = [self.formats.get(header, ".4g") for header in self.headers]
        rows = self.frame[:max_rows].itertuples(index=False)
        return [list(map(_shown, row, specs)) for row in rows]

    def to_markdown(self, has_symbols: bool = False) -> str:
        """A pipe table under its title. Unless it `has_symbols`, only headers are typeset."""
        rule = ["---" if is_text else "---:" for is_text in self.is_text]
        header = [_markdown(label, True) for label in self.labels]
        body = ([_markdown(cell, has_symbols) for cell in row] for row in self.cells())
        lines = "".join(f"| {' | '.join(row)} |\n" for row in [header, rule, *body])
        title, caption = (_markdown(text, has_symbols) for text in (self.title, self.caption))
        return f"**{title}.** {caption}\n\n{lines}"

    def to_latex(self, has_symbols: bool = False) -> str:
        """The same as a `table` environment, which needs the booktabs package."""
        caption = printable_line(f"{self.title}. {self.caption}")
        return latex_table(caption, self.labels, self.cells(), self.is_text, has_symbols)


def _shown(value: Any, spec: str) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return "0" if value == 0 and spec.endswith("e") else format(value, spec)
    return str(value).lower() if isinstance(value, bool) else printable_line(str(value))


def _markdown(text: str, has_symbols: bool) -> str:
    escaped = functools.partial(re.sub, r"([\\`*_\[\]<>|&$~])", r"\\\1")
    line = printable_line(text)
    return with_tex(line, escaped) if has_symbols else escaped(line)


def to_csv(frame: pd.DataFrame) -> str:
    """Full precision. Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def as_text(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        text = value if value.isprintable() else printable_line(value)
        return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_STARTS) else text

    safe = frame.apply(
        lambda column: column if column.dtype.kind in "iufb" else column.map(as_text)
    )
    return str(safe.rename(columns=as_text).to_csv(index=False, lineterminator="\n"))
