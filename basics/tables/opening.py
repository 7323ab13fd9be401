"""Telling one kind of table from another, by content rather than by name."""

from ..atomic import PathLike
from ..errors import InputError
from ..file_text import decode
from .delimited import text_grid
from .foreign import refuse_foreign_bytes, refuse_foreign_text
from .grid import Grid
from .json_records import is_json, json_grid


def open_grid(data: bytes, source: PathLike, encoding: str | None, sheet: str | None) -> Grid:
    """The rows of a file's content."""
    refuse_foreign_bytes(data)
    if data.startswith(b"PK\x03\x04"):
        from .workbook import workbook_grid

        return workbook_grid(data, sheet)
    if sheet is not None:
        raise InputError("--sheet is for workbooks, and this is not one")
    if data.startswith(b"PAR1") and b"\0" in data:
        from .frames import frame_grid
        from .parquet import read_parquet

        return frame_grid(read_parquet(data), "Parquet")
    text = decode(data, source, encoding)
    refuse_foreign_text(text)
    return json_grid(text) if is_json(text) else text_grid(text)
