"""TOML and JSON documents: parsing, the format version, and their shape by a pydantic model."""

import functools
import json
import re
import sys
import tomllib
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import tomli_w
from pydantic import BaseModel, ConfigDict, ValidationError

from .atomic import PathLike
from .errors import InputError, shown, unknown
from .file_text import decode, read_bytes, suffix_of
from .printable import printable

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
_HUGE = re.compile(r"(?<![\w.])[\d_]{4300}")  # Python's limit on the digits of an integer.

_MAX_KEY_PARTS = 32  # Our own files have at most three.
_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?)"""
_MORE_PARTS = rf"(?:\.[ \t]*+{_PART}[ \t]*+){{{_MAX_KEY_PARTS}}}"
_MANY_DOTS = re.compile(_MORE_PARTS)
# Comments and strings are tokens too, so that the dots in them do not count.
_TOKEN = re.compile(
    rf"""#.*|"{{3}}(?s:[^\\]|\\.)*?(?:"{{3,5}}|\Z)|'{{3}}(?s:.*?)(?:'{{3,5}}|\Z)"""
    rf"|(?P<deep>{_MORE_PARTS})|{_PART}"
)


class StrictTable(BaseModel):
    """A table of a document, which takes no unknown key and converts no type."""

    model_config = ConfigDict(extra="forbid", strict=True, defer_build=True)


Model = TypeVar("Model", bound=BaseModel)


def read_document(
    path: PathLike, newest_format: int, encoding: str | None = None
) -> dict[str, Any]:
    """A TOML or JSON file as a dict, with its `format` checked."""
    document = parse_document(decode(read_bytes(path), path, encoding), path)
    check_format(document.get("format", 1), newest_format)
    return document


def parse_document(text: str, path: PathLike, *, keep_case: bool = False) -> dict[str, Any]:
    """The text of a TOML or JSON file as a dict. By default its keys are put in lower case."""
    document = parse_value(text, path, keep_case=keep_case)
    if not isinstance(document, dict):
        raise InputError("expected a table of keys at the top level")
    return document


def parse_value(text: str, path: PathLike, *, keep_case: bool) -> Any:
    """The same for a file that may be a JSON list."""
    table = functools.partial(_table, keep_case=keep_case)
    is_json = suffix_of(path) == ".json" or text.lstrip().startswith("{")
    try:
        document = (
            json.loads(text, object_pairs_hook=table) if is_json else _parse_toml(text, table)
        )
        _refuse_huge_integers(document, ())
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        if type(error) is ValueError and (huge := _HUGE.search(text)):  # Too long even to parse.
            raise InputError(f"line {_line_of(huge)}: the number is too large") from None
        odd = [f"{found!r} for {plain!r}" for found, plain in _TYPOGRAPHY.items() if found in text]
        hint = f"; the file has the typographic {', '.join(odd)}" if odd else ""
        raise InputError(f"not valid {'JSON' if is_json else 'TOML'}: {error}{hint}") from None
    return document


def check_format(version: object, newest: int) -> None:
    """Refuse a format version that this release cannot know."""
    if type(version) is not int or version < 1:
        raise InputError(f"format: expected a whole number from 1, not {shown(version)}")
    if version > newest:
        raise InputError(
            f"format {version} is newer than this jotrd, which reads up to format {newest}; "
            "upgrade jotrd"
        )


def toml_comment(comment: str) -> str:
    """Any text as comment lines for the top of a TOML file."""
    return "".join(f"# {printable(line)}\n" for line in comment.splitlines())


def toml_key(key: str) -> str:
    """Any text as a TOML key, in quotes if it needs them."""
    return tomli_w.dumps({key: 0}).removesuffix(" = 0\n")


def _parse_toml(text: str, make_table: Callable[..., dict[str, Any]]) -> dict[str, Any]:
    def tidy(table: dict[str, Any]) -> dict[str, Any]:
        return make_table([(k, tidy(v) if isinstance(v, dict) else v) for k, v in table.items()])

    # tomllib's time and memory grow with the square of a key's parts.
    for token in _TOKEN.finditer(text) if _MANY_DOTS.search(text) else ():
        if token["deep"]:
            line = _line_of(token)
            raise InputError(f"line {line}: a key has over {_MAX_KEY_PARTS} dotted parts")
    return tidy(tomllib.loads(text))


def _line_of(match: re.Match[str]) -> int:
    return match.string.count("\n", 0, match.start()) + 1


def _refuse_huge_integers(value: Any, steps: tuple[int | str, ...]) -> None:
    """No double holds them, so they would overflow wherever they were first used."""
    if type(value) is int and abs(value) > sys.float_info.max:
        place = "".join(f", item {s + 1}" if isinstance(s, int) else f".{s}" for s in steps)
        raise InputError(f"{place.lstrip('., ') or 'the file'}: {shown(value)} is too large")
    if isinstance(value, dict | list):
        for step, item in value.items() if isinstance(value, dict) else enumerate(value):
            if type(item) is not float:
                _refuse_huge_integers(item, (*steps, step))


def _table(pairs: list[tuple[str, Any]], *, keep_case: bool) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for written, value in pairs:
        key = written if keep_case else written.strip().lower()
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
        raise InputError(f"{place}.{fault['loc'][-1]} is missing".removeprefix("."))
    expected = _EXPECTED.get(fault["type"])
    cause = f"expected {expected}" if expected else fault["msg"].lower()
    raise InputError(f"{place}: {cause}, but found {shown(fault['input'])}")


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
