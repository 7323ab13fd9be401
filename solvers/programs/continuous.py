"""A program without integers: scale it, solve it, check the answer, and rescale until it passes."""

import math
from dataclasses import replace

import numpy as np

from ...basics.errors import SolverError
from ...formulations.programs.program import Optimum, Program
from .optimality import CONIC_SHARE, distances, least_term
from .passes import solve_once
from .presolve import Bounds, presolved
from .scaling import MAX_COST_RATIO, Scaled, Units, first_units, objective_size, units_at

GAP = 1e-9  # The relative duality gap to aim for: a thousandth of the default tolerance.
MAX_USABLE_ERROR = 1e-4  # An answer that is further off is a failure, and not only inaccurate.
_MAX_RESIDUAL = 1e-8  # A point that is further outside may not show that the program is feasible.
_GOOD_ERROR = 1e-7  # An answer this accurate is not worth a second start from other units.
MAX_SIMPLEX_PASSES, MAX_CONIC_PASSES = 3, 7  # Seven passes can correct a unit by a factor of 1e12.

NO_CHECKED_ANSWER = "no answer of the solver passed the check of its rows and its optimality"


class DescentRayError(SolverError):
    """The objective falls without end along a checked ray. The program may still be infeasible."""


@np.errstate(all="ignore")
def solve_continuous(program: Program, deadline: float, gap: float = GAP) -> Optimum | None:
    """The optimum, or None if the solver claims that there is no feasible point.

    Raises:
        SolverError: no answer passed the check, in any of the units tried.
    """
    reduced, origin, bounds = presolved(program)
    is_constant = reduced.row_lengths == 0
    if np.any(program.lower > program.upper) or reduced.violations(origin)[is_constant].any():
        return None
    if len(reduced.value) or len(reduced.cones) or reduced.cost.any():
        best = _Passes(reduced, bounds, deadline, gap).optimum()
    else:
        zeros, objective = np.zeros(len(reduced.offset)), reduced.constant
        best = Optimum(0 * origin, zeros, objective, 0.0, objective)
    if best is None:
        return None
    # Presolve added the fixed variables' terms into one constant, in which they may have cancelled.
    values = origin + best.values
    scale = max(best.scale, objective_size(program, best.objective, values))
    return best._replace(values=values, scale=scale)


def solve_if_possible(program: Program) -> Optimum | None:
    """The optimum, or None if the program is infeasible or the solver fails."""
    try:
        return solve_continuous(program, math.inf)
    except SolverError:
        return None


class _Passes:
    """The solves of one presolved program, in one set of units after another."""

    def __init__(self, program: Program, bounds: Bounds, deadline: float, gap: float) -> None:
        self._program, self._bounds, self._deadline, self._gap = program, bounds, deadline, gap
        self._is_conic = bool(len(program.cones))
        self._feasible: list[Optimum] = []

    def optimum(self) -> Optimum | None:
        """The most accurate answer, or None if the solver claims that there is none."""
        best, good_error = None, max(self._gap, _GOOD_ERROR)
        for units in first_units(self._program, self._bounds):
            found = self._rescaled_until_accurate(units)
            if found == "infeasible":
                return None
            if isinstance(found, Optimum) and (best is None or found.error < best.error):
                best = found
            if self._is_conic and (not best or best.error > good_error or _may_be_zero(best)):
                best = self._at_the_implied_bound(units) or best
            if best and best.error <= good_error:
                break
        if best and self._is_conic:
            best = self._with_disagreement(best)
        if best is None or best.error > MAX_USABLE_ERROR:
            raise SolverError(NO_CHECKED_ANSWER)
        return best

    def _rescaled_until_accurate(self, units: Units) -> Optimum | str:
        """The most accurate answer of several passes, or else "infeasible" or "failed"."""
        program, is_conic = self._program, self._is_conic
        if not is_conic:
            # HiGHS can end in "unknown" on free variables, so they get a bound that cannot bind.
            lower = self._bounds.lower - 1e-3 * np.maximum(units.column, np.abs(self._bounds.lower))
            program = replace(program, lower=np.maximum(program.lower, lower))
        scaled = first = Scaled(program, units)
        best: Optimum | None = None
        zero: Optimum | None = None
        for turn in range(MAX_CONIC_PASSES if is_conic else MAX_SIMPLEX_PASSES):
            status, found, residual = solve_once(
                scaled, first.units, turn, self._deadline, self._gap
            )
            if status == "unbounded":
                raise DescentRayError(NO_CHECKED_ANSWER)
            if status == "infeasible" and best is None:
                return status
            # Where linear rows contradict by little, an interior-point method fails to notice it.
            is_useless = found is None or found.error > MAX_USABLE_ERROR
            if is_conic and not turn and is_useless and self._are_rows_infeasible():
                return "infeasible"
            if found is None:
                largest = np.abs(program.cost * scaled.units.column).max(initial=0)
                unit = (largest + abs(program.constant)) / MAX_COST_RATIO ** (turn % 2)
                scaled = Scaled(program, scaled.units._replace(objective=unit))
                continue

            # With a constant objective, feasibility is all that the answer says.
            is_feasible = residual <= (_MAX_RESIDUAL if program.cost.any() else GAP)
            self._feasible += [found] if is_feasible else []
            if is_conic and _may_be_zero(found):
                # More passes either bring it closer to 0, or show that it is only small.
                is_closer = zero is None or abs(found.objective) < abs(zero.objective)
                if found.error <= _GOOD_ERROR and is_closer:
                    earlier = zero or found
                    bound, scale = min(found.bound, earlier.bound), max(found.scale, earlier.scale)
                    zero = found._replace(bound=bound, scale=scale)
            elif is_feasible and (best is None or found.error < best.error):
                best = found
            if best and (best.error <= self._gap or (best.error <= _GOOD_ERROR and turn > 1)):
                return best
            scaled = Scaled(program, units_at(program, found.values, scaled.units))
        is_resolved = best and best.error <= MAX_USABLE_ERROR
        return (best if is_resolved else zero or best) or "failed"

    def _with_disagreement(self, best: Optimum) -> Optimum:
        """The answer, with an error that covers whatever another pass says against it.

        Another feasible point refutes its bound by being lower, beyond what the point gains from
        its own residuals. Another accurate answer refutes it by differing either way.
        """
        error, bound = best.error, best.bound
        for other in self._feasible:
            saving = best.objective - other.objective
            if other.error <= _GOOD_ERROR:
                error = max(error, best.relative(-saving - other.error * other.scale))
            if best.relative(saving) > error:
                duals = np.maximum(np.abs(best.duals), np.abs(other.duals))
                saving -= 2 * float(duals @ distances(self._program, other.values))
                error, bound = (
                    max(error, best.relative(saving)),
                    min(bound, best.objective - saving),
                )
        return best._replace(error=error, bound=bound)

    def _at_the_implied_bound(self, units: Units) -> Optimum | None:
        """A point at which every term of the objective is at its bound, which proves it optimal.

        That is how a sum of squares or a norm reaches 0, where no relative gap can be shown.
        """
        p, bounds = self._program, self._bounds
        is_costly, ideal = p.cost != 0, np.where(p.cost > 0, bounds.lower, bounds.upper)
        if not is_costly.any() or not np.isfinite(ideal[is_costly]).all():
            return None
        found = solve_if_possible(p.with_fixed(is_costly, ideal))
        return found and found._replace(
            duals=np.zeros(len(p.offset)),
            scale=found.scale or CONIC_SHARE * least_term(p, units.column),
        )

    def _are_rows_infeasible(self) -> bool:
        try:
            return solve_continuous(self._program.linear_part(), self._deadline) is None
        except SolverError:
            return False


def _may_be_zero(optimum: Optimum) -> bool:
    return abs(optimum.objective) < 2 * (optimum.objective - optimum.bound)
