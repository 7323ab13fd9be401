"""Named arrays as single labelled numbers, for tables that people read."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np


class Entry(NamedTuple):
    """One number of a variable or a dual. Its label is such as `power_w[2]` or `relay_s[a]`."""

    variable: str
    label: str
    value: Any


def entries_of(values: Mapping[str, Any], names: Sequence[str] = ()) -> list[Entry]:
    """Every number. A vector as long as `names` is indexed by them, and any other array from 0."""
    entries = []
    for variable, value in values.items():
        if np.shape(value) == (len(names),):
            indices = list(names)
        else:
            indices = [", ".join(map(str, index)) for index in np.ndindex(np.shape(value))]
        for index, number in zip(indices, np.ravel(value).tolist(), strict=True):
            entries.append(Entry(variable, f"{variable}[{index}]" if index else variable, number))
    return entries
