"""The files of `results/`. Each says what it holds, and is never rewritten.

PyArrow is never given a path, as it would expand `~` and take `a:b` for a URI.
"""

import hashlib
import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from ....basics.errors import InputError
from ..definition import Cell
from . import format_1
from .manifest import FORMAT, Manifest
from .provenance import provenance
from .request import Request

RESULTS = "results"

_NAME = re.compile(r"cell-[0-9a-f]{20}-from-\d{10}\.parquet")
_STATUS_COLUMNS = ("status", "reference_status", "reference_warning")
_DAMAGE = (OSError, ValueError, KeyError, TypeError, pa.ArrowException)


class StoredPart(NamedTuple):
    """A file with draws `start` to `stop - 1` of each of `series` in turn."""

    name: str
    series: tuple[str, ...]
    options: str
    start: int
    stop: int
    has_failures: bool
    has_statuses: bool


@dataclass
class Contents:
    """What `results/` holds. `strays` are Parquet files that we did not put there."""

    parts: list[StoredPart] = field(default_factory=list)
    damaged: list[str] = field(default_factory=list)
    strays: list[str] = field(default_factory=list)


def labelled(rows: pa.Table, cell: Cell, seed: int) -> pa.Table:
    """The rows after a column for each axis, and the seed's: text, if too large for an int64."""
    labels = cell | {"seed": seed if seed < 2**63 else str(seed)}
    for place, (key, value) in enumerate(labels.items()):
        rows = rows.add_column(place, key, pa.repeat(value, len(rows)))
    return rows


def joined(tables: Iterable[pa.Table]) -> pa.Table:
    """One table. The columns of `Sweeping.draw_columns` are NaN for the rows that lack them."""
    return pa.concat_tables(tables, promote_options="default")


def encoded(rows: pa.Table, identity: dict[str, Any], start: int, draws: int) -> bytes:
    """The file for some draws of the study `identity`, which has one cell."""
    (cell,), seed = identity["cells"], identity["seed"]
    part = {"start": start, "identity": identity | {"draws": draws}}
    record = {"format": FORMAT, "seed": seed, **provenance(), **part}
    table = labelled(rows, cell, seed).replace_schema_metadata({"jotrd": json.dumps(record)})
    file = pa.BufferOutputStream()
    repeating = [*cell, "seed", "solver", "broken", "error", "reference", *_STATUS_COLUMNS]
    pq.write_table(table, file, use_dictionary=repeating, write_page_checksum=True)
    return bytes(file.getvalue())


def described(parquet: bytes) -> StoredPart:
    """What `encoded` made, with the name that it must be stored under."""
    return _from_footer(pq.read_metadata(pa.BufferReader(parquet)), {})


def read_rows(folder: Path, part: StoredPart) -> pa.Table:
    """A part's rows from the column `draw` on, as the labels before it depend on who asks."""
    path = folder / RESULTS / part.name
    try:
        file = pq.ParquetFile(pa.BufferReader(path.read_bytes()), page_checksum_verification=True)
        names = file.schema_arrow.names
        rows = file.read(names[names.index("draw") :], use_threads=False).replace_schema_metadata()
    except _DAMAGE as error:
        raise InputError(
            f"{path}: it is damaged ({' '.join(str(error).split())}); "
            "remove it, and run the study again to solve those rows"
        ) from None
    rows = rows if part.has_statuses else _in_format_3(rows)
    if "reference" in names and "rounding_noise" not in names:
        rows = rows.append_column("rounding_noise", pa.repeat(0.0, len(rows)))
    return rows


def _in_format_3(rows: pa.Table) -> pa.Table:
    """Formats 1 and 2 did not record the statuses, and every objective was minimised."""
    for name in _STATUS_COLUMNS:
        rows = rows.append_column(name, pa.nulls(len(rows), pa.string()))
    if "reference" in rows.schema.names:
        rows = rows.append_column("maximised", pa.repeat(False, len(rows)))
    return rows


def scan(folder: Path, manifest: Manifest | None) -> Contents:
    """Sort the files of a study's `results/`, by their names and footers."""
    identity = manifest.format_1 if manifest and manifest.kind == "study" else None
    helpers = manifest.assumed_helpers if manifest else {}
    old = format_1.request_of(identity | {"helpers": helpers}) if identity else None
    contents = Contents()
    for path in sorted((folder / RESULTS).glob("*.parquet*")):
        if path.name.startswith(".") or not path.is_file():
            continue
        place = _old_place(path.name, old) if old else None
        if not place and not _NAME.fullmatch(path.name):
            contents.strays.append(path.name)
            continue
        try:
            file = path.open("rb")
        except OSError as error:  # It may well be whole, so it must not pass for damaged.
            raise InputError(f"{path}: cannot read: {error.strerror}") from None
        try:
            with file:
                footer = pq.read_metadata(file)
            if old and place:
                part = _old_part(path.name, footer, old, *place)
            else:
                part = _from_footer(footer, helpers)
        except _DAMAGE:
            contents.damaged.append(path.name)
            continue
        if part and part.name == path.name:
            contents.parts.append(part)
        else:
            contents.strays.append(path.name)
    return contents


def _from_footer(footer: Any, assumed_helpers: dict[str, Any]) -> StoredPart:
    record = json.loads(footer.metadata[b"jotrd"])
    identity, start = record["identity"], record["start"]
    request = Request({"helpers": assumed_helpers} | identity)
    whose = json.dumps(identity | {"draws": None}, sort_keys=True).encode()
    name = f"cell-{hashlib.sha256(whose).hexdigest()[:20]}-from-{start:010}.parquet"
    return _part(name, footer, request, 0, start, start + request.draws)


def _part(name: str, footer: Any, request: Request, cell: int, start: int, stop: int) -> StoredPart:
    series, errors = tuple(request.series(cell).values()), _statistics(footer, "error")
    has_failures = not errors or errors.null_count < footer.num_rows
    has_statuses = "reference_status" in footer.schema.names
    return StoredPart(name, series, request.options(cell), start, stop, has_failures, has_statuses)


def _statistics(footer: Any, column: str) -> Any:
    names = footer.schema.names
    return footer.row_group(0).column(names.index(column)).statistics if column in names else None


def _old_place(name: str, old: Request) -> tuple[int, int] | None:
    """The cell and the first draw of the part that had this name in format 1, if one did."""
    found = format_1.PART_NAME.fullmatch(name)
    if not found:
        return None
    cell, start = int(found[1]), int(found[2])
    is_within = cell < len(old.identity["cells"]) and start < old.draws
    return (cell, start) if is_within and start % format_1.part_size(old, cell) == 0 else None


def _old_part(name: str, footer: Any, old: Request, cell: int, start: int) -> StoredPart | None:
    """None if its rows are not those that its name promises."""
    stop = min(start + format_1.part_size(old, cell), old.draws)
    lowest = old.identity["cells"][cell] | {"seed": old.identity["seed"], "draw": start}
    for column, value in lowest.items():
        found = _statistics(footer, column)
        if not found or found.min != value:
            return None
    is_whole = footer.num_rows == (stop - start) * len(old.solvers)
    return _part(name, footer, old, cell, start, stop) if is_whole else None
