"""Tables as a notebook shows them. Users' text stays text."""

import html
from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

_MAX_ROWS = 50


def _cell(value: object) -> str:
    if isinstance(value, float | np.floating):
        number = "" if np.isnan(value) else f"{value:.6g}"
        return f'<td style="white-space: nowrap">{number}</td>'
    return f"<td{_alignment(value)}>{_text('' if value is None else value)}</td>"


def _alignment(value: object) -> str:
    return ' style="text-align: left"' if isinstance(value, str) else ""


def _text(value: object) -> str:
    # A span round each dollar sign keeps MathJax from reading two of them as a formula.
    return html.escape(str(value)).replace("$", "<span>$</span>")


def html_table(
    caption: str, headers: Sequence[str], rows: Iterable[Sequence[object]], count: int
) -> str:
    """The first rows of `count`, under a caption."""
    shown = list(islice(rows, _MAX_ROWS))
    if not shown:
        return f"<p>{_text(caption)}</p>" if caption else ""
    columns = zip(headers, shown[0], strict=True)
    head = "".join(f"<th{_alignment(first)}>{_text(header)}</th>" for header, first in columns)
    body = "".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in shown)
    page = f"<p>{_text(caption)}</p>" if caption else ""
    page += f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    if count > _MAX_ROWS:
        page += f"<p>... and {count - _MAX_ROWS:,} more rows.</p>"
    return page
