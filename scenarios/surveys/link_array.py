"""A square array in a .npy or MATLAB .mat file. Rows transmit, and NaN means no link."""

import io
import math
from typing import Any

import numpy as np

from ...basics.errors import InputError, listed, unknown
from ...basics.limits import MAX_MATRIX_NODES
from .links import Links, kind_in_header

NPY_MAGIC = b"\x93NUMPY"
_NOT_NUMERIC = ("cell", "struct", "char", "object", "function", "logical", "opaque", "unknown")


def read_npy(data: bytes) -> Links:
    """Nodes are numbered from 0, as NumPy does."""
    file = io.BytesIO(data)
    try:
        is_old = np.lib.format.read_magic(file) == (1, 0)
        read_header = (
            np.lib.format.read_array_header_1_0 if is_old else np.lib.format.read_array_header_2_0
        )
        shape, _, dtype = read_header(file)
        _check(shape, dtype)
        matrix = np.load(io.BytesIO(data), allow_pickle=False)
    except InputError:
        raise
    except Exception as error:  # The header is Python source, and can fail in many ways.
        raise InputError(f"the .npy file is damaged or cut short ({error})") from None
    return _links(matrix, 0, None)


def read_mat(data: bytes, variable: str | None) -> Links:
    """The named array, or else the only square one. Nodes are numbered from 1, as MATLAB does."""
    import scipy.io

    file: Any = io.BytesIO(data)
    try:
        held = {n: shape for n, shape, kind in scipy.io.whosmat(file) if kind not in _NOT_NUMERIC}
        name = _choose(held, variable)
        _check(held[name], np.dtype(float))
        matrix: Any = scipy.io.loadmat(file, variable_names=[name])[name]
    except InputError:
        raise
    except NotImplementedError:
        raise InputError("MATLAB's v7.3 format is not read; use save(file, '-v7')") from None
    except Exception as error:  # SciPy has no one error for a damaged file.
        raise InputError(f"not a readable .mat file ({error})") from None
    _check(matrix.shape, matrix.dtype)
    if hasattr(matrix, "toarray"):  # A sparse matrix leaves out the links that it lacks.
        dense = matrix.toarray()
        matrix = np.where(dense == 0, math.nan, dense)
    return _links(matrix, 1, kind_in_header(name))


def _choose(shapes: dict[str, tuple[int, ...]], variable: str | None) -> str:
    if variable is not None:
        if variable not in shapes:
            raise unknown("numeric variable", variable, shapes)
        return variable
    square = [
        name for name, shape in shapes.items() if len(shape) == 2 and shape[0] == shape[1] > 1
    ]
    if len(square) != 1:
        choices = listed(square or shapes)
        raise InputError(f"it holds {len(square)} square arrays; choose --variable from {choices}")
    return square[0]


def _check(shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] < 2:
        raise InputError(f"expected a square matrix of two or more nodes, but its shape is {shape}")
    if shape[0] > MAX_MATRIX_NODES:
        raise InputError(f"the matrix is over the limit of {MAX_MATRIX_NODES:,} nodes")
    if dtype.kind not in "iuf":
        hint = "; the gain of a channel coefficient h is abs(h)^2" if dtype.kind == "c" else ""
        raise InputError(f"expected real numbers, but the array holds {dtype}{hint}")


def _links(matrix: Any, first: int, kind: str | None) -> Links:
    values = np.array(matrix, dtype=np.float64)
    np.fill_diagonal(values, math.nan)
    source, destination = np.nonzero(~np.isnan(values))
    nodes = [str(first + k) for k in range(len(values))]
    return Links(
        nodes, source, destination, values[source, destination], source + first, "row", kind
    )
