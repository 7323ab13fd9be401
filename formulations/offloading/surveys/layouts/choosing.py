"""Which layout a survey has."""

import os
import sys
from typing import Any

import numpy as np

from .....basics.atomic import PathLike
from .....basics.errors import InputError, listed
from .....basics.file_text import read_bytes, suffix_of
from .....basics.limits import MAX_MATRIX_NODES
from .....basics.tables import arrays
from .....basics.tables.cells import as_label, is_number
from .....basics.tables.foreign import refuse_foreign_bytes, zip_members
from .....basics.tables.grid import HEAD_ROWS, Grid
from .....basics.tables.opening import open_grid
from ..links import Links
from ..request import ImportRequest
from ..vocabulary import COORDINATES, names
from .labelled_matrix import NotSquareError, labelled_square
from .link_array import read_arrays
from .link_list import read_link_list
from .list_header import Header, is_plain_list, positional_header, tossim_header
from .named_header import named_header
from .square import read_square
from .unlabelled_matrix import unlabelled_square

_POSITIONS = (
    "a list of positions, not of links; convert it to gains with `jotrd draw --positions`, as a "
    "table with the header name,x_m,y_m"
)


def read_links(source: Any, request: ImportRequest) -> Links:
    """The links of a file, a data frame, or arrays."""
    if isinstance(source, str | os.PathLike):
        return _read_file(source, request)
    pandas = sys.modules.get("pandas")  # If it is not loaded, this is no data frame.
    is_records = isinstance(source, np.ndarray) and source.dtype.names
    if is_records or (pandas and isinstance(source, pandas.DataFrame | pandas.Series)):
        return _read_frame(source, request)
    held = arrays.held_arrays(source)
    if isinstance(source, list) and (held[""].fault or _has_a_row_for_each_link(held[""])):
        return _read_frame(source, request)
    return _read_numpy(held, request)


def _read_file(path: PathLike, request: ImportRequest) -> Links:
    data = read_bytes(path)
    refuse_foreign_bytes(data)
    members, suffix = zip_members(data), suffix_of(path)
    if data.startswith(arrays.NPY_MAGIC):
        return _read_numpy(arrays.npy_arrays(data), request)
    if any(name.endswith(".npy") for name in members) or (suffix == ".npz" and not members):
        return _read_numpy(arrays.npz_arrays(data), request)
    if b"\0" in data[:200] and (data.startswith(b"MATLAB") or suffix == ".mat"):
        from .....basics.tables.matlab import mat_arrays

        return read_arrays(mat_arrays(data), request, first_node=1)
    return _read_table(open_grid(data, path, request.encoding, request.sheet), request)


def _read_numpy(held: dict[str, arrays.StoredArray], request: ImportRequest) -> Links:
    """A lone array with a row for each link is a table without a header."""
    lone = held.get("")
    if lone and _has_a_row_for_each_link(lone):
        rows = lone.as_stored()  # As floats, long ids would be rounded.
        return _read_frame(rows if type(rows) is np.ndarray else lone.load(), request)
    return read_arrays(held, request, first_node=0)


def _has_a_row_for_each_link(array: arrays.StoredArray) -> bool:
    return not array.fault and len(array.shape) == 2 and array.shape[0] > array.shape[1] > 2


def _read_frame(table: Any, request: ImportRequest) -> Links:
    import pandas as pd

    from .....basics.tables.frames import frame_grid

    # Left to itself, pandas turns a list's whole numbers into floats if one is missing.
    frame = pd.DataFrame(table, dtype=object if isinstance(table, list) else None)
    return _read_table(frame_grid(frame), request)


def _read_table(grid: Grid, request: ImportRequest) -> Links:
    if request.bs_variable is not None:
        raise InputError("--bs-variable is for arrays; a table takes --base-station instead")
    links = _table_links(grid, request)
    if request.base_station not in links.nodes:
        labels = [as_label(node) for node in links.nodes]
        links = links._replace(nodes=labels) if len(set(labels)) == len(labels) else links
    if grid.form:
        links.report.layout = f"{grid.form}, {links.report.layout}"
    if request.variable is not None:
        links.report.warnings.append("--variable is for arrays, and is not used")
    return links


def _table_links(grid: Grid, request: ImportRequest) -> Links:
    """Layouts that name themselves are tried first, and then those that only a shape can tell."""
    named = named_header(grid, request)
    header = Header(named, "named") if named else tossim_header(grid)
    # Among spaces, a title such as "from node j to node i" can pass for a header, until a matrix
    # is found under it.
    if any(request.columns) or (header and not header.row.spans):
        return read_link_list(grid, header or positional_header(grid, request), request)
    rows = grid.peek(MAX_MATRIX_NODES + 2 * HEAD_ROWS)
    mismatch = None
    try:
        if square := labelled_square(grid, rows, request):
            return read_square(grid, square, request)
    except NotSquareError as error:
        mismatch = error
    square, is_list = unlabelled_square(rows, request), header or is_plain_list(grid, request)
    is_full = square and max(len(row.cells) for row in square.rows) == len(square.rows) > 2
    if square and square.has_even_diagonal and (is_full or not is_list):
        return read_square(grid, square, request)
    if not header:
        _refuse_other_tables(grid)
    if is_list:
        return read_link_list(grid, header or positional_header(grid, request), request)
    if square:
        return read_square(grid, square, request)
    raise mismatch or _no_layout(grid)


def _refuse_other_tables(grid: Grid) -> None:
    def has_coordinates(cells: list[str]) -> bool:
        has_axes = all(any(names(axis, cell) for cell in cells) for axis in COORDINATES)
        return has_axes and not any(map(is_number, cells))

    if grid.find(has_coordinates):
        raise InputError(f"this is {_POSITIONS}")
    if grid.find(lambda cells: any(names("bsgain(db)?", cell) for cell in cells[1:])):
        raise InputError("this is a device table, which needs no import; give it to `jotrd solve`")


def _no_layout(grid: Grid) -> InputError:
    table = [row.cells for row in grid.head if len(row.cells) > 1 and is_number(row.cells[-1])]
    if not table:
        return InputError(
            "it has no table of real numbers; write its links as CSV with the header src,dst,rssi"
        )
    is_full = all(cells[0] and all(map(is_number, cells[1:])) for cells in table)
    is_narrow = {len(cells) for cells in table} in ({2}, {3})
    if is_full and is_narrow and len({cells[0] for cells in table}) == len(table) > 2:
        return InputError(f"this may be {_POSITIONS}")
    return InputError(
        "this is neither a link list with a header such as src,dst,rssi, nor a square matrix (with "
        "labels, or with NA in its empty cells). For another list, give --source-column and "
        "--destination-column, as headers or as positions from 1; one of its rows is "
        + listed(cell[:40] for cell in table[-1])
    )
