"""A conic program in standard form, and what a solver can say about it."""

import functools
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from ...basics.arrays import Flags, Floats, Ints
from .cones import NO_CONES, Cones

_EPSILON = 2.0**-52
_WHOLE = 1e-14  # A bound this close to a whole number, such as 0.3 / 0.1, is that number.
SIMPLEX_RESIDUAL = 1e-11  # The relative primal residual of a vertex, with room for rounding.


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise cost @ v + constant, subject to A v + offset in K and lower <= v <= upper.

    A is held as its nonzero entries, (row, column, value). The slack A v + offset of a row must
    be zero if `is_equality`, must lie in its cone if it has one, and must otherwise be at least
    zero. Rows and columns are never renumbered: one that is removed only loses its entries.
    The bounds of an integer variable are rounded inwards, so that they are always whole.
    """

    cost: Floats
    constant: float
    lower: Floats
    upper: Floats
    is_integer: Flags
    row: Ints
    column: Ints
    value: Floats
    offset: Floats
    is_equality: Flags
    cones: Cones = NO_CONES
    typical: Floats | None = None  # The variables' sizes, if something other than A tells them.

    def __post_init__(self) -> None:
        if self.is_integer.any():
            object.__setattr__(self, "lower", -_rounded_down(-self.lower, self.is_integer))
            object.__setattr__(self, "upper", _rounded_down(self.upper, self.is_integer))

    def row_sums(self, terms: Floats) -> Floats:
        """For each row, the sum of `terms`, which has a number for each entry."""
        return np.bincount(self.row, terms, len(self.offset)).astype(np.float64, copy=False)

    def column_sums(self, terms: Floats) -> Floats:
        """For each column, the sum of `terms`, which has a number for each entry."""
        return np.bincount(self.column, terms, len(self.cost)).astype(np.float64, copy=False)

    def largest_terms(self, v: Floats) -> Floats:
        """For each row, the largest of its |a_j v_j|; 0 for a row with no entry."""
        largest = np.zeros(len(self.offset))
        np.maximum.at(largest, self.row, np.abs(self.value * v[self.column]))
        return largest

    def row_magnitudes(self, v: Floats) -> Floats:
        """|A| |v| + |offset|, the size to which the rounding of each slack is relative."""
        return self.row_sums(np.abs(self.value * v[self.column])) + np.abs(self.offset)

    @functools.cached_property
    def row_lengths(self) -> Ints:
        """The number of entries in each row."""
        return np.bincount(self.row, minlength=len(self.offset))

    @functools.cached_property
    def is_linear(self) -> Flags:
        """The rows that lie in no cone."""
        is_linear = np.ones(len(self.offset), dtype=bool)
        is_linear[self.cones.rows] = False
        return is_linear

    @functools.cached_property
    def is_nonnegative(self) -> Flags:
        """The rows whose slack cannot be negative: the linear ones, and those that lead a cone."""
        is_nonnegative = self.is_linear.copy()
        is_nonnegative[self.cones.rows] = self.cones.is_leading
        return is_nonnegative

    def slack(self, v: Floats) -> Floats:
        """A v + offset."""
        return self.row_sums(self.value * v[self.column]) + self.offset

    def violations(self, v: Floats) -> Floats:
        """How far each linear row is from holding, in its own units; 0 for a row in a cone."""
        slack = self.slack(v)
        return np.where(self.is_equality, np.abs(slack), np.maximum(-slack, 0)) * self.is_linear

    def objective(self, v: Floats) -> float:
        """cost @ v + constant."""
        return float(self.constant + self.cost @ v)

    def objective_magnitude(self, v: Floats) -> float:
        """|cost| @ |v| + |constant|, the size to which the objective's rounding is relative."""
        return float(abs(self.constant) + np.abs(self.cost) @ np.abs(v))

    def reduced_costs(self, duals: Floats) -> Floats:
        """cost - A' y."""
        return self.cost - self.column_sums(self.value * duals[self.row])

    def with_fixed(self, is_fixed: Flags, values: Floats) -> "Program":
        """The program with the marked variables held at `values`, which has one for each column."""
        lower, upper = (np.where(is_fixed, values, bound) for bound in (self.lower, self.upper))
        return replace(self, lower=lower, upper=upper, is_integer=self.is_integer & ~is_fixed)

    def without_entries(self, is_dropped: Flags) -> "Program":
        """The program without the marked entries of A."""
        kept = ~is_dropped
        return replace(self, row=self.row[kept], column=self.column[kept], value=self.value[kept])

    def linear_part(self) -> "Program":
        """The linear rows alone, with no objective."""
        rows = self.without_entries(~self.is_linear[self.row])
        return replace(
            rows, cost=0 * self.cost, offset=self.offset * self.is_linear, cones=NO_CONES
        )

    def substituted(self, origin: Floats, scale: Floats) -> "Program":
        """The same problem in w, where v = origin + scale * w. A scale of 0 removes a variable."""
        value, offset = self.value * scale[self.column], self.offset
        kept, is_free = value != 0, scale > 0
        if origin.any():
            # A remainder that is only rounding counts as zero. Left as it is, it could be charged
            # to a variable whose cost is large enough to swamp the objective. A row that has no
            # variable left gets the tolerance that a solver would have given it.
            offset, is_empty = self.slack(origin), self.row_sums(kept * 1.0) == 0
            noise = np.where(is_empty, SIMPLEX_RESIDUAL, (self.row_lengths + 2) * _EPSILON / 2)
            offset[np.abs(offset) <= noise * self.row_magnitudes(origin)] = 0
        lower, upper = (
            np.divide(bound - origin, scale, out=np.zeros(len(scale)), where=is_free)
            for bound in (self.lower, self.upper)
        )
        return Program(
            cost=self.cost * scale,
            constant=self.objective(origin),
            lower=lower,
            upper=upper,
            is_integer=self.is_integer & is_free,
            row=self.row[kept],
            column=self.column[kept],
            value=value[kept],
            offset=offset,
            is_equality=self.is_equality,
            cones=self.cones,
            typical=None if self.typical is None else self.typical / np.where(is_free, scale, 1),
        )

    def divided(self, row_factors: Floats, cost_factor: float) -> "Program":
        """The program with each row, and the objective, divided by a positive factor."""
        return replace(
            self,
            cost=self.cost / cost_factor,
            constant=self.constant / cost_factor,
            value=self.value / row_factors[self.row],
            offset=self.offset / row_factors,
        )


@np.errstate(invalid="ignore")
def _rounded_down(bounds: Floats, is_integer: Flags) -> Floats:
    nearest = np.round(bounds)
    is_whole = np.abs(bounds - nearest) <= _WHOLE * np.abs(bounds)
    return np.where(is_integer, np.where(is_whole, nearest, np.floor(bounds)), bounds)


class Candidate(NamedTuple):
    """What a solver returns, not yet checked.

    Attributes:
        values: the point; with the status "unbounded", a direction in which the objective falls.
        duals: y, in the Lagrangian cost @ v - y @ (A v + offset).
        cone_point: for the rows in cones, the point inside them that the slack should equal.
        bound: a lower bound on the objective, if there is one.
    """

    status: Literal["solved", "infeasible", "unbounded", "time_limit", "failed"]
    values: Floats = np.empty(0)
    duals: Floats = np.empty(0)
    cone_point: Floats = np.empty(0)
    bound: float = -np.inf


class Optimum(NamedTuple):
    """A checked solution, in the program's own units.

    Attributes:
        error: the larger of the duality gap over `scale`, and the relative primal residual.
        bound: a lower bound on the optimal objective.
        is_timed_out: the time limit came before the gap to `bound` was closed.
        scale: what any error in the objective is relative to. It is |objective|, unless the
            objective is near 0; see `objective_scale`.
    """

    values: Floats
    duals: Floats
    objective: float
    error: float
    bound: float
    is_timed_out: bool = False
    scale: float = 0.0

    def relative(self, difference: float) -> float:
        """A difference between two objectives, in the terms of `error`."""
        return difference / (self.scale or 1e-300)


class Infeasibility(NamedTuple):
    """The result for a program with no feasible point.

    Attributes:
        amount: the least weighted sum of violations, which falls to 0 as feasibility comes near.
        nearest: the values that reach it; None if even the variables' bounds contradict.
        relaxed: the program with its rows moved just far enough to admit `nearest`.
    """

    amount: float
    nearest: Floats | None = None
    relaxed: Program | None = None


class UnboundedError(Exception):
    """The objective has no minimum."""
