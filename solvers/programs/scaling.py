"""Units in which a program's numbers are near 1, whatever units its author chose.

Solvers have absolute tolerances, and drop very small coefficients without a word. Every scale here
is worked out from the program itself, so a change of the author's units changes nothing.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...basics.arrays import Floats
from ...formulations.programs.cones import EXPONENTIAL
from ...formulations.programs.program import Candidate, Program
from .presolve import Bounds, implied_bounds, with_cutoff

# A value near zero says little about a variable's size, so a unit falls by at most this factor.
MAX_SHRINKAGE = 100.0
# The same for the objective. It also keeps costs this far apart within a solver's tolerance.
MAX_COST_RATIO = 1e6
# The objective's coefficients may differ widely for good reason, so they only break ties.
_OBJECTIVE_WEIGHT = 1e-2
_RIDGE = 1e-10  # Makes the fit unique where nothing in the program sets a scale.


class Units(NamedTuple):
    """A unit for each variable and row, and the objective's; 0 leaves the last to `Scaled`.

    Only the leading rows of cones use theirs. A linear row is divided by its largest term.
    """

    column: Floats
    row: Floats
    objective: float = 0.0


def first_units(program: Program, bounds: Bounds) -> Iterator[Units]:
    """The units to start from, the most promising first.

    Implied bounds are cheap, and are the right size for the vertices of an LP. A bound can be far
    too loose, though, and cones imply few. A least-squares fit needs none.
    """
    is_absent = np.bincount(program.column, minlength=len(program.cost)) == 0
    is_removed = is_absent & (program.lower == program.upper)
    known = np.where(program.is_integer | is_removed, 1.0, np.inf)
    reach = np.where(known == 1, 1.0, bounds.reach)
    is_lp = not len(program.cones)
    if program.typical is not None:
        yield fitted_units(program, np.where(known == 1, 1.0, np.minimum(program.typical, reach)))
    if is_lp:
        yield fitted_units(program, reach)
    fitted = fitted_units(program, known)
    yield fitted._replace(column=np.minimum(fitted.column, reach))
    if not is_lp:
        yield fitted_units(program, reach)
        # A very loose upper bound spoils both of those, so the last fit leaves such bounds out.
        is_bound = program.is_linear & (program.row_lengths == 1) & (program.offset > 0)
        if is_bound.any() or np.isfinite(program.upper[~is_removed]).any():
            endless, offset = np.full(len(known), np.inf), np.where(is_bound, 0, program.offset)
            yield fitted_units(
                replace(program, lower=-endless, upper=endless, offset=offset), known
            )


def fitted_units(program: Program, known: Floats) -> Units:
    """The scaling of Curtis and Reid (1972), for the variables whose `known` unit is infinite.

    It minimises the sum over nonzeros of (log |a_ij| + log c_j - log r_i)^2, where c and r are the
    units of columns and rows. Offsets and bounds are entries of a column whose unit is 1, and the
    rows of a cone are tied together as `Cones` describes.
    """
    p, columns, rows = program, len(program.cost), len(program.offset)
    is_known = known < np.inf
    if is_known.all() and not len(p.cones):
        return Units(known, np.ones(rows))
    from scipy.sparse.linalg import splu

    # Two more rows stand for the objective and for the bounds, and one more column for constants.
    objective_row, bound_row, one = rows, rows + 1, columns
    both_bounds, every = np.concatenate([p.lower, p.upper]), np.arange(columns)
    with np.errstate(divide="ignore"):
        value = np.concatenate([p.value, p.offset, p.cost, 1 / both_bounds])
    row = np.concatenate(
        [p.row, np.arange(rows), np.full(columns, objective_row), np.full(2 * columns, bound_row)]
    )
    column = np.concatenate([p.column, np.full(rows, one), every, every, every])
    kept = np.isfinite(value) & (value != 0)
    row, column, value = row[kept], column[kept], value[kept]

    first, second, share = np.arange(rows + 2), np.arange(rows + 2), np.ones(rows + 2)
    first[p.cones.rows], second[p.cones.rows], share[p.cones.rows] = p.cones.ties
    log_known = np.log(np.append(np.where(is_known, known, 1), 1))
    is_column_free, is_row_free = np.append(~is_known, False)[column], row != bound_row
    weight = np.where(row == objective_row, _OBJECTIVE_WEIGHT, 1)
    factors = np.array([is_column_free, -share[row] * is_row_free, share[row] - 1]) * weight
    unknowns = np.array([column, one + 1 + first[row], one + 1 + second[row]])
    target = -(np.log(np.abs(value)) + log_known[column]) * weight

    size, pairs = columns + rows + 3, (factors[:, None] * factors[None]).ravel()
    left, right = (each.ravel() for each in np.broadcast_arrays(unknowns[:, None], unknowns[None]))
    diagonal = np.arange(size)
    normal = sparse.csc_array(
        (
            np.append(pairs, np.full(size, _RIDGE)),
            (np.append(left, diagonal), np.append(right, diagonal)),
        )
    )
    moments = np.bincount(unknowns.ravel(), (factors * target).ravel(), size).astype(np.float64)
    logs = splu(normal, diag_pivot_thresh=0, options={"SymmetricMode": True}).solve(moments)
    units = np.exp(logs.clip(-690, 690))
    return Units(np.where(is_known, known, units[:columns]), units[one + 1 : one + 1 + rows])


def units_at(program: Program, values: Floats, last: Units) -> Units:
    """Units that fit an approximate solution, for the next solve.

    In a conic program each variable and each leading row takes its own value. The simplex method
    has no need of that. In both, no unit exceeds what the solution's objective can pay for.
    """
    objective = program.objective(values)
    column, row = np.maximum(np.abs(values), last.column), last.row
    if len(program.cones):
        column = np.maximum(np.abs(values), last.column / MAX_SHRINKAGE)
        row = np.maximum(np.abs(program.slack(values)), last.row / MAX_SHRINKAGE)
    affordable = implied_bounds(with_cutoff(program, objective)).reach
    column = np.where(
        program.is_integer, 1, np.minimum(column, np.maximum(affordable, abs(values)))
    )
    size = objective_size(program, objective, values)
    return Units(column, row, size or last.objective / MAX_COST_RATIO)


def objective_size(program: Program, objective: float, values: Floats) -> float:
    """|objective|, but no less than a share of its terms, as those may cancel."""
    return max(abs(objective), program.objective_magnitude(values) / MAX_COST_RATIO)


class Scaled:
    """A program in the given units, and the way back to its own."""

    @np.errstate(all="ignore")
    def __init__(self, program: Program, units: Units) -> None:
        p = program.substituted(np.zeros(len(units.column)), units.column)
        row = p.largest_terms(np.ones(len(p.cost)))
        if len(p.cones):  # A distant limit would dominate an interior-point method's residuals.
            row = np.maximum(row, np.abs(p.offset))
            first, second, share = p.cones.ties
            row[p.cones.rows] = units.row[first] ** share * units.row[second] ** (1 - share)
        row = np.where(row > 0, row, np.where(p.offset == 0, 1, np.abs(p.offset)))
        self.units = Units(units.column, row, units.objective or _objective_unit(p))
        self.program = p.divided(row, self.units.objective)

        self._y_rows = p.cones.start[p.cones.kind == EXPONENTIAL] + 1
        self._shift = np.log(row[self._y_rows] / row[self._y_rows + 1])
        if len(self._y_rows):
            self.program = self._with_shifted_exponents(self.program)

    def values(self, scaled: Floats) -> Floats:
        """The variables in the original units."""
        return scaled * self.units.column

    def duals(self, scaled: Floats) -> Floats:
        """The duals in the original units."""
        duals = scaled.copy()
        duals[self._y_rows] += self._shift * scaled[self._y_rows - 1]
        return duals * self.units.objective / self.units.row

    def candidate(self, values: Floats, duals: Floats) -> Candidate:
        """A solution in the original units, as a candidate for the scaled program."""
        values, duals = values / self.units.column, duals * self.units.row / self.units.objective
        duals[self._y_rows] -= self._shift * duals[self._y_rows - 1]
        cones = self.program.cones
        inside = cones.moved_inside(self.program.slack(values)[cones.rows])
        return Candidate("solved", values, duals, inside)

    def _with_shifted_exponents(self, p: Program) -> Program:
        """Add y ln(a / b) to the x of each exponential cone, which makes up for z's factor."""
        shift = np.zeros(len(p.offset))
        shift[self._y_rows] = self._shift
        copied, offset = shift[p.row] != 0, p.offset.copy()
        offset[self._y_rows - 1] += self._shift * p.offset[self._y_rows]
        return replace(
            p,
            row=np.append(p.row, p.row[copied] - 1),
            column=np.append(p.column, p.column[copied]),
            value=np.append(p.value, (p.value * shift[p.row])[copied]),
            offset=offset,
        )


def _objective_unit(p: Program) -> float:
    """A guess at the optimal objective's size, before anything is solved."""
    largest = float(np.abs(p.cost).max(initial=0))
    if len(p.cones) or not p.constant:
        return largest or 1.0
    # In an LP the largest costs often belong to variables that stay at zero.
    return max(abs(p.constant), largest / MAX_COST_RATIO)
