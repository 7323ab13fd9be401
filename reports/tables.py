"""A table, and its forms as CSV, Markdown and LaTeX. In each, users' text stays text."""

import re
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {"[": "{[}", "]": "{]}", "*": "{*}", "±": r"$\pm$"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)


@dataclass(frozen=True)
class Table:
    """`name` names its files. `formats` has a format spec for a column; the default is `.4g`."""

    name: str
    title: str
    caption: str
    frame: pd.DataFrame
    formats: dict[str, str] = field(default_factory=dict)

    @property
    def headers(self) -> list[str]:
        """The column names."""
        return [str(column) for column in self.frame.columns]

    @property
    def is_text(self) -> list[bool]:
        """For each column, whether it holds words rather than numbers."""
        return [kind.kind not in "iuf" for kind in self.frame.dtypes]

    def cells(self, max_rows: int | None = None) -> list[list[str]]:
        """The rows, as they are shown to people."""
        specs = [self.formats.get(header, ".4g") for header in self.headers]
        rows = self.frame[:max_rows].itertuples(index=False)
        return [list(map(_shown, row, specs)) for row in rows]

    def to_markdown(self) -> str:
        """A pipe table under its title."""
        rule = ["---" if is_text else "---:" for is_text in self.is_text]
        header, *body = ([_markdown(c) for c in row] for row in [self.headers, *self.cells()])
        lines = "".join(f"| {' | '.join(row)} |\n" for row in [header, rule, *body])
        return f"**{_markdown(self.title)}.** {_markdown(self.caption)}\n\n{lines}"

    def to_latex(self) -> str:
        """A `table` environment, which needs the booktabs package."""
        longest = [
            max(map(len, column)) for column in zip(self.headers, *self.cells(), strict=True)
        ]
        columns = "".join(map(_latex_column, self.is_text, longest))
        header, *body = (
            " & ".join(map(_latex, row)) + r" \\" for row in [self.headers, *self.cells()]
        )
        lines = [
            r"\begin{table}",
            r"\centering\footnotesize",
            rf"\caption{{{_latex(f'{self.title}. {self.caption}')}}}",
            rf"\begin{{tabular}}{{{columns}}}",
            r"\toprule",
            header,
            r"\midrule",
            *body,
            r"\bottomrule",
            r"\end{tabular}",
            r"\end{table}",
        ]
        return "\n".join(lines) + "\n"


def _shown(value: Any, spec: str) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return format(value, spec)
    return str(value).lower() if isinstance(value, bool) else " ".join(str(value).split())


def _markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", " ".join(text.split()))


def _latex_column(is_text: bool, length: int) -> str:
    if length > 40:  # Longer text must wrap, or the table would be wider than the page.
        return r"p{0.3\linewidth}"
    return "l" if is_text else "r"


def _latex(text: str) -> str:
    return " ".join(text.split()).translate(_LATEX)


def to_csv(frame: pd.DataFrame) -> str:
    """Full precision. Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def as_text(value: Any) -> Any:
        is_formula = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS)
        return f"'{value}" if is_formula else value

    safe = frame.apply(
        lambda column: column if column.dtype.kind in "iufb" else column.map(as_text)
    )
    return str(safe.rename(columns=as_text).to_csv(index=False, lineterminator="\n"))
