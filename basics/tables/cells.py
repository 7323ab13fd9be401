"""What people type into a cell: headers in any style, and numbers in any locale."""

import math
import re

from ..errors import InputError

_TYPOGRAPHY = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\uff0d", "-"))
_NUMBER = re.compile(r"[+-]?(([0-9]+([.,][0-9]*)?|[.,][0-9]+)(e[+-]?[0-9]+)?|inf(inity)?)", re.I)
_WITH_UNIT = re.compile(r"(.*?[0-9.,])\s*(dbm|db|w|j)", re.I)
_DECIMAL = re.compile(r"[0-9]+([.,][0-9]*)?(e\+[0-9]+)?", re.I)
_THOUSANDS = re.compile(r"\+?[1-9][0-9]{0,2},[0-9]{3}")
_NO_VALUE = frozenset({"", "-", "--", "na", "n/a", "#n/a", "nan", "null", "none"})
_SUMMARIES = frozenset({"total", "totals", "grandtotal", "sum", "mean", "average", "median"})
_R_INDEX = re.compile(r"\[(?:,([0-9]+)|([0-9]+),)\]")
_UNCALCULATED = "(the uncalculated formula of "


def header_key(cell: str) -> str:
    """A header without case, spaces or punctuation: `BS gain (dB)` is `bsgaindb`."""
    return re.sub(r"[\W_]+", "", cell.casefold())


def _plain(cell: str) -> str:
    return cell.translate(_TYPOGRAPHY).removeprefix("'")


def is_number(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return bool(_NUMBER.fullmatch(_plain(cell)))


def is_summary(label: str) -> bool:
    """Whether a row of that name sums up the others, and so is no record."""
    return header_key(label) in _SUMMARIES


def is_blank(cell: str) -> bool:
    """Whether the cell is empty, or holds a usual word for no value."""
    return _plain(cell).lower() in _NO_VALUE


def _without_unit(cell: str) -> str:
    found = _WITH_UNIT.fullmatch(cell) if cell[-1:].isalpha() and len(cell) < 40 else None
    return found[1] if found else cell


def is_reading(cell: str) -> bool:
    """Whether the cell is a number, with or without a unit after it."""
    return is_number(_without_unit(cell))


def reading_of(cell: str) -> float:
    """The number in such a cell, under either decimal mark; NaN for any other cell."""
    return float(_plain(_without_unit(cell)).replace(",", ".")) if is_reading(cell) else math.nan


def is_rounded_id(cell: str) -> bool:
    """Whether a long whole number has lost digits, as in a float or in Excel's `2.34151E+14`."""
    if len(cell) > 40 or cell.isdigit() or not _DECIMAL.fullmatch(cell):
        return False
    found = re.fullmatch(r"[0-9]+[.,]([0-9]+)e\+([0-9]+)", cell, re.I)
    return reading_of(cell) >= 2**53 or bool(found and len(found[1]) < int(found[2]))


def is_whole(cell: str) -> bool:
    """Whether the cell is a whole number from 0 up, written in digits alone."""
    return cell.isascii() and cell.isdigit() and len(cell) < 19


def cell_text(value: object) -> str:
    """A typed value as a cell; a whole number has no decimals, as it may be a name."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    return "" if value is None else str(value)


def as_label(cell: str) -> str:
    """Node 1 as `1`, where a program wrote it as `1.0`, as `1.000e+00`, or as R's `[,1]`."""
    if found := _R_INDEX.fullmatch(cell):
        return found[1] or found[2]
    is_decimal = len(cell) < 30 and _DECIMAL.fullmatch(cell) and not cell.isdigit()
    number = float(cell.replace(",", ".")) if is_decimal else math.nan
    return cell_text(number) if number.is_integer() else cell


def uncalculated(coordinate: str) -> str:
    """What stands for a formula without a result. It is an error only if the cell is used."""
    return f"{_UNCALCULATED}{coordinate})"


def calculated(cell: str) -> str:
    """The cell, unless it stands for a formula without a result."""
    if cell.startswith(_UNCALCULATED):
        raise InputError(
            f"cell {cell[len(_UNCALCULATED) : -1]}: its formula has no stored value, as it was "
            "never calculated; open the workbook in a spreadsheet program, recalculate, and save it"
        )
    return cell


class Numbers:
    """Reads one table's numbers, and makes sure that they agree on the decimal mark."""

    def __init__(self, delimiter: str | None, row_word: str) -> None:
        self._delimiter, self._row_word = delimiter, row_word
        self._first: dict[str, str] = {}  # Where each mark was first seen.
        self._comma_is_decimal = delimiter == ";"

    def read(self, cell: str, row: int, column: str, unit: str | None = None) -> float:
        """The cell's number, or NaN if it is blank. It may end in `unit`; None allows dB or dBm."""
        text = cell
        if not _NUMBER.fullmatch(text):
            if is_blank(cell):
                return math.nan
            text = _plain(calculated(cell))
            found = _WITH_UNIT.fullmatch(text)
            if found and found[2].lower() in (("db", "dbm") if unit is None else (unit,)):
                text = found[1]
            if not _NUMBER.fullmatch(text):
                raise InputError(f"{self.place(row, column)}: {cell[:40]!r} is not a number")
        mark = "," if "," in text else "." if "." in text else ""
        if mark and mark not in self._first:
            self._first[mark] = f"{cell!r} ({self.place(row, column)})"
        if mark == ",":
            self._comma_is_decimal = self._comma_is_decimal or not _THOUSANDS.fullmatch(text)
            text = text.replace(",", ".")
        return float(text)

    def place(self, row: int, column: str) -> str:
        """A cell, for a message."""
        return f"{self._row_word} {row}, column {column!r}"

    def finish(self) -> None:
        """Refuse the table if a mark in it could be a thousands separator."""
        # A workbook's true numbers come with points whatever its locale.
        if len(self._first) == 2 and self._delimiter is not None:
            raise InputError(
                f"decimal points and commas are mixed: {self._first['.']} and {self._first[',']}; "
                "use one mark, and no thousands separator"
            )
        if "," in self._first and not self._comma_is_decimal:
            raise InputError(
                f"{self._first[',']} is ambiguous: the comma may mark decimals or thousands; "
                "write it with a decimal point, or without the separator"
            )
