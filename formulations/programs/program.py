"""One optimisation problem as matrices, whichever language stated it."""

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import sparse

from ...scenarios.parameters import Flags, Floats, Ints

_EPSILON = 2.0**-52


class Cone(NamedTuple):
    """Some consecutive rows of `Curved`. `exponent` is a power cone's."""

    kind: Literal["second-order", "exponential", "power"]
    rows: int
    exponent: float = 0.0


class Curved(NamedTuple):
    """What is not linear: v' hessian v / 2 in the cost, and offset - matrix v in the cones."""

    hessian: Any
    matrix: Any
    offset: Floats
    cones: list[Cone]


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise cost @ v + constant, with row_lower <= A v <= row_upper and lower <= v <= upper.

    A is held as its entries, (row, column, value), none of them zero.
    """

    cost: Floats
    constant: float
    lower: Floats
    upper: Floats
    integer: Flags
    row: Ints
    column: Ints
    value: Floats
    row_lower: Floats
    row_upper: Floats
    curved: Curved | None = None

    def row_sums(self, terms: Floats) -> Floats:
        """For each row, the sum of `terms`, which has a number for each entry."""
        return np.bincount(self.row, terms, len(self.row_lower)).astype(np.float64, copy=False)

    def row_maxima(self, terms: Floats) -> Floats:
        """For each row, the largest of `terms` in size; 0 for a row with no entry."""
        largest = np.zeros(len(self.row_lower))
        np.maximum.at(largest, self.row, np.abs(terms))
        return largest

    @property
    def row_lengths(self) -> Ints:
        """The number of entries in each row."""
        return np.bincount(self.row, minlength=len(self.row_lower))

    @property
    def row_limits(self) -> Floats:
        """The size of each row's finite limit."""
        sides = np.abs([self.row_lower, self.row_upper])
        largest: Floats = np.where(sides < np.inf, sides, 0).max(axis=0)
        return largest

    def activity(self, v: Floats) -> Floats:
        """A v."""
        return self.row_sums(self.value * v[self.column])

    def overshoot(self, v: Floats) -> Floats:
        """How far each row is beyond its limits, in its own unit."""
        used = self.activity(v)
        return np.maximum(np.maximum(used - self.row_upper, self.row_lower - used), 0)

    def cost_of(self, v: Floats) -> float:
        """The objective."""
        bend = v @ (self.curved.hessian @ v) / 2 if self.curved else 0
        return float(self.constant + self.cost @ v + bend)

    def slope_at(self, v: Floats) -> Floats:
        """The objective's gradient."""
        return self.cost + self.curved.hessian @ v if self.curved else self.cost

    def substituted(self, origin: Floats, scale: Floats) -> "Program":
        """The same problem in w, where v = origin + scale * w. A scale of 0 fixes a variable."""
        row_lower, row_upper = self.row_lower, self.row_upper
        if origin.any():
            terms = self.value * origin[self.column]
            used = self.row_sums(terms)
            # What rounding leaves of a sum is no remainder: a dear sender would be billed for it.
            rounding = (self.row_lengths + 2) * _EPSILON * self.row_sums(np.abs(terms))
            row_lower, row_upper = (
                np.where(np.abs(side - used) <= rounding, 0, side - used)
                for side in (row_lower, row_upper)
            )
        value = self.value * scale[self.column]
        kept, is_free = value != 0, scale > 0
        lower, upper = (
            np.divide(bound - origin, scale, out=np.zeros(len(scale)), where=is_free)
            for bound in (self.lower, self.upper)
        )
        curved = self.curved
        if curved:
            stretch = sparse.diags_array(scale)
            curved = curved._replace(
                hessian=stretch @ curved.hessian @ stretch,
                matrix=curved.matrix @ stretch,
                offset=curved.offset - curved.matrix @ origin,
            )
        return Program(
            cost=self.slope_at(origin) * scale,
            constant=self.cost_of(origin),
            lower=lower,
            upper=upper,
            integer=self.integer & is_free,
            row=self.row[kept],
            column=self.column[kept],
            value=value[kept],
            row_lower=row_lower,
            row_upper=row_upper,
            curved=curved,
        )

    def divided(self, row_units: Floats, cost_unit: float) -> "Program":
        """The same problem with each row, and the cost, in other units."""
        return replace(
            self,
            cost=self.cost / cost_unit,
            constant=self.constant / cost_unit,
            value=self.value / row_units[self.row],
            row_lower=self.row_lower / row_units,
            row_upper=self.row_upper / row_units,
            curved=self.curved and self.curved._replace(hessian=self.curved.hessian / cost_unit),
        )

    def widened(self, v: Floats, rows: Flags | bool = True) -> "Program":
        """The problem with the limits of some rows moved just far enough to admit v."""
        used = self.activity(v)
        return replace(
            self,
            row_lower=np.where(rows, np.minimum(self.row_lower, used), self.row_lower),
            row_upper=np.where(rows, np.maximum(self.row_upper, used), self.row_upper),
        )


class Answer(NamedTuple):
    """What a solver claims, unchecked.

    Attributes:
        pull: the cones' part of the dual, as a price on each variable.
        cone_error: what the cones add to the duality gap, and how far v is outside them.
        bound: a mixed-integer solver's lower bound.
    """

    status: Literal["solved", "infeasible", "unbounded", "failed"]
    values: Floats = np.empty(0)
    row_prices: Floats = np.empty(0)
    pull: Floats | float = 0.0
    cone_error: tuple[float, float] = (0.0, 0.0)
    bound: float = -np.inf
