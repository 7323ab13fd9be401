"""Where the devices stand: on a disc, on a circle, or at the places listed in a table."""

import math
import os
import re
from typing import NamedTuple

import numpy as np

from ....basics.arrays import Floats
from ....basics.atomic import PathLike
from ....basics.errors import InputError, located
from ....basics.file_text import read_bytes
from ....basics.limits import MAX_DRAWN_DEVICES
from ....basics.tables.cells import header_key
from ....basics.tables.grid import Grid, Row
from ....basics.tables.opening import open_grid
from ..scenarios.input_warnings import warn_once

DISC, CIRCLE, LISTED = range(3)
LAYOUTS = {"disc": DISC, "circle": CIRCLE}

_NAMES = ("name", "device", "devicename", "deviceid", "node", "id")  # Best first.
_MAX_COORDINATE_M = 1e8  # Beyond any orbit that a base station could have.
_METRES = re.compile(r"(?<=[0-9.,])\s*m$")


class Site(NamedTuple):
    """A group centred on (D, 0), with the base station at the origin."""

    distance_m: float
    radius_m: float
    layout: int = DISC
    listed_m: Floats = np.empty((0, 2))  # (devices, 2) if `LISTED`, and then D is 0.


def read_positions(
    path: PathLike, encoding: str | None = None, sheet: str | None = None
) -> tuple[Site, list[str] | None]:
    """The site in a table of `name`, `x_m` and `y_m`, and its names if it has any."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"positions must be the path of a table, not {type(path).__name__}")
    with located(path):
        grid = open_grid(read_bytes(path), path, encoding, sheet)
        header = grid.find(lambda cells: {"x_m", "y_m"} <= set(_titles(cells)))
        if header is None:
            raise InputError("no header names both x_m and y_m, the coordinates in metres")
        rows = grid.device_rows(header, MAX_DRAWN_DEVICES)
        columns = _columns(grid, header)
        for column, title in enumerate(header.cells):
            is_note = title.startswith("#") or not any(row.cells[column] for row in rows)
            if column not in columns.values() and not is_note:
                warn_once(f"{path}: the column {title!r} is not used.")
            elif header_key(title) in ("x", "y") and not is_note:
                warn_once(f"{path}: x and y are read as metres; name them x_m and y_m to say so.")
        names = _names(grid, header, rows, columns["name"]) if "name" in columns else None
        places = [[_metres(grid, header, r, columns[key]) for key in ("x_m", "y_m")] for r in rows]
        grid.numbers.finish()
    return Site(0.0, 0.0, LISTED, np.array(places)), names


def _titles(cells: list[str]) -> list[str]:
    """A header's keys. `#` comments a column out, but may also open the header's line."""
    keys = [c if column and c.startswith("#") else header_key(c) for column, c in enumerate(cells)]
    return [re.sub(r"^([xy])(m|metres|meters)?$", r"\1_m", key) for key in keys]


def _columns(grid: Grid, header: Row) -> dict[str, int]:
    titles = _titles(header.cells)
    for key in ("x_m", "y_m", "name"):
        if titles.count(key) > 1:
            raise InputError(f"{grid.row_word} {header.number}: there are two columns for {key}")
    columns = {key: titles.index(key) for key in ("x_m", "y_m")}
    named = [titles.index(word) for word in _NAMES if word in titles]
    if not named and not titles[0]:  # The index of a saved data frame has no title.
        named = [0]
    return columns | ({"name": named[0]} if named else {})


def _names(grid: Grid, header: Row, rows: list[Row], column: int) -> list[str]:
    first_row: dict[str, int] = {}
    for row in rows:
        name = grid.name_in(header, row, column)
        if first_row.setdefault(name, row.number) != row.number:
            place = grid.numbers.place(row.number, header.cells[column])
            raise InputError(f"{place}: {name!r} is also in {grid.row_word} {first_row[name]}")
    return list(first_row)


def _metres(grid: Grid, header: Row, row: Row, column: int) -> float:
    title = header.cells[column]
    value = grid.numbers.read(_METRES.sub("", row.cells[column]), row.number, title, unit="m")
    if not abs(value) <= _MAX_COORDINATE_M:
        cause = "there is no value" if math.isnan(value) else f"{value:g} m is too far"
        raise InputError(f"{grid.numbers.place(row.number, title)}: {cause}")
    return value
