"""A device table: a row for each device, and columns named as the scenario's device keys."""

import difflib
import logging
import math
from collections.abc import Mapping
from typing import Any

from ....basics.atomic import PathLike
from ....basics.errors import InputError, unknown
from ....basics.file_text import read_bytes
from ....basics.limits import MAX_DEVICES
from ....basics.tables.cells import header_key, is_number
from ....basics.tables.grid import Grid, Row
from ....basics.tables.opening import open_grid
from .parameters import KEYS, canonical, overridden, place_of
from .scenario import Scenario

_DEVICE_KEYS = [k for k in KEYS if place_of(k).startswith("devices.") and not k.startswith("d2d")]
_KEY_OF = {header_key(key): key for key in _DEVICE_KEYS}
_OTHER_NAMES = ("device", "devicename", "deviceid", "node", "id", "")  # Best first.

_log = logging.getLogger("jotrd")


def read_device_table(
    path: PathLike, encoding: str | None, sheet: str | None, settings: Mapping[str, Any]
) -> Scenario:
    """The scenario of a table, with `settings` for all that is not in it."""
    grid = open_grid(read_bytes(path), path, encoding, sheet)
    header = _header(grid)
    rows = grid.device_rows(header, MAX_DEVICES)
    columns = _columns(grid, header, rows, path)
    values = {
        key: [_value(grid, key, header, row, k) for row in rows] for key, k in columns.items()
    }
    grid.numbers.finish()
    if "noise_w" not in map(canonical, settings):
        raise InputError("a device table has no noise power; give --noise-dbm or --noise-w")
    return Scenario(**overridden(values, settings))


def _header(grid: Grid) -> Row:
    def known(cells: list[str]) -> int:
        return sum(header_key(cell) in _KEY_OF for cell in cells)

    most = max((known(row.cells) for row in grid.head), default=0)
    header = grid.find(lambda cells: 0 < known(cells) == most)
    if header is None:
        raise InputError(
            "no header names a device key such as bs_gain or bs_gain_db; "
            "for a survey of links, use `jotrd import`"
        )
    return header


def _columns(grid: Grid, header: Row, rows: list[Row], path: PathLike) -> dict[str, int]:
    """Each key's column. Notes are ignored, but unknown columns of numbers never are."""
    place = f"{grid.row_word} {header.number}"
    columns: dict[str, int] = {}
    others = {}
    for column, title in enumerate(header.cells):
        key = _KEY_OF.get(header_key(title))
        if title.startswith("#") and (column or not key):
            continue
        if key is None:
            if any(row.cells[column] for row in rows):
                others[column] = title
        elif columns.setdefault(key, column) != column:
            raise InputError(f"{place}: there are two columns for {key}")

    labels = [c for word in _OTHER_NAMES for c in others if header_key(others[c]) == word]
    labels = [c for c in labels if others[c] or c < min(columns.values(), default=0)]
    if labels:
        columns.setdefault("name", labels[0])
    for column, title in others.items():
        if column in labels:
            continue
        if header_key(title) in map(header_key, KEYS):
            raise InputError(f"{place}: {title!r} is the same for all devices; give it as a flag")
        is_near_a_key = difflib.get_close_matches(header_key(title), _KEY_OF, cutoff=0.8)
        if is_near_a_key or any(is_number(row.cells[column]) for row in rows):
            error = unknown("column", title, _DEVICE_KEYS)
            raise InputError(f"{place}: {error} (a header that starts with # is ignored)")
        _log.warning("%s: the column %r is not used.", path, title)
    return columns


def _value(grid: Grid, key: str, header: Row, row: Row, column: int) -> str | float:
    if key == "name":
        return grid.name_in(header, row, column)
    cell, title = row.cells[column], header.cells[column]
    number = grid.numbers.read(cell, row.number, title, unit=key.rpartition("_")[2])
    if math.isnan(number):
        none = "-inf" if key.endswith("_db") else "0"
        hint = f"; write {none} if it cannot reach a peer" if key.startswith("worst") else ""
        raise InputError(f"{grid.numbers.place(row.number, title)}: there is no value{hint}")
    return number
