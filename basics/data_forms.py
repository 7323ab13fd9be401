"""Giving a user's data the types and dimensions of a model's own examples.

Files lose both. In MATLAB a count is a double, a vector has two axes, and one user's vector is a
number. In a text file, 600000000 is an integer, whose cube overflows in NumPy without a warning.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .data_files import Data, checked_data
from .matlab_values import without_extra_axes

# Larger entries of an array are no counts or indices, and as integers their cubes would overflow.
_MAX_COUNT = 2**20
_MAX_EXACT = 2**53  # A lone integer is Python's, and cannot overflow.


class Form(NamedTuple):
    """What the examples of one key have in common.

    Attributes:
        dtype: a type that holds all of them.
        axes: each axis by its lengths in the examples, so that keys can be seen to share an axis.
    """

    dtype: np.dtype[Any]
    axes: tuple[tuple[int, ...], ...]


Forms = dict[str, Form]


def forms_of(examples: Sequence[Data]) -> Forms:
    """The form of each key, from instances of several sizes."""
    forms = {}
    for key in dict.fromkeys(key for example in examples for key in example):
        arrays = [np.asarray(example[key]) for example in examples if key in example]
        most = max(array.ndim for array in arrays)
        axes = zip(*(array.shape for array in arrays if array.ndim == most), strict=True)
        forms[key] = Form(np.result_type(*arrays), tuple(axes))
    return forms


def with_types(data: Data, forms: Forms, *, finds_counts: bool = False) -> Data:
    """Checked data with each value in its form's type, where that changes no number.

    Floats become integers or flags only if `finds_counts`, as a text file means `2.0` as written.
    """
    typed = dict(data)
    for key in data.keys() & forms.keys():
        array, wanted = np.asarray(data[key]), forms[key].dtype
        may_narrow = array.dtype.kind == "i" or (finds_counts and array.dtype.kind == "f")
        if np.can_cast(array.dtype, wanted) or (may_narrow and _holds(wanted, array)):
            typed[key] = array.astype(wanted)
    return checked_data(typed)


def _holds(narrow: np.dtype[Any], array: np.ndarray) -> bool:
    if narrow.kind == "b":
        return bool(np.isin(array, (0, 1)).all())
    largest = _MAX_COUNT if array.ndim else _MAX_EXACT
    return bool(np.all((np.abs(array) <= largest) & (array == np.round(array))))


def with_axes(data: Data, forms: Forms, *, is_matlab: bool) -> Data:
    """Checked data with axes of length one added or dropped, so that values match their forms."""
    shaped = {key: _reshaped(value, forms.get(key), is_matlab) for key, value in data.items()}
    long_axes = {
        axis
        for key in shaped.keys() & forms.keys()
        for axis, length in zip(forms[key].axes, np.shape(shaped[key]), strict=False)
        if length != 1
    }
    for key in shaped.keys() & forms.keys():
        # Beside longer vectors, a lone number is one value for all users, and stays a number.
        if np.ndim(shaped[key]) == 0 and long_axes.isdisjoint(forms[key].axes):
            shaped[key] = np.reshape(shaped[key], (1,) * len(forms[key].axes))
    return checked_data(shaped)


def _reshaped(value: Any, form: Form | None, is_matlab: bool) -> Any:
    array = np.asarray(value)
    if form is None:
        return without_extra_axes(array) if is_matlab else array
    extra = array.ndim - len(form.axes)
    if (is_matlab and array.size == 1) or (extra > 0 and len(form.axes) < 2):
        return without_extra_axes(array)
    if extra > 0 and array.shape.count(1) == extra:
        return array.squeeze()
    if extra < 0 and is_matlab:  # It drops trailing axes of length one.
        return array.reshape(array.shape + (1,) * -extra)
    return array
