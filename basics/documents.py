"""TOML and JSON documents: parsing, the format version, and their shape by a pydantic model."""

import json
import tomllib
from collections.abc import Iterator
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from .atomic import PathLike
from .errors import InputError, unknown
from .file_text import decode, read_bytes, suffix_of

_EXPECTED = {
    "float_type": "a number",
    "int_type": "a whole number",
    "bool_type": "true or false",
    "string_type": "text in quotes",
    "list_type": "a list",
    "dict_type": "a table",
    "model_type": "a table",
}
_TYPOGRAPHY = {"\u2212": "-", "\u2013": "-", "\u201c": '"', "\u201d": '"', "\u00a0": " "}


class Section(BaseModel):
    """A table of a document, which takes no unknown key and converts no type."""

    model_config = ConfigDict(extra="forbid", strict=True, defer_build=True)


Model = TypeVar("Model", bound=BaseModel)


def read_document(
    path: PathLike, newest_format: int, encoding: str | None = None
) -> dict[str, Any]:
    """A TOML or JSON file as a dict, with keys in lower case and its `format` checked."""
    text = decode(read_bytes(path), path, encoding)
    is_json = suffix_of(path) == ".json" or text.lstrip().startswith("{")
    try:
        document = json.loads(text, object_pairs_hook=_table) if is_json else _parse_toml(text)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        odd = [f"{found!r} for {plain!r}" for found, plain in _TYPOGRAPHY.items() if found in text]
        hint = f"; the file has the typographic {', '.join(odd)}" if odd else ""
        raise InputError(f"not valid {'JSON' if is_json else 'TOML'}: {error}{hint}") from None
    if not isinstance(document, dict):
        raise InputError("expected a table of keys at the top level")
    check_format(document.get("format", 1), newest_format)
    return document


def check_format(version: object, newest: int) -> None:
    """Refuse a format version that this release cannot know."""
    if type(version) is not int or version < 1:
        raise InputError(f"format: expected a whole number from 1, not {version!r}")
    if version > newest:
        raise InputError(
            f"format {version} is newer than this jotrd, which reads up to format {newest}; "
            "upgrade jotrd"
        )


def _parse_toml(text: str) -> dict[str, Any]:
    def tidy(table: dict[str, Any]) -> dict[str, Any]:
        return _table([(k, tidy(v) if isinstance(v, dict) else v) for k, v in table.items()])

    return tidy(tomllib.loads(text))


def _table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for written, value in pairs:
        key = written.strip().lower()
        if key in table:
            raise InputError(f"the key {key!r} is given twice")
        table[key] = value
    return table


def validated(model: type[Model], document: dict[str, Any]) -> Model:
    """The document as `model`, or its most telling fault as an `InputError`."""
    try:
        return model.model_validate(document)
    except ValidationError as failure:
        # An unknown key explains a missing one; among a union's faults the deepest is the real one.
        fault = max(failure.errors(), key=lambda e: (e["type"] == "extra_forbidden", len(e["loc"])))
    if fault["type"] == "extra_forbidden":
        raise _unknown_key(".".join(map(str, fault["loc"])), list(_places(model)))
    place = _place(document, fault["loc"])
    if fault["type"] == "missing":
        raise InputError(f"{place}{'.' * bool(place)}{fault['loc'][-1]} is missing")
    expected = _EXPECTED.get(fault["type"])
    cause = f"expected {expected}" if expected else fault["msg"].lower()
    raise InputError(f"{place}: {cause}, but found {repr(fault['input'])[:60]}")


def _unknown_key(place: str, places: list[str]) -> InputError:
    key = place.rpartition(".")[2]
    homes = [other for other in places if other.rpartition(".")[2] == key]
    if not homes:
        return unknown("key", place, places)
    table = homes[-1].rpartition(".")[0]
    home = f"under [{table}]" if table else "at the top, before any [table]"
    return InputError(f"unknown key {place!r}; {key!r} belongs {home}")


def _places(model: type[BaseModel], prefix: str = "") -> Iterator[str]:
    for key, field in model.model_fields.items():
        yield prefix + key
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            yield from _places(field.annotation, f"{prefix}{key}.")


def _place(document: Any, location: tuple[int | str, ...]) -> str:
    """A pydantic location without its union tags, such as `devices.weight, item 2`."""
    place = ""
    for step in location:
        if isinstance(document, list) and isinstance(step, int):
            place, document = f"{place}, item {step + 1}", document[step]
        elif isinstance(document, dict) and step in document:
            place, document = f"{place}.{step}", document[step]
    return place.removeprefix(".")
