"""Files of many records, such as cases or answers: a MATLAB struct array, or a JSON list."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from .atomic import PathLike, atomic_path
from .data_files import plain_value
from .errors import InputError, listed, located, shown
from .file_text import decode, read_bytes, suffix_of
from .limits import MAX_FILE_BYTES
from .matlab_values import mat_bytes
from .workspaces import load_workspace

FORMAT = 1
_VERSION = "cases_format"  # Loading a variable `format` would hide MATLAB's command of that name.
_OUR_VARIABLES = {"cases", "answers", _VERSION}


def cases_as_json(cases: Sequence[Mapping[str, Any]]) -> str:
    """A list with one line for each case."""
    lines = (json.dumps({key: plain_value(case[key]) for key in case}) for case in cases)
    return "[\n" + ",\n".join(lines) + "\n]\n"


def save_cases(cases: Sequence[Mapping[str, Any]], path: PathLike) -> None:
    """Write the struct array `cases` to a .mat file, or a list to a .json file."""
    with located(path):
        if suffix_of(path) == ".mat":
            content = mat_bytes({"cases": cases, _VERSION: FORMAT})
        elif suffix_of(path) == ".json":
            content = cases_as_json(cases).encode()
        else:
            raise InputError("many cases are written to a .mat or a .json file")
        if len(content) > MAX_FILE_BYTES:
            raise InputError(f"it would be over the limit of {MAX_FILE_BYTES >> 20} MiB")
    with atomic_path(path) as partial:
        partial.write_bytes(content)


def load_cases(path: PathLike, encoding: str | None, *, is_expected: bool) -> list[Any] | None:
    """The cases in a file, or None if it is not a file of cases. Arrays keep MATLAB's axes.

    A workspace with other variables counts only if one `is_expected`, as those may be the data.
    """
    from .documents import check_format

    if suffix_of(path) == ".json":
        # Whatever the encoding, and without decoding a file that has another reader.
        is_list = read_bytes(path).lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n").startswith(b"[")
        return _json_list(path, encoding) if is_list else None
    if suffix_of(path) != ".mat":
        return None
    workspace = load_workspace(path, keep_axes=True)
    if "cases" not in workspace or not (is_expected or workspace.keys() <= _OUR_VARIABLES):
        return None
    if _VERSION in workspace:
        check_format(_whole(workspace[_VERSION]), FORMAT)
    return _as_list(workspace["cases"])


def _whole(version: Any) -> Any:
    is_whole = getattr(version, "size", 0) == 1 and version.item() % 1 == 0
    return int(version.item()) if is_whole else version


def load_answers(path: PathLike) -> list[Any]:
    """The items of a JSON list, or of the struct array or cell array `answers` in a .mat file."""
    if suffix_of(path) == ".json":
        return _json_list(path, None)
    if suffix_of(path) != ".mat":
        raise InputError("stored answers are read from a .mat or a .json file")
    workspace = load_workspace(path)
    if "answers" not in workspace:
        raise InputError(
            f"it has no variable named answers; it holds {listed(workspace) or 'nothing'}"
        )
    if (answers := _as_list(workspace["answers"])) is None:
        raise InputError(
            "answers must be a struct array, as in answers(k).x = x, or a cell array; it is "
            + " ".join(shown(workspace["answers"]).split())
        )
    return answers


def _as_list(value: Any) -> list[Any] | None:
    """A struct array of one is just a struct."""
    if isinstance(value, Mapping):
        return [value]
    return value if isinstance(value, list) else None


def _json_list(path: PathLike, encoding: str | None) -> list[Any]:
    from .documents import parse_value

    value = parse_value(decode(read_bytes(path), path, encoding), path, keep_case=True)
    if (items := _as_list(value)) is None:
        raise InputError(f"expected a list, but found {shown(value)}")
    return items
