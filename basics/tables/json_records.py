"""JSON records as rows of text: a list of flat objects, or one object on each line."""

import itertools
import json
import re
from collections.abc import Iterator
from typing import Any

from ..errors import InputError
from ..file_text import check_value_count
from .cells import cell_text
from .grid import Grid, Row

_START = re.compile(r'\s*(\[\s*[\[{\]]|\{\s*["}])')
_TITLE_LINE = re.compile(r"\{.*\}[ \t]*\n\s*[^\s{\]},]")  # A k7 trace: JSON, and then CSV.
_SPACE = re.compile(r"\s*")
_NESTED = (
    "this is nested JSON; convert it to a flat list of records, such as "
    '[{"src": 1, "dst": 2, "rssi": -71}], or to CSV (pandas.json_normalize flattens it)'
)


def is_json(text: str) -> bool:
    """Whether the text is meant as JSON."""
    return bool(_START.match(text)) and not _TITLE_LINE.match(text)


def json_grid(text: str) -> Grid:
    """A header of all the keys, and then the records, which count from 1."""
    documents = list(_documents(text))
    records = documents[0] if len(documents) == 1 and isinstance(documents[0], list) else documents
    keys: dict[str, None] = {}
    for record in records:
        if not isinstance(record, dict) or any(isinstance(v, dict | list) for v in record.values()):
            raise InputError(_NESTED)
        keys.update(dict.fromkeys(record))
    if not keys:
        raise InputError("the JSON holds no records")
    check_value_count(len(keys) * len(records))
    rows = (Row(k, [cell_text(each.get(key)) for key in keys]) for k, each in enumerate(records, 1))
    return Grid(itertools.chain([Row(0, list(keys))], rows), None, "JSON records")


def _documents(text: str) -> Iterator[Any]:
    decoder, end = json.JSONDecoder(object_pairs_hook=_without_repeats, parse_int=str), 0
    while (space := _SPACE.match(text, end)) and space.end() < len(text):
        try:
            document, end = decoder.raw_decode(text, space.end())
        except json.JSONDecodeError as error:
            raise InputError(f"line {error.lineno}: not valid JSON ({error.msg})") from None
        except RecursionError:
            raise InputError(_NESTED) from None
        yield document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for key, value in pairs:
        if key in record:
            raise InputError(f"a record has the key {key[:40]!r} twice")
        record[key] = value
    return record
