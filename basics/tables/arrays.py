"""Named arrays of numbers, from .npy and .npz files or from memory. Shapes come before values."""

import functools
import io
import math
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import IO, Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..file_text import check_unpacked_size, check_value_count

NPY_MAGIC = b"\x93NUMPY"


class StoredArray(NamedTuple):
    """An array that is not loaded yet. `fault` says what it is, if not an array of numbers."""

    shape: tuple[int, ...]
    loader: Callable[[], Any]
    fault: str = ""
    is_boolean: bool = False

    def as_stored(self) -> Any:
        """Its values, in their own type."""
        check_value_count(math.prod(self.shape))
        with readable("the array"):
            return self.loader()

    def load(self) -> np.ndarray[Any, Any]:
        """Its values as floats or complex numbers; masked or sparse gaps are NaN."""
        values = self.as_stored()
        with readable("the array"):
            if hasattr(values, "toarray"):
                values = np.ma.masked_equal(values.toarray(), 0)
            kind = np.complex128 if values.dtype.kind == "c" else np.float64
            return np.asarray(np.ma.filled(values.astype(kind), math.nan))


@contextmanager
def readable(what: str) -> Iterator[None]:
    """NumPy, SciPy and zip have no one error for a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{what} is damaged or cut short ({error})") from None


def npy_arrays(data: bytes) -> dict[str, StoredArray]:
    """The file's one array, which has no name."""
    with readable("the .npy file"):
        return {"": _stored(lambda: io.BytesIO(data))}


def npz_arrays(data: bytes) -> dict[str, StoredArray]:
    """The arrays that `numpy.savez` wrote."""
    with readable("the .npz file"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_unpacked_size(sum(member.file_size for member in archive.infolist()))
        names = [name for name in archive.namelist() if name.endswith(".npy")]
        return {name[:-4]: _stored(functools.partial(archive.open, name)) for name in names}


def held_arrays(held: Any) -> dict[str, StoredArray]:
    """An array in memory, or a mapping of names to arrays."""
    named = held.items() if isinstance(held, Mapping) else [("", held)]
    return {str(name): held_array(value) for name, value in named}


def held_array(value: Any) -> StoredArray:
    """An array, a sparse matrix, or lists of numbers in which None is a gap."""
    if not isinstance(value, np.ndarray) and not hasattr(value, "toarray"):
        try:
            array = np.asarray(value)
            value = array.astype(float) if array.dtype == object else array
        except (TypeError, ValueError):
            return StoredArray((), lambda: None, f"a {type(value).__name__} that is not an array")
    return _of_type(value.dtype, value.shape, lambda: value)


def _stored(opened: Callable[[], IO[bytes]]) -> StoredArray:
    file, npy = opened(), np.lib.format
    is_old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if is_old else npy.read_array_header_2_0)(file)
    return _of_type(dtype, shape, lambda: npy.read_array(opened(), allow_pickle=False))


def _of_type(
    dtype: np.dtype[Any], shape: tuple[int, ...], loader: Callable[[], Any]
) -> StoredArray:
    found = "text" if dtype.kind in "SU" else f"an array of {dtype.name}"
    return StoredArray(shape, loader, "" if dtype.kind in "iufc" else found, dtype.kind == "b")
