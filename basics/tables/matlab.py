"""The named arrays of a MATLAB .mat file, and the fields of its structs."""

import functools
import io
import zlib
from collections.abc import Iterator
from typing import Any

import scipy.io
from scipy.io.matlab import matfile_version, varmats_from_mat

from ..file_text import check_unpacked_size
from ..limits import MAX_UNPACKED_BYTES
from .arrays import StoredArray, held_array, readable

_NOT_NUMERIC = ("cell", "struct", "char", "object", "function", "logical", "opaque", "unknown")
_FILE_HEADER, _TAG, _COMPRESSED = 128, 8, 15  # Two sizes in bytes, and a tag's type.


def mat_variables(data: bytes) -> dict[str, StoredArray]:
    """Each variable, not yet loaded."""
    with readable("the .mat file"):
        return {each[0]: _stored(*each) for each in _variables(data)}


def mat_arrays(data: bytes) -> dict[str, StoredArray]:
    """Each variable; a struct's fields are named as `net.gain`."""
    arrays: dict[str, StoredArray] = {}
    room = MAX_UNPACKED_BYTES  # A struct has to be loaded to see its fields.
    with readable("the .mat file"):
        for name, shape, kind, file in _variables(data):
            if kind == "struct" and shape == (1, 1):
                room -= _unpacked_size(file, room)
                if room >= 0:
                    arrays.update(_fields(name, _load(file, name, kind)))
                    continue
                kind = f"struct over the limit of {MAX_UNPACKED_BYTES >> 20} MiB"
            arrays[name] = _stored(name, shape, kind, file)
    return arrays


def _stored(name: str, shape: tuple[int, ...], kind: str, file: Any) -> StoredArray:
    fault = f"a MATLAB {kind}" if kind.split()[0] in _NOT_NUMERIC else ""
    return StoredArray(shape, functools.partial(_load, file, name, kind), fault, kind == "logical")


def _variables(data: bytes) -> Iterator[tuple[str, tuple[int, ...], str, Any]]:
    """Each is listed alone, as SciPy cannot list a file with a table, string or other object."""
    whole: Any = io.BytesIO(data)
    files: Any = varmats_from_mat(whole) if matfile_version(whole)[0] else [("", whole)]
    for number, (_, file) in enumerate(files, 1):
        try:
            found = scipy.io.whosmat(file)
        except TypeError:
            found = [(f"number {number}", (), "object")]
        yield from ((*each, file) for each in found if not each[0].startswith("__"))


def _load(file: Any, name: str, kind: str) -> Any:
    check_unpacked_size(_unpacked_size(file, MAX_UNPACKED_BYTES))
    value = scipy.io.loadmat(file, variable_names=[name])[name]
    if kind == "logical":
        return value.astype(bool)
    return value if "int" in kind else _as_floats(value)


def _as_floats(value: Any) -> Any:
    """To save space, MATLAB stores floats that are whole numbers as small integers."""
    return value.astype(float) if value.dtype.kind in "iu" else value


def _unpacked_size(file: io.BytesIO, limit: int) -> int:
    """Of a file of one variable; the count stops once it is over `limit`."""
    data = file.getvalue()
    is_version_5 = data[_FILE_HEADER - 2 : _FILE_HEADER] in (b"IM", b"MI")
    if not is_version_5 or _COMPRESSED not in data[_FILE_HEADER : _FILE_HEADER + 4]:
        return len(data)
    stream, size = zlib.decompressobj(), 0
    for start in range(_FILE_HEADER + _TAG, len(data), 4096):
        size += len(stream.decompress(data[start : start + 4096]))
        if size > limit:
            break
    return size


def _fields(name: str, value: Any) -> Iterator[tuple[str, StoredArray]]:
    is_struct = type(value).__name__ == "ndarray" and value.dtype.names and value.size == 1
    if is_struct:
        for field in value.dtype.names:
            yield from _fields(f"{name}.{field}", value.flat[0][field])
    else:
        yield name, held_array(_as_floats(value))
