"""Telling a workbook from a text table, by content rather than by name."""

from ..atomic import PathLike
from ..errors import InputError
from ..file_text import decode
from .delimited import text_grid
from .grid import Grid


def open_grid(data: bytes, source: PathLike, encoding: str | None, sheet: str | None) -> Grid:
    """The rows of a file's content."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls or an encrypted workbook; save it as xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        from .workbook import workbook_grid

        return workbook_grid(data, sheet)
    if sheet is not None:
        raise InputError("--sheet is for workbooks, and this is not one")
    return text_grid(decode(data, source, encoding))
