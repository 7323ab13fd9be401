"""A program without integers: presolve it, and try each way to an answer that passes the checks."""

import math
from dataclasses import replace

import numpy as np

from ...basics.errors import SolverError
from ...formulations.programs.cones import NO_CONES
from ...formulations.programs.program import Optimum, Program
from .optimality import CONIC_SHARE, distances, least_term, real_slopes, with_valid_signs
from .presolve import Bounds, presolved
from .quadratic_model import newton_steps
from .rescaling import GAP, GOOD_ERROR, MAX_USABLE_ERROR, Rescaling, may_be_zero
from .scaling import MAX_COST_RATIO, Units, first_units, fitted_units, objective_size

NO_CHECKED_ANSWER = "no answer of the solver passed the check of its rows and its optimality"
_FAINT = 1e-6  # A solver may overlook a term that is a smaller share of the objective.
_FAR = 1e3  # A variable with less room, in multiples of its size, cannot make much of such a term.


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
        best = _most_accurate(Rescaling(reduced, bounds, deadline, gap))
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


def _most_accurate(passes: Rescaling) -> Optimum | None:
    """The best answer from any first units, or None if the solver claims that there is none."""
    program, good_error = passes.program, max(passes.gap, GOOD_ERROR)
    best: Optimum | None = None
    for units in first_units(program, passes.bounds):
        found = passes.until_accurate(units, lambda: _are_rows_infeasible(program, passes.deadline))
        if isinstance(found, str):
            return None
        best = _least_error(best, found)
        if len(program.cones) and (not best or best.error > good_error or may_be_zero(best)):
            best = _at_the_linear_bound(program, passes.bounds, units) or best
        if len(program.cones) and (not best or best.error > good_error):
            best = _least_error(best, *newton_steps(passes, units))
        if best and best.error <= good_error:
            break
    if best and len(program.cones):
        best = with_disagreement(program, best, passes.feasible)
    if best and best.error <= MAX_USABLE_ERROR:
        best = _with_faint_costs_followed(passes, best, units)
    if best is None or best.error > MAX_USABLE_ERROR:
        raise SolverError(NO_CHECKED_ANSWER)
    return best


def _least_error(*answers: Optimum | None) -> Optimum | None:
    return min(filter(None, answers), key=lambda each: each.error, default=None)


def with_disagreement(program: Program, best: Optimum, others: list[Optimum]) -> Optimum:
    """The answer, with an error that covers what the feasible answers of other passes show.

    A lower objective refutes its bound, beyond what that point gains from its own residuals. A
    higher objective refutes it only if that answer passed the checks too.
    """
    error, bound = best.error, best.bound
    for other in others:
        saving = best.objective - other.objective
        if other.error <= GOOD_ERROR:
            error = max(error, best.relative(-saving - other.error * other.scale))
        if best.relative(saving) > error:
            duals = np.maximum(np.abs(best.duals), np.abs(other.duals))
            saving -= 2 * float(duals @ distances(program, other.values))
            error = max(error, best.relative(saving))
            bound = min(bound, best.objective - saving)
    return best._replace(error=error, bound=bound)


def _with_faint_costs_followed(passes: Rescaling, best: Optimum, units: Units) -> Optimum:
    """The answer, or a better one far away.

    No check sees a cost of 1e-12 on a variable near 1, though that variable may be free to reach
    1e12. If so, the program is solved again in units in which such costs matter.
    """
    program, (lower, upper, _), v = passes.program, passes.bounds, best.values
    # The reduced costs also show a slope that comes through a row, but only an LP's are exact.
    slope = program.cost
    if not len(program.cones):
        slope = real_slopes(program, with_valid_signs(program, best.duals))
    room, size = np.where(slope > 0, v - lower, upper - v), np.fmax(units.column, np.abs(v))
    needed = best.scale / np.abs(slope)  # The move that would change the objective by 100%.
    is_faint = (size < _FAINT * needed) & (room > np.maximum(GOOD_ERROR * needed, _FAR * size))
    if not is_faint.any():
        return best
    is_free = (program.cost == 0) & (program.lower < program.upper)
    known = np.where(is_faint, np.minimum(needed, room), np.where(is_free, np.inf, size))
    far = Rescaling(program, passes.bounds, passes.deadline, passes.gap)
    far.until_accurate(fitted_units(program, known)._replace(objective=best.scale))
    lower_ones = [each for each in far.feasible if each.objective < best.objective]
    doubted = with_disagreement(program, best, lower_ones)
    if doubted.error <= max(best.error, GOOD_ERROR):
        return best
    return min(doubted, *lower_ones, key=lambda each: each.error)


def _at_the_linear_bound(program: Program, bounds: Bounds, units: Units) -> Optimum | None:
    """A point that reaches the bound which the linear rows give alone, and so is optimal.

    That is how a sum of squares or a norm reaches 0, where no relative gap can be shown. Of each
    cone, the bound uses only that its leading rows are not negative.
    """
    p, is_costly = program, program.cost != 0
    ideal = np.where(p.cost > 0, bounds.lower, bounds.upper)
    if not np.isfinite(ideal[is_costly]).all():
        rows = p.without_entries(~p.is_nonnegative[p.row])
        linear = replace(rows, offset=p.offset * p.is_nonnegative, cones=NO_CONES)
        if (vertex := solve_if_possible(linear)) is None or vertex.error > GAP:
            return None
        ideal = vertex.values
    if not is_costly.any() or not (found := solve_if_possible(p.with_fixed(is_costly, ideal))):
        return None
    # An objective of 0 is measured against its usual size. The first units may come from a loose
    # bound, so they are limited by those that fit the point.
    fitted = fitted_units(p, np.where(found.values == 0, np.inf, np.abs(found.values))).column
    usual = least_term(p, np.minimum(units.column, MAX_COST_RATIO * fitted))
    scale = found.scale if found.objective else CONIC_SHARE * usual
    return found._replace(duals=np.zeros(len(p.offset)), scale=scale)


def _are_rows_infeasible(program: Program, deadline: float) -> bool:
    """Whether the linear rows contradict, which Clarabel misses if they only just do."""
    try:
        return solve_continuous(program.linear_part(), deadline) is None
    except SolverError:
        return False
