"""Python's values as MATLAB holds them, and back. SciPy reads and writes the bytes."""

import io
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from .errors import InputError, shown
from .limits import MAX_DATA_VALUES

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,62}")


class Opaque(NamedTuple):
    """A value that only MATLAB can read, such as a function handle, a table or a string array."""

    kind: str

    def __repr__(self) -> str:
        return f"a MATLAB {self.kind}"


def mat_bytes(variables: Mapping[str, Any]) -> bytes:
    """A .mat file that holds these variables, each converted by `to_matlab`."""
    import scipy.io

    file = io.BytesIO()
    values = {_checked_name(name): to_matlab(value) for name, value in variables.items()}
    scipy.io.savemat(cast(Any, file), values, long_field_names=True)
    return file.getvalue()


def to_matlab(value: Any) -> Any:
    """A value in the form that `scipy.io.savemat` takes.

    Numbers become doubles, as MATLAB rounds any arithmetic on its integers. Flags become logicals,
    a vector a column, None `[]`, a dict a struct, a list of dicts a struct array, and a list of
    texts a cell array.
    """
    if value is None:
        return np.empty((0, 0))
    if isinstance(value, str | bytes):
        return value
    if isinstance(value, Mapping):
        return _struct_array([value]) if value else {}
    if isinstance(value, list | tuple) and value and isinstance(value[0], Mapping):
        return _struct_array(value)
    array = np.asarray(value)
    if array.dtype.kind in "USO":
        array = array.astype(object)
    elif array.dtype.kind != "b":
        array = array.astype(complex if array.dtype.kind == "c" else float)
    return array.reshape(array.size, 1) if array.ndim < 2 else array


def _struct_array(records: Sequence[Mapping[str, Any]]) -> Any:
    """A row, since `for each = records` goes through columns. A missing field is `[]`."""
    names = dict.fromkeys(name for record in records for name in record)
    structs = np.empty((1, len(records)), [(_checked_name(name), object) for name in names])
    for place, record in enumerate(records):
        for name in names:
            structs[name][0, place] = to_matlab(record.get(name))
    return structs


def _checked_name(name: str) -> str:
    if not _NAME.fullmatch(name):
        raise InputError(
            f"MATLAB cannot hold the name {shown(name)}; it takes a letter, and then up to 62 "
            "letters, digits or underscores"
        )
    return name


def from_matlab(value: Any, *, keep_axes: bool = False) -> Any:
    """What `scipy.io.loadmat` gave, as Python's values. Nothing is refused here.

    A struct becomes a dict, a struct array or a cell array a list, characters a text, and a sparse
    matrix a full one. Numbers go through `without_extra_axes`, unless `keep_axes`.
    """
    if hasattr(value, "toarray"):
        if math.prod(value.shape) > MAX_DATA_VALUES:
            return Opaque(f"sparse matrix of over {MAX_DATA_VALUES:,} entries")
        value = value.toarray()
    if type(value) is not np.ndarray:
        is_function = type(value).__name__ == "MatlabFunction"
        return {} if value is None else Opaque("function" if is_function else "object")
    if value.dtype.kind == "U":
        return "\n".join(value.ravel().tolist())
    if value.dtype.kind not in "OV":
        # To save space, MATLAB stores doubles that are whole numbers as small integers.
        numbers = value.astype(float) if value.dtype.kind in "iu" else value
        return numbers if keep_axes else without_extra_axes(numbers)
    items = value.ravel(order="F")  # The order of MATLAB's own `value(k)`.
    if names := value.dtype.names:
        records = [{n: from_matlab(each[n], keep_axes=keep_axes) for n in names} for each in items]
        return records[0] if len(records) == 1 else records
    return [from_matlab(each, keep_axes=keep_axes) for each in items]


def without_extra_axes(array: np.ndarray) -> Any:
    """MATLAB's 1 x 1 as a number, and a row, a column or 1 x 1 x N as a vector."""
    if array.size == 1:
        return array.item()
    is_vector = array.size in array.shape and (array.size > 0 or max(array.shape) <= 1)
    return array.ravel() if is_vector else array


def is_empty(value: Any) -> bool:
    """Whether this is MATLAB's `[]`, JSON's `null`, or anything else with nothing in it."""
    if isinstance(value, np.ndarray):
        return value.size == 0
    return value is None or (isinstance(value, str | list | Mapping) and not value)
