"""Laying out a table in LaTeX so that it fits a page. It needs only the booktabs package."""

import math
import re
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from .symbols import with_tex

# What a page of the article class holds in \footnotesize, with some room for a caption.
_PAGE_WIDTH, _PAGE_LINES = 80, 44  # In characters and in lines.
_PADDING = 2  # The characters that the space between two columns takes.
_MAX_UNWRAPPED = 24  # A column with longer text is wrapped, if the table is too wide.
_MIN_WRAPPED = 14

_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {"[": "{[}", "]": "{]}", "*": "{*}", "`": r"\textasciigrave{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    | {"±": r"$\pm$", "≤": r"$\le$", "≥": r"$\ge$"}
)
_SHRUNK_TO_FIT = (
    "\\providecommand{\\resizebox}[3]{#3}% With graphicx, a table that is too wide is shrunk.\n"
    r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}"
)
_NUMBER = re.compile(r"(-?)(inf|[\d,.]+)(%?)")


class _Column(NamedTuple):
    """`width` is in characters. The `alignment` of a wrapped column is `p`."""

    alignment: str
    width: int

    @property
    def spec(self) -> str:
        if self.alignment == "p":
            return rf"p{{{self.width / _PAGE_WIDTH:.2f}\linewidth}}"
        return self.alignment


def latex_table(
    caption: str,
    headers: Sequence[str],
    rows: Sequence[Sequence[str]],
    is_text: Sequence[bool],
    has_symbols: bool,
) -> str:
    """A `table` environment, or several if the rows need more than a page."""
    columns = _columns(headers, rows, is_text)
    head = " & ".join(map(_header, headers, columns))
    tables: list[str] = []
    for page in _pages(rows, columns):
        lines = [rf"\begin{{tabular}}{{{''.join(column.spec for column in columns)}}}"]
        lines += [r"\toprule", rf"{head} \\", r"\midrule"]
        lines += [_row(row, columns, has_symbols) for row in page]
        lines += [r"\bottomrule", r"\end{tabular}"]
        if _width(columns) > 0.8 * _PAGE_WIDTH:  # Widths are only estimates.
            lines[0] = f"{_SHRUNK_TO_FIT}{{%\n{lines[0]}"
            lines[-1] += "}"
        title = "Continued." if tables else _text(caption, has_symbols)
        opening = [r"\begin{table}", r"\centering\footnotesize", rf"\caption{{{title}}}"]
        if tables:
            opening.insert(1, r"\addtocounter{table}{-1}")
        opening.append(r"\smallskip\setlength{\tabcolsep}{4pt}")
        tables.append("\n".join([*opening, *lines, r"\end{table}", ""]))
    return "\\clearpage\n".join(tables)


def _columns(
    headers: Sequence[str], rows: Sequence[Sequence[str]], is_text: Sequence[bool]
) -> list[_Column]:
    """Each is as wide as its cells, or as its header in three lines. Long text shares the rest."""
    columns: list[_Column] = []
    for header, *cells in zip(headers, *rows, strict=True):
        width = max([math.ceil(len(header) / 2.5), *map(len, [*header.split(), *cells])])
        columns.append(_Column("l" if is_text[len(columns)] else "r", width))
    long = [k for k, each in enumerate(columns) if is_text[k] and each.width > _MAX_UNWRAPPED]
    if (excess := _width(columns) - _PAGE_WIDTH) > 0:
        room = sum(columns[k].width for k in long) - excess
        weights = {k: math.sqrt(columns[k].width) for k in long}
        for k, weight in weights.items():
            columns[k] = _Column("p", max(int(room * weight / sum(weights.values())), _MIN_WRAPPED))
    return columns


def _width(columns: Sequence[_Column]) -> int:
    return sum(column.width + _PADDING for column in columns)


def _pages(rows: Sequence[Sequence[str]], columns: Sequence[_Column]) -> list[list[Sequence[str]]]:
    pages: list[list[Sequence[str]]] = [[]]
    used = 0
    for row in rows:
        lines = max(len(_lines(cell, column)) for cell, column in zip(row, columns, strict=True))
        if used and used + lines > _PAGE_LINES:
            pages.append([])
            used = 0
        pages[-1].append(row)
        used += lines
    return pages


def _lines(text: str, column: _Column) -> list[str]:
    if len(text) <= column.width:
        return [text]
    return textwrap.wrap(text, column.width, break_long_words=False, break_on_hyphens=False)


def _header(text: str, column: _Column) -> str:
    lines = [_text(line, True) for line in _lines(text, column)]
    if len(lines) == 1:
        return lines[0]
    alignment, stacked = "r" if column.alignment == "r" else "l", r" \\ ".join(lines)
    return rf"\begin{{tabular}}[b]{{@{{}}{alignment}@{{}}}}{stacked}\end{{tabular}}"


def _row(row: Sequence[str], columns: Sequence[_Column], has_symbols: bool) -> str:
    cells = (_cell(text, each, has_symbols) for text, each in zip(row, columns, strict=True))
    # \raggedright redefines the usual end of a row.
    return " & ".join(cells) + (r" \tabularnewline" if columns[-1].alignment == "p" else r" \\")


def _cell(text: str, column: _Column, has_symbols: bool) -> str:
    if column.alignment == "r" and (number := _NUMBER.fullmatch(text)):
        digits = number[2].replace(",", "{,}").replace("inf", r"\infty")
        return f"${number[1]}{digits}${number[3].translate(_ESCAPES)}"
    if column.alignment == "p":  # A long path may break after any of its parts.
        return r"\raggedright " + re.sub(
            r"(/|:|\\_)(?=\w)", r"\1\\allowbreak ", _text(text, has_symbols)
        )
    return _text(text, has_symbols)


def _text(text: str, has_symbols: bool) -> str:
    text = text.replace(" >= ", " ≥ ").replace(" <= ", " ≤ ") if has_symbols else text
    latex = with_tex(text, lambda plain: plain.translate(_ESCAPES), has_symbols)
    return re.sub(r'"([^"]*)"', r"``\1''", re.sub("-(?=-)", "-{}", latex))
