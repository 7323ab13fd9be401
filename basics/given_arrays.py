"""Values that carry more than numbers: NumPy's masks and pandas' labels, which `asarray` drops."""

import sys
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .errors import InputError

Labels = tuple[Any, ...]


def as_array(key: str, value: object) -> np.ndarray:
    """`np.asarray`, with a clear error for ragged rows."""
    try:
        return np.asarray(value)
    except ValueError:
        raise InputError(f"{key}: its rows have unequal lengths") from None


def labels_of(value: Any) -> list[Labels | None]:
    """The labels along each axis of a Series or a frame. A plain 0, 1, 2, ... is None."""
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(value, pandas.Series | pandas.DataFrame):
        return []
    return [None if axis.equals(pandas.RangeIndex(len(axis))) else (*axis,) for axis in value.axes]


def nested(value: object) -> Sequence[Any]:
    """The items of a list that holds more than plain numbers or text; otherwise nothing."""
    if isinstance(value, list | tuple) and set(map(type, value)) - {float, int, str, np.float64}:
        return value
    return ()


def refuse_masked(key: str, value: object, *, but_diagonal: bool = False) -> None:
    """Refuse an entry that a mask hides, however deep in lists."""
    for index in _masked(value, ()):
        if not (but_diagonal and len(index) > 1 and index[-1] == index[-2]):
            what = f"the entry at {list(map(int, index))}" if index else "it"
            raise InputError(f"{key}: {what} is masked; give it a value, as with .filled()")


def _masked(value: Any, at: tuple[int, ...]) -> Iterable[tuple[int, ...]]:
    if isinstance(value, np.ndarray) and hasattr(value, "mask"):
        yield from ((*at, *index) for index in np.argwhere(np.ma.getmaskarray(value)))
    elif len(at) < 4:  # No value has more axes, and a list may hold itself.
        for place, item in enumerate(nested(value)):
            yield from _masked(item, (*at, place))


def have_equal_entries(first: Any, second: Any) -> bool:
    """Whether two values are the same array, taking a row and a column alike."""
    try:
        return first is second or np.array_equal(np.squeeze(first), np.squeeze(second))
    except ValueError:  # Its rows have unequal lengths.
        return False
