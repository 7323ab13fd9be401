"""What the user said about a survey's file."""

from dataclasses import dataclass
from typing import NamedTuple

from ....basics.errors import InputError, unknown
from ....basics.tables.cells import is_blank, is_reading
from .vocabulary import KINDS


class Columns(NamedTuple):
    """A list's columns, each a header or a position from 1; None if it is to be recognised."""

    source: str | None = None
    destination: str | None = None
    value: str | None = None


@dataclass(frozen=True)
class ImportRequest:
    """The arguments of `import_links` that bear on how the file is read."""

    base_station: str | None
    values: str | None
    tx_power_dbm: float | None
    markers: frozenset[str]
    rows: str | None
    columns: Columns
    variable: str | None
    bs_variable: str | None
    sheet: str | None
    encoding: str | None

    def __post_init__(self) -> None:
        if self.values is not None and self.values not in KINDS:
            raise InputError(f"--values: {unknown('kind', self.values, KINDS)}")
        if self.rows not in (None, "transmit", "receive"):
            raise InputError(f"--rows must be transmit or receive, not {self.rows!r}")
        if self.base_station is not None and self.bs_variable is not None:
            raise InputError("--bs-variable replaces --base-station; give only one of them")

    def is_value(self, cell: str) -> bool:
        """Whether the cell could stand among the measurements: a number, a blank or a marker."""
        return is_reading(cell) or is_blank(cell) or cell in self.markers
