"""Cells: intervals of duration in which the eligible relays stay the same.

Each holds two lines that lie below its cost: the best cutting plane so far at each of its ends.
"""

import math

from ....basics.arrays import Floats
from ....basics.kernels import inlined

# Columns of a cell. Each end has a duration, its SNR, whether it was tried, and a line: its
# value there, its slope, and the marginal sender that gave it.
X, SNR, TRIED, VALUE, SLOPE, SENDER, FIELDS = range(7)
LOW, HIGH = 0, FIELDS
COLUMNS = 2 * FIELDS


@inlined
def set_end(cell: Floats, end: int, x: float, snr: float) -> None:
    """A new end, whose line says only that no cost is negative."""
    cell[end + X], cell[end + SNR], cell[end + TRIED] = x, snr, 0.0
    cell[end + VALUE], cell[end + SLOPE], cell[end + SENDER] = 0.0, 0.0, math.nan


@inlined
def copy_cell(cells: Floats, source: int, target: int) -> None:
    """Assigning a whole row would need an allocator."""
    for column in range(COLUMNS):
        cells[target, column] = cells[source, column]


@inlined
def update_line(cell: Floats, end: int, value: float, slope: float, sender: int) -> None:
    """Keep the line if it is the higher one at that end."""
    if value > cell[end + VALUE]:
        cell[end + VALUE], cell[end + SLOPE], cell[end + SENDER] = value, slope, sender


@inlined
def _crossing_back_s(cell: Floats) -> float:
    """How far before the high end a falling low line meets a rising high one."""
    width = cell[HIGH + X] - cell[LOW + X]
    apart = cell[HIGH + VALUE] - cell[LOW + VALUE] - cell[LOW + SLOPE] * width
    back_s: float = apart / (cell[HIGH + SLOPE] - cell[LOW + SLOPE])
    return max(back_s, 0.0) if back_s < width else width


@inlined
def lower_bound_of(cell: Floats) -> float:
    """The minimum over the cell of the higher of its two lines."""
    if cell[LOW + SLOPE] >= 0:
        return float(cell[LOW + VALUE])
    if cell[HIGH + SLOPE] <= 0:
        return float(cell[HIGH + VALUE])
    return float(cell[HIGH + VALUE] - cell[HIGH + SLOPE] * _crossing_back_s(cell))


@inlined
def next_to_try_s(cell: Floats) -> float:
    """Where the lines say that the minimum is; the middle if that has been tried."""
    low_s, high_s, falling, rising = cell[X], cell[HIGH + X], cell[SLOPE], cell[HIGH + SLOPE]
    if falling >= 0 or rising <= 0:
        x = low_s if falling >= 0 else high_s
    elif cell[LOW + SENDER] != cell[HIGH + SENDER]:  # A kink lies between.
        x = high_s - _crossing_back_s(cell)
    else:  # The minimum of the cubic that has both lines as tangents.
        skew = falling + rising - 3 * (cell[HIGH + VALUE] - cell[LOW + VALUE]) / (high_s - low_s)
        root = math.sqrt(skew * skew - falling * rising)
        x = high_s - (high_s - low_s) * (rising + root - skew) / (rising - falling + 2 * root)
    is_new_end = (x == low_s and not cell[LOW + TRIED]) or (x == high_s and not cell[HIGH + TRIED])
    if is_new_end or low_s < x < high_s:
        return float(x)
    return float(min(max(math.sqrt(low_s) * math.sqrt(high_s), low_s), high_s))


@inlined
def mark_tried(cells: Floats, count: int, k: int, x: float, snr: float) -> int:
    """Make x a tried end of cell k, by splitting it if need be. Returns the new count."""
    if x == cells[k, LOW + X] or x == cells[k, HIGH + X]:
        cells[k, (LOW if x == cells[k, LOW + X] else HIGH) + TRIED] = 1.0
        return count
    for row in range(count, k, -1):
        copy_cell(cells, row - 1, row)
    set_end(cells[k], HIGH, x, snr)
    set_end(cells[k + 1], LOW, x, snr)
    cells[k, HIGH + TRIED] = cells[k + 1, LOW + TRIED] = 1.0
    return count + 1
