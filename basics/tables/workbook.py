"""A sheet of an xlsx workbook as rows of text."""

import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import openpyxl
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.cell_range import CellRange

from ..errors import InputError, listed, unknown
from ..file_text import check_unpacked_size
from ..limits import MAX_COLUMNS
from .cells import cell_text, uncalculated
from .grid import Grid, Row

_FORMULA_TAG = re.compile(rb"<(\w+:)?f[ >/]")
# Libraries that cannot calculate store 0 for each formula, and leave one of these marks. It is
# sought in the XML, as openpyxl reports the first of them for workbooks that lack it.
_AWAITS_CALCULATION = re.compile(rb"""fullCalcOnLoad=["'](1|true)|calcOnSave=["'](0|false)""")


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
            books = [name for name in archive.namelist() if name.endswith("workbook.xml")]
            is_pending = any(_AWAITS_CALCULATION.search(archive.read(name)) for name in books)
        values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        formulas = (
            openpyxl.load_workbook(io.BytesIO(data), read_only=True) if has_formulas else None
        )

    def rows_of(name: str) -> Iterator[Row]:
        return _rows(values[name], formulas[name] if formulas else None, is_pending)

    names = [each.title for each in values.worksheets]
    if sheet is not None and sheet not in names:
        raise unknown("sheet", sheet, names)
    wanted = [sheet] if sheet else [name for name in names if values[name].sheet_state == "visible"]
    if len(wanted) > 1:
        heads = {name: Grid(rows_of(name), None).head for name in wanted}
        wanted = [name for name in wanted if sum(len(row.cells) > 1 for row in heads[name]) > 1]
    if not wanted:
        raise InputError(f"no visible sheet contains a table; the sheets are {listed(names)}")
    if len(wanted) > 1:
        raise InputError(f"{len(wanted)} sheets hold a table; choose --sheet from {listed(wanted)}")
    return Grid(rows_of(wanted[0]), None, f"sheet {wanted[0]!r}")


def _rows(sheet: Any, formulas: Any, is_pending: bool) -> Iterator[Row]:
    def raw(source: Any) -> Iterator[tuple[Any, ...]]:
        source.reset_dimensions()  # Some writers state them wrongly, which would cut rows off.
        rows: Iterator[tuple[Any, ...]] = source.iter_rows()
        return rows

    pairs = enumerate(
        zip(raw(sheet), raw(formulas) if formulas else itertools.repeat(()), strict=False), 1
    )
    ranges: list[CellRange] = []  # Those that formulas fill, and that reach the current row.
    while True:
        with _reading():
            some = list(itertools.islice(pairs, 200))
        if not some:
            return
        for number, (cells, written) in some:
            if any(cell.value is not None for cell in cells[MAX_COLUMNS:]):
                raise InputError(f"row {number}: over the limit of {MAX_COLUMNS:,} columns")
            texts = [_text(cell) for cell in cells]
            ranges = [each for each in ranges if each.max_row >= number]
            with _reading() if written else nullcontext():
                ranges += [_filled_by(cell) for cell in written if cell.data_type == "f"]
            for each in ranges:
                for k in range(each.min_col - 1, min(each.max_col, MAX_COLUMNS)):
                    if k >= len(cells) or _lacks_result(cells[k], is_pending):
                        texts += [""] * (k + 1 - len(texts))
                        texts[k] = uncalculated(f"{get_column_letter(k + 1)}{number}")
            yield Row(number, texts)


def _filled_by(formula: Any) -> CellRange:
    """An array formula is stored in the first of its cells only."""
    return CellRange(getattr(formula.value, "ref", None) or formula.coordinate)


def _lacks_result(cell: Any, is_pending: bool) -> bool:
    if cell.value is None:
        return bool(cell.data_type != "str")  # A formula that gave empty text has that type.
    return is_pending and cell.value == 0 and cell.data_type != "b"


def _text(cell: Any) -> str:
    text = cell_text(cell.value)
    if cell.data_type == "n" and text.isdigit() and re.fullmatch("00+", cell.number_format or ""):
        return text.zfill(len(cell.number_format))  # A name such as 007, as it is shown.
    return text
