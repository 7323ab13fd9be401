"""A data frame as rows of text, so that it is read as the same table in a file would be."""

from collections.abc import Iterator

import pandas as pd

from .cells import cell_text
from .grid import Grid, Row

_CELLS_AT_ONCE = 200_000  # As Python objects they take far more memory than in the frame.


def frame_grid(frame: pd.DataFrame, form: str = "") -> Grid:
    """The header and the rows, which count from 1. Labels that pandas made up are left out."""
    return Grid(_rows(frame), None, form)


def _rows(frame: pd.DataFrame) -> Iterator[Row]:
    index, columns = frame.index, frame.columns
    is_square = len(index) == len(columns)
    has_index = (
        any(name is not None for name in index.names)
        or index.dtype.kind not in "iu"
        or (
            is_square and (not _is_made_up(index) or set(map(str, index)) == set(map(str, columns)))
        )
    )
    levels = [cell_text(name) for name in index.names] if has_index else []
    if is_square and len(levels) == 1 and columns.name is not None:
        levels[0] += f" \\ {columns.name}"
    if levels or not _is_made_up(columns):
        yield Row(0, [*levels, *map(cell_text, columns)])
    step = max(_CELLS_AT_ONCE // (len(columns) + 1), 1)
    for start in range(0, len(frame), step):
        part = frame.iloc[start : start + step]
        blocks = [part.index.to_frame(), part] if levels else [part]
        values = [block.astype(object).where(block.notna(), None).to_numpy() for block in blocks]
        for number, pieces in enumerate(zip(*values, strict=True), start + 1):
            yield Row(number, [cell_text(value) for piece in pieces for value in piece])


def _is_made_up(labels: pd.Index) -> bool:
    return labels.astype(object).equals(pd.RangeIndex(len(labels)))
