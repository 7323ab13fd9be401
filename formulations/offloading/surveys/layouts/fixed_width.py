"""Placing the values of a fixed-width matrix under its labels, when cells may be blank."""

import math
import statistics
from collections.abc import Callable, Iterator, Sequence

from .....basics.errors import InputError
from .....basics.tables.grid import Row

Span = tuple[int, int]
Anchor = Callable[[int, int], tuple[int, ...]]

# Where a value sits under its label: at its right edge, its left edge, or its centre.
_ANCHORS: tuple[Anchor, ...] = (
    lambda start, end: (end,),
    lambda start, end: (start,),
    lambda start, end: (start + end - 1, start + end, start + end + 1),
)


def by_position(labels: Sequence[Span], rows: list[Row]) -> list[list[str]]:
    """Each row's values in their columns. With blank cells, only alignment can tell which."""
    faults = []
    for anchor in _ANCHORS:
        try:
            return list(_aligned(labels, rows, anchor))
        except InputError as fault:
            faults.append(fault)
    raise faults[0]


def _aligned(labels: Sequence[Span], rows: list[Row], anchor: Anchor) -> Iterator[list[str]]:
    column_at = {at: column for column, span in enumerate(labels) for at in anchor(*span)}
    before = [-1, *(end for _, end in labels)]
    after = [*(start for start, _ in labels[1:]), math.inf]
    for row in rows:
        if len(row.cells) > len(labels):
            yield row.cells[1:]
            continue
        cells: list[str] = []
        for cell, (start, end) in zip(row.cells[1:], row.spans[1:], strict=True):
            column = column_at.get(statistics.median_low(anchor(start, end)), -1)
            if column < len(cells) or not (before[column] <= start and end <= after[column]):
                raise InputError(
                    f"line {row.number}: {cell!r} is not under one column's label, and the row "
                    "has blanks; line the columns up, or write NA in the blanks"
                )
            cells += [""] * (column - len(cells)) + [cell]
        yield cells
