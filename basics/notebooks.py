"""Tables as a notebook shows them. Users' text stays text."""

import html
from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

_MOST_ROWS = 50


def _cell(value: object) -> str:
    if isinstance(value, float | np.floating):
        return f"<td>{'' if np.isnan(value) else format(value, '.6g')}</td>"
    align = ' style="text-align: left"' if isinstance(value, str) else ""
    return f"<td{align}>{_text('' if value is None else value)}</td>"


def _text(value: object) -> str:
    # A span round each dollar sign keeps MathJax from reading two of them as a formula.
    return html.escape(str(value)).replace("$", "<span>$</span>")


def html_table(
    caption: str, headers: Sequence[str], rows: Iterable[Sequence[object]], count: int
) -> str:
    """The first rows of `count`, under a caption."""
    head = "".join(f"<th>{_text(header)}</th>" for header in headers)
    body = "".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in islice(rows, _MOST_ROWS))
    rest = f"<p>... and {count - _MOST_ROWS:,} more rows.</p>" * (count > _MOST_ROWS)
    return (
        f"<p>{_text(caption)}</p>"
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{rest}"
    )
