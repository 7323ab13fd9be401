"""A sheet of an xlsx workbook as rows of text."""

import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import openpyxl

from ..errors import InputError, listed, unknown
from ..file_text import check_unpacked_size
from ..limits import MAX_MATRIX_NODES
from .grid import Grid, Row

_FORMULA_TAG = re.compile(rb"<(\w+:)?f[ >/]")


@contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which do not matter.
            yield
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can fail in the zip, the XML or openpyxl.
        raise InputError(
            f"not a readable xlsx workbook ({error}); save it as xlsx or CSV"
        ) from None


def workbook_grid(data: bytes, sheet: str | None) -> Grid:
    """The named sheet, or else the only visible one that holds a table."""
    with _reading():
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_unpacked_size(sum(member.file_size for member in archive.infolist()))
            parts = [name for name in archive.namelist() if "worksheets/" in name]
            has_formulas = any(_FORMULA_TAG.search(archive.read(name)) for name in parts)
        values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        formulas = (
            openpyxl.load_workbook(io.BytesIO(data), read_only=True) if has_formulas else None
        )

    names = [each.title for each in values.worksheets]
    if sheet is not None and sheet not in names:
        raise unknown("sheet", sheet, names)
    wanted = [sheet] if sheet else [name for name in names if values[name].sheet_state == "visible"]
    if len(wanted) > 1:
        heads = {name: Grid(_rows(values[name], None), None).head for name in wanted}
        wanted = [name for name in wanted if sum(len(row.cells) > 1 for row in heads[name]) > 1]
    if len(wanted) != 1:
        raise InputError(f"{len(wanted)} sheets hold a table; choose --sheet from {listed(names)}")
    return Grid(_rows(values[wanted[0]], formulas[wanted[0]] if formulas else None), None)


def _rows(sheet: Any, formulas: Any) -> Iterator[Row]:
    def raw(source: Any) -> Iterator[tuple[Any, ...]]:
        source.reset_dimensions()  # Some writers state them wrongly, which would cut rows off.
        rows: Iterator[tuple[Any, ...]] = source.iter_rows()
        return rows

    pairs = enumerate(
        zip(raw(sheet), raw(formulas) if formulas else itertools.repeat(()), strict=False), 1
    )
    while True:
        with _reading():
            some = list(itertools.islice(pairs, 200))
        if not some:
            return
        for number, (cells, written) in some:
            for cell, source in zip(cells, written, strict=False):
                # A formula that gave empty text has the type "str"; one never run has none.
                if source.data_type == "f" and cell.value is None and cell.data_type != "str":
                    raise InputError(
                        f"cell {source.coordinate}: its formula has no stored value; open the "
                        "workbook in a spreadsheet program and save it"
                    )
            if any(cell.value is not None for cell in cells[2 * MAX_MATRIX_NODES :]):
                raise InputError(
                    f"row {number}: over the limit of {2 * MAX_MATRIX_NODES:,} columns"
                )
            yield Row(number, [_text(cell) for cell in cells])


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if type(value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # A name such as 007, as it is shown.
    return "" if value is None else str(value)
