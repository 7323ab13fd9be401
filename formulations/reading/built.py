"""A model that has been built, as the engine sees it in either language.

The entries of the model's own variables are laid out in one vector, called a *point*. They are also
the first columns of its canonical form, where the language may add more.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from ...basics.arrays import Flags, Floats, Ints
from ..programs.program import Program


class Label(NamedTuple):
    """The name of one entry of a constraint or a variable, and its device if it has one."""

    name: str
    device: str | None = None

    def __str__(self) -> str:
        return self.name if self.device is None else f"{self.name} for device {self.device}"


class Members(NamedTuple):
    """The names of an instance's devices, and the variable that has one entry for each."""

    names: Sequence[str] = ()
    variable: str | None = None


class Variable(NamedTuple):
    """One of the model's variables. `columns` has its shape, and its entries' places in a point.

    A complex variable has the places of its imaginary parts in `imaginary`. One that was declared
    as a list, but has several axes, has its places in the order of that list in `flat`.
    """

    name: str | None
    columns: Ints
    imaginary: Ints | None = None
    flat: Ints | None = None

    @property
    def all_columns(self) -> Ints:
        """The places of all its numbers."""
        if self.imaginary is None:
            return self.columns.ravel()
        return np.append(self.columns, self.imaginary)

    def value(self, point: Floats) -> Any:
        """Its value at a point: an array, or a number if it has no dimensions."""
        value = np.asarray(point[self.columns] + 0.0)
        if self.imaginary is not None:
            value = value + 1j * point[self.imaginary]
        return value if value.ndim else value.item()


class Limits(NamedTuple):
    """The bounds and the integrality of each entry of a point."""

    lower: Floats
    upper: Floats
    is_integer: Flags


class CanonicalForm(NamedTuple):
    """A model as a conic program that is minimised.

    Attributes:
        rows_of: the rows of the constraint with a given key, if it has one row for each entry.
        duals_by_label: turns the program's duals into those of the labelled constraints.
    """

    program: Program
    row_label: Callable[[int], Label]
    rows_of: Callable[[int], Ints | None]
    duals_by_label: Callable[[Floats], dict[str, Any]]


class BuiltModel(Protocol):
    """What each language provides. `source` is the user's own problem or model."""

    language: str
    source: Any
    variables: list[Variable]
    limits: Limits
    is_maximised: bool

    @property
    def is_convex(self) -> bool:
        """Whether it has a canonical form, so that the solvers of conic programs can take it."""

    @property
    def is_finite(self) -> bool:
        """Whether every coefficient is a finite number."""

    def column_label(self, column: int) -> Label:
        """The name of one entry of a point."""

    def canonical_form(self, given: Floats | None = None) -> CanonicalForm:
        """The model as a program. `given` is a point with NaN for the entries that are unknown.

        Whatever is not linear, and depends only on the given entries, becomes a constant.
        """

    def form_holding(self, given: Floats) -> CanonicalForm:
        """The same, but linear expressions of the given entries become constants too.

        They are worked out as the user wrote them, so that M * (1 - on) is exactly 0.
        """

    def current_point(self) -> Floats:
        """The values that the variables of `source` hold, as after the language's own solve."""


def entry_label(name: str, shape: Sequence[int], entry: int, members: Members) -> Label:
    """The label of one entry of an array, counting down the columns as CVXPY does."""
    size = int(np.prod(shape))
    if size == len(members.names) > 1 or name == members.variable:
        return Label(name, members.names[entry])
    if size == 1:
        return Label(name)
    index = ", ".join(str(k) for k in np.unravel_index(entry, shape, order="F"))
    return Label(f"{name}[{index}]")
