"""Which columns of a link list hold the source, the destination and the value."""

from collections.abc import Iterator

from .....basics.errors import InputError, listed
from .....basics.tables.cells import is_reading, is_whole
from .....basics.tables.grid import Grid
from ..request import ImportRequest
from ..vocabulary import DESTINATION, OTHER_QUANTITY, SOURCE, TX_POWER, kind_in_header, names
from .list_header import Header
from .named_header import matches

_USUAL = {"source": SOURCE, "destination": DESTINATION, "value": "value"}
_CONTRARY = {"source": DESTINATION, "destination": SOURCE, "value": OTHER_QUANTITY}


def choose_columns(grid: Grid, header: Header, request: ImportRequest) -> tuple[int, int, int]:
    """Those that the user gave, or else those with a usual header, or else three plain ones."""
    titles, is_named = header.row.cells, header.form == "named"
    titled = [k for k, title in enumerate(titles) if title]
    below = [row.cells for row in grid.head if row.number > header.row.number]
    numeric = {k for cells in below for k, cell in enumerate(cells) if is_reading(cell)}
    chosen: dict[str, int] = {}

    def left_for(role: str) -> list[int]:
        left = [k for k in titled if k not in chosen.values()]
        return [k for k in left if role != "value" or not names(TX_POWER, titles[k])]

    def offered(role: str, columns: list[int]) -> str:
        if role == "value":
            columns = [k for k in columns if k in numeric] or columns
        else:
            columns = [k for k in columns if not kind_in_header(titles[k])] or columns
        return listed(titles[k] if is_named else k + 1 for k in columns)

    for role, given in request.columns._asdict().items():
        if given is not None:
            found = _given_columns(header, given)
            if len(found) != 1 or found[0] in chosen.values():
                raise InputError(
                    f"--{role}-column: {given!r} is not the header, or the position from 1, of one "
                    f"unused column; choose from {offered(role, left_for(role))}"
                )
            chosen[role] = found[0]

    for role in [role for role in _USUAL if role not in chosen]:
        left = left_for(role)
        found = [k for k in matches(titles, None, _USUAL[role]) if k in left]
        if role == "value":
            found = [k for k in left if kind_in_header(titles[k])] or found or left
            if not found:
                raise InputError("it has no column of values beside the source and destination")
        elif not found and not is_named and len(titled) == 3:
            found = left[:1]
        if len(found) != 1:
            raise InputError(
                f"cannot tell which column is the {role}; give --{role}-column, from "
                + offered(role, found or left)
            )
        chosen[role] = found[0]
    return chosen["source"], chosen["destination"], chosen["value"]


def column_warnings(
    header: Header, chosen: tuple[int, int, int], request: ImportRequest
) -> Iterator[str]:
    """Where the chosen columns may not be those that were meant."""
    titles = header.row.cells
    for role, given, k in zip(_USUAL, request.columns, chosen, strict=True):
        if given and is_whole(given) and int(given) != k + 1 and "0" not in request.columns:
            if int(given) <= len(titles):
                yield f"--{role}-column {given} is the header of column {k + 1}, not a position"
        elif names(_CONTRARY[role], titles[k]):
            yield f"The column {titles[k]!r} is used as the {role}, in spite of its header"


def _given_columns(header: Header, given: str) -> list[int]:
    """A header's own word comes before a position."""
    titles = header.row.cells
    found = matches(titles, given, "") if header.form in ("named", "numbered") else []
    is_position = is_whole(given) and 0 < int(given) <= len(titles)
    return [int(given) - 1] if is_position and not found else found
