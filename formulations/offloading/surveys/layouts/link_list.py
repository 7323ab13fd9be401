"""A link list: a row for each measurement, with its source, destination and value."""

import math
import re
from array import array
from collections.abc import Iterator

import numpy as np

from .....basics.errors import InputError, listed
from .....basics.tables.cells import is_blank, is_whole
from .....basics.tables.grid import Grid, Row
from .. import vocabulary as words
from ..direction import names_receiver_first
from ..links import LinkCollector, Links, ReadingReport, plural
from ..request import ImportRequest
from .list_columns import choose_columns, column_warnings
from .list_header import Header

_FAILED = frozenset({"lost", "missed", "dropped", "fail", "failed", "timeout", "error", "bad"})
_FALSE = _FAILED | {"false", "f", "no", "n", "0", "0.0", "0,0", "falsch", "faux", "nein", "non"}
_TRUE = _FAILED | {"true", "t", "yes", "y", "1", "1.0", "1,0", "wahr", "vrai", "ja", "oui"}
_FLAGS = {words.HEARD: _FALSE, words.LOST: _TRUE, words.STATUS: _FAILED}  # And what says "lost".
_NOISE_LINES = "the noise lines, as a scenario has one noise power"
_MAX_POWER_DBM = 30  # Above 1 W, a column without a unit more likely holds a radio's levels.


def read_link_list(grid: Grid, header: Header, request: ImportRequest) -> Links:
    """The links under a header."""
    if request.rows is not None:
        raise InputError(
            "--rows is for matrices, and this is a list; its columns give the direction"
        )
    titles = header.row.cells
    source, destination, value = chosen = choose_columns(grid, header, request)
    shown = [repr(titles[k]) if header.form == "named" else f"column {k + 1}" for k in chosen]
    report = ReadingReport("a link list from {} to {}, with values in {}".format(*shown))
    report.warnings += column_warnings(header, chosen, request)
    first_number = header.row.number if header.form == "named" else header.row.number + 1
    above = grid.above(header.row._replace(number=first_number))
    title = report.skip_title(grid, above)
    if header.form == "absent" and not any(request.columns[:2]) and names_receiver_first(title):
        remedy = "give --source-column and --destination-column, as positions from 1"
        if not re.search(r"\bat (the |each )?(receiv|rx)", title, re.I):  # A place, not a column.
            raise InputError(f"the title {title[:200]!r} names the receiver first; {remedy}")
        report.warnings.append(
            f"The title names the receiver first. If the list does too, {remedy}"
        )
    kind = words.kind_in_header(titles[value]) or words.kind_in_title(title)

    others = [k for k, name in enumerate(titles) if name and k not in chosen]
    powers = {k: words.names(words.TX_POWER, titles[k]) for k in others}
    units = {k: found["unit"] for k, found in powers.items() if found}
    power = min(units, key=lambda k: units[k] != "dbm", default=None)
    needs_power = request.tx_power_dbm is None and (request.values or kind) == "rx-dbm"
    flags = {k: said for k in others for key, said in _FLAGS.items() if words.names(key, titles[k])}
    _name_unused([titles[k] for k in others if k != power and k not in flags], report)

    collector, sent = LinkCollector(grid, request.markers), array("d")
    lost = {k: bytearray() for k in flags}
    rows = (
        _gain_lines(grid, header.row, report)
        if header.form == "tossim"
        else grid.records(header.row)
    )
    for number, cells, _ in rows:
        if not (cells[source] and cells[destination]):
            if is_blank(cells[value]) and not cells[source] and not cells[destination]:
                continue
            raise InputError(f"{grid.row_word} {number}: its source or destination is blank")
        ends = collector.node(cells[source]), collector.node(cells[destination])
        if not collector.add(*ends, cells[value], number, titles[value]):
            continue
        for k, meaning_lost in flags.items():
            lost[k].append(cells[k].lower() in meaning_lost)
        if needs_power and power is not None:
            sent.append(_power_dbm(grid, cells[power], number, titles[power], units[power]))
    report.skip_comments(grid, header.row)
    links = collector.links(kind, report)._replace(
        tx_power_dbm=np.asarray(sent) if sent else None,
        tx_power_column=None if power is None else titles[power],
        lost=tuple((titles[k], np.frombuffer(lost[k], dtype=bool)) for k in flags),
    )
    could_be_a_link = is_whole(titles[value]) and titles[source] in links.nodes
    if could_be_a_link and header.form == "named" and "0" not in request.columns:
        report.warnings.append(
            f"{grid.row_word.title()} {header.row.number} is taken as the header. If it is a link, "
            "put a header above it"
        )
    if power is not None and not units[power] and max(sent, default=0) > _MAX_POWER_DBM:
        report.warnings.append(
            f"{links.tx_power_column!r} is taken as dBm, but reaches {max(sent):g}. If it holds a "
            "radio's settings or milliwatts, convert it, or give --tx-power-dbm"
        )
    return links


def _name_unused(titles: list[str], report: ReadingReport) -> None:
    powers = [title for title in titles if words.names(words.POWER_LIKE, title)]
    if powers:
        report.warnings.append(
            f"Not used: {listed(map(repr, powers))}. A column of transmit powers is used if its "
            "header is tx_power_dbm"
        )
    if rest := [repr(title) for title in titles if title not in powers]:
        report.unused.append(f"{plural('column', len(rest))} {listed(rest)}")


def _gain_lines(grid: Grid, header: Row, report: ReadingReport) -> Iterator[Row]:
    report.layout = f"TOSSIM's gain lines, {report.layout}"
    for row in grid.records(header):
        if row.cells[0] == "gain":
            yield row
        elif row.cells[0] != "noise":
            raise InputError(f"{grid.row_word} {row.number}: it is neither a gain nor a noise line")
        elif _NOISE_LINES not in report.unused:
            report.unused.append(_NOISE_LINES)


def _power_dbm(grid: Grid, cell: str, row: int, title: str, unit: str | None) -> float:
    unit = unit or "dbm"
    power = grid.numbers.read(cell, row, title, unit)
    if not math.isfinite(power) or (unit != "dbm" and power <= 0):
        raise InputError(f"{grid.numbers.place(row, title)}: there is no transmit power")
    if unit == "dbm":
        return power
    return 10 * math.log10(power) + (30 if unit == "w" else 0)
