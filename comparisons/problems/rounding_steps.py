"""The steps that shrink any named numbers and arrays to few significant digits."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from .instances import Step

_MAX_DIGITS = 3  # A number that needs more is no easier to read for being rounded.


def rounding_steps(values: Mapping[str, Any]) -> Iterator[Step]:
    """For one digit, then two, then three: round each value whole, and then entry by entry."""
    for digits in range(1, _MAX_DIGITS + 1):
        for key, value in values.items():
            exact = np.asarray(value)
            rounded = _rounded(exact, digits)
            changed = np.flatnonzero(rounded != exact)
            if len(changed):
                yield Step((key, digits), {key: rounded})
            if len(changed) > 1 and len(np.unique(exact)) > 1:
                for place in changed:
                    one_rounded = exact.copy()
                    one_rounded.flat[place] = rounded.flat[place]
                    yield Step((key, digits, place), {key: one_rounded})


def _rounded(values: np.ndarray, digits: int) -> np.ndarray:
    if values.dtype.kind != "f":
        return values
    return np.reshape([float(f"{each:.{digits}g}") for each in values.flat], values.shape)
