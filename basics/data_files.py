"""The data of a user's own problem: named numbers, flags and arrays, and their files.

A file that we write has `format = 1` and the values in a table `data`, so that no key is reserved.
A file written by hand may list its values at the top level instead. In both, a complex value is a
table of `real` and `imag`, and an empty array is a table of `shape` and `dtype`.
"""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .atomic import PathLike, write_text
from .errors import InputError, located, shown
from .file_text import decode, read_bytes, suffix_of
from .limits import MAX_DATA_KEYS, MAX_DATA_VALUES
from .tables.foreign import refuse_foreign_bytes
from .workspaces import WORKSPACE_SUFFIXES, load_workspace, save_command

Data = dict[str, Any]

FORMAT = 1
_TEXT_SUFFIXES = (".toml", ".json", "")
# By NumPy's letter for each kind. Narrower types would overflow or round without a warning.
_DTYPES = {"b": "bool", "i": "int64", "u": "int64", "f": "float64", "c": "complex128"}
_EXPECTED = "expected a number, true or false, or an array of those"


class TooManyValuesError(InputError):
    """The data are over the limit on their size."""


def checked_data(mapping: object) -> Data:
    """A copy in which each value is a Python number, a flag or a read-only array.

    Arrays are of bool, int64, float64 or complex128. Infinity is allowed, but NaN is not.
    """
    if not isinstance(mapping, Mapping):
        raise InputError(f"the data must be a dict of names and values, not {shown(mapping)}")
    if len(mapping) > MAX_DATA_KEYS:
        raise InputError(f"the data have {len(mapping):,} keys, but the limit is {MAX_DATA_KEYS:,}")
    data, count = {}, 0
    for key, value in mapping.items():
        if not isinstance(key, str):
            raise InputError(f"the keys of the data must be text, but one is {shown(key)}")
        try:  # Cheaper than `located`, and this runs for every solve.
            array = _as_array(value)
            count += array.size * (2 if array.dtype.kind == "c" else 1)
            _check_value_count(count)
            data[key] = _checked_value(array)
        except InputError as error:
            raise type(error)(f"key {shown(key)}: {error}") from None
    return data


def _check_value_count(count: int) -> None:
    if count > MAX_DATA_VALUES:
        raise TooManyValuesError(
            f"the data are over the limit of {MAX_DATA_VALUES:,} numbers in all"
        )


def _as_array(value: Any) -> np.ndarray:
    if hasattr(value, "toarray"):  # A sparse matrix.
        _check_value_count(math.prod(value.shape))
        value = value.toarray()
    if isinstance(value, np.ndarray) and hasattr(value, "mask") and np.any(value.mask):
        raise InputError("some entries are masked; give them a value, for example with .filled()")
    try:
        array = np.asarray(value)
        is_past_int64 = array.dtype == np.uint64 and array.max(initial=0) >= 2**63
        if is_past_int64 or (array.dtype == object and {*map(type, array.flat)} <= {int, float}):
            array = array.astype(float)
    except OverflowError:
        raise InputError("the number is too large") from None
    except (TypeError, ValueError):
        raise InputError(f"{_EXPECTED}, but its rows have unequal lengths") from None
    if array.dtype.kind not in _DTYPES:
        raise InputError(f"{_EXPECTED}, but found {shown(value)}")
    return array


def _checked_value(array: np.ndarray) -> Any:
    copy = array.astype(_DTYPES[array.dtype.kind], order="C")
    is_nan = np.isnan(copy)
    if np.count_nonzero(is_nan):
        what = f"the entry at {np.argwhere(is_nan)[0].tolist()}" if copy.ndim else "the value"
        raise InputError(f"{what} is not a number (NaN)")
    if copy.ndim == 0:
        return copy.item()
    copy.flags.writeable = False
    return copy


def load_data(path: PathLike, encoding: str | None = None) -> Data:
    """Every value of a .toml, .json, .npz or .mat file, checked. Keys keep their case."""
    suffix = suffix_of(path)
    with located(path):
        if suffix in WORKSPACE_SUFFIXES:
            return checked_data(_whole_workspace(path))
        content = read_bytes(path)
        refuse_foreign_bytes(content)
        if suffix not in _TEXT_SUFFIXES or content.startswith((b"MATLAB", b"# Created by Octave")):
            raise InputError(
                "the data of a model are read from a .toml, .json, .npz or .mat file; write one "
                f"with {save_command('data.mat')} or {save_command('data.npz')}"
            )
        return checked_data(_from_text(decode(content, path, encoding), path))


def _whole_workspace(path: PathLike) -> Mapping[str, Any]:
    """Every variable and field, with no regard to a model. Stored studies have their digest."""
    workspace = load_workspace(path)
    if suffix_of(path) == ".npz":
        return workspace
    from .tables.matlab import mat_arrays

    arrays, values = mat_arrays(read_bytes(path)), {}
    _check_value_count(sum(math.prod(array.shape) for array in arrays.values()))
    for name, array in arrays.items():
        key = (name.partition(".")[2] or name) if len(workspace) == 1 else name
        if array.fault and not array.is_boolean:
            raise InputError(f"key {shown(key)}: {_EXPECTED}, but found {array.fault}")
        value = array.as_stored()
        is_vector = isinstance(value, np.ndarray) and value.ndim == 2 and min(value.shape) <= 1
        values[key] = value.reshape(() if value.size == 1 else value.size) if is_vector else value
    return values


def _from_text(text: str, path: PathLike) -> Data:
    from .documents import check_format, parse_document

    # Parsing is slow, so estimate first. A comma follows either a number or a list.
    _check_value_count(text.count(",") - text.count("["))
    document = parse_document(text, path, keep_case=True)
    if "format" in document and isinstance(document.get("data"), dict):
        check_format(document["format"], FORMAT)
        for key in document.keys() - {"format", "data"}:
            raise InputError(f"key {shown(key)}: it belongs in the table 'data'")
        document = document["data"]
    return from_plain(document)


def from_plain(document: Mapping[str, Any]) -> Data:
    """The reverse of `plain_value`, for each value. The result is not yet checked."""
    data = {}
    for key, value in document.items():
        with located(f"key {shown(key)}"):
            data[key] = _from_table(value) if isinstance(value, dict) else value
    return data


def _from_table(table: dict[str, Any]) -> np.ndarray:
    if table.keys() == {"real", "imag"}:
        real, imag = _as_array(table["real"]), _as_array(table["imag"])
        if real.shape != imag.shape:
            raise InputError(f"'real' has shape {real.shape}, but 'imag' has shape {imag.shape}")
        array = real.astype(complex)
        array.imag = imag  # Adding 1j * imag would lose infinities and the sign of zero.
        return array
    if table.keys() == {"shape", "dtype"}:
        try:
            if 0 in table["shape"]:
                return _as_array(np.empty(table["shape"], table["dtype"]))
        except (TypeError, ValueError):
            raise InputError(f"{shown(table)} does not describe an empty array") from None
    raise InputError(
        f"{_EXPECTED}, but found a table; only a complex value is a table, of 'real' and 'imag'"
    )


def plain_value(value: Any) -> Any:
    """A checked value in the types that TOML and JSON have."""
    array = np.asarray(value)
    if array.size == 0:
        return {"shape": list(array.shape), "dtype": array.dtype.name}
    if array.dtype.kind == "c":
        return {"real": array.real.tolist(), "imag": array.imag.tolist()}
    return array.tolist()


def _toml_value(value: Any, indent: str = "") -> str:
    """Unlike tomli-w, which gives each number a line, this shows a matrix row by row."""
    if isinstance(value, list) and isinstance(value[0], list):
        inner = indent + "    "
        rows = "".join(f"{inner}{_toml_value(row, inner)},\n" for row in value)
        return f"[\n{rows}{indent}]"
    return repr(value).lower()  # TOML writes true and false in lower case.


def data_to_toml(data: Mapping[str, Any], comment: str = "") -> str:
    """The data as the text of a TOML file, with `comment` at its top."""
    from .documents import toml_comment, toml_key

    lines = [f"{toml_comment(comment)}format = {FORMAT}", "", "[data]"]
    for key, value in checked_data(data).items():
        name, plain = toml_key(key), plain_value(value)
        if isinstance(plain, dict):
            lines += [f"{name}.{part} = {_toml_value(each)}" for part, each in plain.items()]
        else:
            lines.append(f"{name} = {_toml_value(plain)}")
    return "\n".join(lines) + "\n"


def save_data(data: Mapping[str, Any], path: PathLike, comment: str = "") -> None:
    """Write TOML, or JSON if the name ends in `.json`. Loading it gives the same bits and types."""
    if suffix_of(path) not in _TEXT_SUFFIXES:
        raise InputError(f"{path}: the data of a model are written as .toml or .json")
    if suffix_of(path) == ".json":
        values = {key: plain_value(value) for key, value in checked_data(data).items()}
        write_text(path, json.dumps({"format": FORMAT, "data": values}) + "\n")
    else:
        write_text(path, data_to_toml(data, comment))
