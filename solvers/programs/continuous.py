"""A program without integers: scale it, solve it, check the answer, and rescale until it passes."""

import math
from dataclasses import replace

import numpy as np

from ...basics.errors import SolverError, TimeLimitError
from ...formulations.programs.program import SIMPLEX_RESIDUAL, Candidate, Optimum, Program
from . import on_highs
from .optimality import duality_gap, primal_residual, relative_duality_gap, with_nearest_cone_point
from .presolve import Bounds, presolved
from .scaling import MAX_COST_RATIO, Scaled, Units, first_units, units_at

GAP = 1e-9  # The relative duality gap to aim for: a thousandth of the default tolerance.
MAX_USABLE_ERROR = 1e-4  # An answer that is further off is a failure, and not only inaccurate.
_MAX_RESIDUAL = 1e-8  # A point that is further outside may not show that the program is feasible.
_GOOD_ERROR = 1e-7  # Not worth a second start from other units.
MAX_SIMPLEX_ROUNDS, MAX_CONIC_ROUNDS = 3, 7  # Seven rounds can correct a unit by twelve orders.
_REFINEMENT_SCALE = 1e-5  # Turns HiGHS's tolerance of 1e-10 into the precision of a double.
_SIMPLEX_MOVE = 1e3  # How many units away a better vertex is looked for, by the reduced costs.

NO_CHECKED_ANSWER = "no answer of the solver passed the check of its rows and its optimality"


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
    if not (len(reduced.value) or len(reduced.cones) or reduced.cost.any()):  # Nothing is left.
        return Optimum(
            origin, np.zeros(len(reduced.offset)), reduced.constant, 0.0, reduced.constant
        )
    best = None
    for units in first_units(reduced, bounds):
        found = _rescaled_until_accurate(reduced, bounds, units, deadline, gap)
        if found == "infeasible":
            return None
        if isinstance(found, Optimum) and (best is None or found.error < best.error):
            best = found
        is_good = best is not None and best.error <= max(gap, _GOOD_ERROR)
        if len(reduced.cones) and not (best and is_good and not _may_be_zero(best)):
            best = _at_the_implied_bound(reduced, bounds) or best
        if best and best.error <= max(gap, _GOOD_ERROR):
            break
    if best is not None and best.error <= MAX_USABLE_ERROR:
        return best._replace(values=origin + best.values)
    raise SolverError(NO_CHECKED_ANSWER)


def solve_if_possible(program: Program) -> Optimum | None:
    """The optimum of a program that is only worth a try; None if it is infeasible or fails."""
    try:
        return solve_continuous(program, math.inf)
    except SolverError:
        return None


def _rescaled_until_accurate(
    program: Program, bounds: Bounds, units: Units, deadline: float, gap: float
) -> Optimum | str:
    """The most accurate answer of several rounds, or else the solver's status."""
    is_conic = bool(len(program.cones))
    if not is_conic:
        # HiGHS can end in "unknown" on free variables. This bound is too low to bind.
        implied = bounds.lower - 1e-3 * np.maximum(units.column, np.abs(bounds.lower))
        program = replace(program, lower=np.maximum(program.lower, implied))
    scaled = first = Scaled(program, units)
    best: Optimum | None = None
    zero: Optimum | None = None
    for turn in range(MAX_CONIC_ROUNDS if is_conic else MAX_SIMPLEX_ROUNDS):
        candidate, residual, error = _checked_candidate(scaled, first.units, turn, deadline, gap)
        if candidate.status == "infeasible" and best is None:
            return candidate.status
        has_started_badly = is_conic and not turn and error > MAX_USABLE_ERROR
        if has_started_badly and _are_rows_infeasible(program, deadline):
            return "infeasible"  # An interior-point method drifts where rows only just contradict.
        if candidate.status != "solved":
            largest = np.abs(program.cost * scaled.units.column).max(initial=0) + abs(
                program.constant
            )
            scaled = Scaled(
                program, scaled.units._replace(objective=largest / MAX_COST_RATIO ** (turn % 2))
            )
            continue

        values = scaled.values(candidate.values)
        objective = program.objective(values)
        bound = min(candidate.bound * scaled.units.objective, objective - residual * abs(objective))
        found = Optimum(values, scaled.duals(candidate.duals), objective, error, bound)
        # With a constant objective, feasibility is all that the answer says.
        is_feasible = residual <= (_MAX_RESIDUAL if program.cost.any() else GAP)
        if is_conic and _may_be_zero(found):
            # More rounds either bring it closer to 0, or show that it is only small.
            if error <= _GOOD_ERROR and (zero is None or abs(objective) < abs(zero.objective)):
                zero = found._replace(bound=min(bound, zero.bound) if zero else bound)
        elif is_feasible and (best is None or error < best.error):
            best = found
        if best and (best.error <= gap or (best.error <= _GOOD_ERROR and turn > 1)):
            return best
        scaled = Scaled(program, units_at(program, values, scaled.units))
    is_resolved = best and best.error <= MAX_USABLE_ERROR
    return (best if is_resolved else zero or best) or "failed"


def _may_be_zero(optimum: Optimum) -> bool:
    return abs(optimum.objective) < 2 * (optimum.objective - optimum.bound)


def _at_the_implied_bound(program: Program, bounds: Bounds) -> Optimum | None:
    """A point at which every term of the objective is at its bound, which proves it optimal.

    That is how a sum of squares or a norm reaches 0, where no relative gap can be shown.
    """
    is_costly, ideal = program.cost != 0, np.where(program.cost > 0, bounds.lower, bounds.upper)
    if not is_costly.any() or not np.isfinite(ideal[is_costly]).all():
        return None
    found = solve_if_possible(program.with_fixed(is_costly, ideal))
    return found and found._replace(duals=np.zeros(len(program.offset)))


def _are_rows_infeasible(program: Program, deadline: float) -> bool:
    try:
        return solve_continuous(program.linear_part(), deadline) is None
    except SolverError:
        return False


def _candidate(program: Program, deadline: float, turn: int = 0) -> Candidate:
    if len(program.cones):
        from . import on_clarabel

        candidate = on_clarabel.candidate(program, deadline, turn)
    else:
        candidate = on_highs.candidate(program, deadline)
    if candidate.status == "time_limit":
        raise TimeLimitError("the solver had no answer when its time ran out")
    return candidate


def _checked_candidate(
    scaled: Scaled, first: Units, turn: int, deadline: float, gap: float
) -> tuple[Candidate, float, float]:
    """The solver's candidate, its primal residual, and the larger of that and its duality gap.

    The checks keep the first units in mind, so that a bad rescaling cannot blind them. A vertex
    that is not accurate gets one step of iterative refinement.
    """
    program, is_conic = scaled.program, bool(len(scaled.program.cones))
    move = np.maximum(first.column / scaled.units.column, 1) * (1 if is_conic else _SIMPLEX_MOVE)
    row_units = np.minimum(first.row / scaled.units.row, 1)
    candidate = _candidate(program, deadline, turn)
    for may_refine in (not is_conic, False):
        if candidate.status != "solved":
            return candidate, math.inf, math.inf
        candidate = candidate._replace(values=candidate.values.clip(program.lower, program.upper))
        candidate = with_nearest_cone_point(program, candidate) if is_conic else candidate
        residual = primal_residual(program, candidate, row_units)
        absolute_gap = duality_gap(program, candidate, move)
        error = max(residual, relative_duality_gap(program, candidate, absolute_gap))
        candidate = candidate._replace(bound=program.objective(candidate.values) - absolute_gap)
        if not may_refine or (error <= gap and residual <= SIMPLEX_RESIDUAL):
            break
        candidate = _refined(program, candidate, deadline)
    if not is_conic and residual > SIMPLEX_RESIDUAL:
        return candidate, math.inf, math.inf
    return candidate, residual, error


def _refined(program: Program, candidate: Candidate, deadline: float) -> Candidate:
    """Solve for the correction to a vertex, magnified so that HiGHS can see it.

    The result is "infeasible" if the vertex only seemed feasible, within HiGHS's tolerance.
    """
    magnified = program.substituted(candidate.values, np.full(len(program.cost), _REFINEMENT_SCALE))
    factors = np.full(len(program.offset), _REFINEMENT_SCALE)
    correction = _candidate(magnified.divided(factors, _REFINEMENT_SCALE), deadline)
    if correction.status == "solved":
        return correction._replace(values=candidate.values + _REFINEMENT_SCALE * correction.values)
    return correction if correction.status == "infeasible" else candidate
