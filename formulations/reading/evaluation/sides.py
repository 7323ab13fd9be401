"""What a language reports about a point: by how much the sides of each constraint differ."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from ....basics.arrays import Flags, Floats, Ints
from ..built import Label

OBJECTIVE = "objective"  # The key under which the objective is reported, as if it were a side.
BARRED = "the zero that an infinite coefficient needs"  # The name of that condition.
Wanted = Mapping[Hashable, Ints]  # Entries of constraints, by their keys.


class Sides(NamedTuple):
    """The entries of one constraint at a point, in a flat array or as a stack of matrices.

    Attributes:
        difference: left - right.
        magnitude: the sum of the absolute values of the terms on both sides.
        relation: what the difference must be to zero. `<<` means negative semidefinite.
        label: the name of an entry.
    """

    difference: Any
    magnitude: Floats
    relation: Literal["<=", "==", "<<"]
    label: Callable[[int], Label]


class Evaluator(Protocol):
    """Works out a built model's expressions with the language's own objects."""

    is_integer: Flags  # For each entry of a point.

    def column_label(self, column: int) -> Label:
        """The name of one entry of a point."""

    def sides(self, point: Floats, wanted: Wanted | None = None) -> dict[Hashable, Sides]:
        """The objective, the constraints, the bounds and the domains of functions.

        With `wanted`, the other entries may be left out or hold any number.
        """


def bound_sides(
    point: Floats, lower: Floats, upper: Floats, label_of: Callable[[int], Label]
) -> dict[Hashable, Sides]:
    """The bounds of all variables, as two constraints."""

    def label(column: int) -> Label:
        name, device = label_of(column)
        return Label(f"bounds of {name}", device)

    return {
        "lower": Sides(lower - point, np.abs(lower) + np.abs(point), "<=", label),
        "upper": Sides(point - upper, np.abs(upper) + np.abs(point), "<=", label),
    }


def all_differences(sides: Mapping[Hashable, Sides], like: Mapping[Hashable, Sides]) -> Any:
    """The objective, and then left - right for each constraint that `like` has, as one array."""
    keys = dict.fromkeys([OBJECTIVE, *like])
    return np.concatenate([sides[key].difference.ravel() for key in keys])
