"""Why a solver found no optimum: the program is infeasible, or it is unbounded.

A solver's claim of either is accepted only once it is confirmed here.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...basics.arrays import Floats
from ...basics.errors import SolverError, TimeLimitError
from ...formulations.programs.program import (
    SIMPLEX_RESIDUAL,
    Infeasibility,
    Optimum,
    Program,
    UnboundedError,
)
from .continuous import NO_CHECKED_ANSWER, solve_continuous
from .presolve import implied_bounds, presolved
from .rescaling import GAP, MAX_USABLE_ERROR, DescentRayError
from .scaling import Scaled, first_units

Method = Callable[[Program, float, float], Optimum | None]

NO_INTERIOR = (
    "no point satisfies its nonlinear constraints with room to spare, and an interior-point method "
    "needs one. If a constraint can only just be met, loosen it or state it as an equality"
)
# A row that only defines a variable costs this much more to violate, so that the violation falls
# on a limit that the user knows.
_DEFINITION_WEIGHT = 1e3
_RELAXATION_GAP = 1e-6  # The violation only has to be shown to be positive, and to guide a search.
_BASE_OBJECTIVE = 1e-3  # The gap is relative, so the objective must not be 0.
_BOX_SIZES = (1e3, 1e6, 1e9)  # In the variables' own units.
_MIN_UNBOUNDED_FALL = 0.01  # Even a logarithm falls by a larger share from one box to the next.
_ROOM = 1e-5  # Cones with less relative room than this count as having no interior.
_CONIC_RESIDUAL = 1e-9  # An interior-point method cannot tell a smaller violation from none.


def solve_or_refute(
    method: Method,
    program: Program,
    deadline: float,
    gap: float = GAP,
    weights: Floats | None = None,
) -> Optimum | Infeasibility:
    """The optimum by `method`, or how far the program is from having one.

    Raises:
        SolverError: the program is feasible, but the solver found no optimum.
        UnboundedError: the objective has no minimum.
    """
    if crossed := float(np.maximum(program.lower - program.upper, 0).sum()):
        return Infeasibility(crossed)
    try:
        if optimum := method(program, deadline, gap):
            return optimum
        has_descent_ray = False
    except TimeLimitError:
        raise
    except SolverError as error:
        has_descent_ray = isinstance(error, DescentRayError)

    weights = elastic_weights(program) if weights is None else weights
    if len(program.cones):  # The simplex method settles the linear rows faster, and exactly.
        nearest = least_violation(method, program.linear_part(), deadline, weights)
        if nearest.amount > 0 and nearest.relaxed is not None:
            offset = np.where(program.is_linear, nearest.relaxed.offset, program.offset)
            return nearest._replace(relaxed=replace(program, offset=offset))
    nearest = least_violation(method, program, deadline, weights)
    if nearest.amount > 0 or nearest.relaxed is None:
        return nearest
    if has_descent_ray:
        raise UnboundedError
    optimum = _attempt(method, nearest.relaxed, deadline, gap)
    optimum = optimum or _within_artificial_bounds(method, nearest.relaxed, deadline, gap)
    if optimum and (optimum := _charged_for_relaxing(optimum, program, nearest.relaxed)):
        return optimum
    if nearest.nearest is not None and has_no_interior(program, nearest.nearest, deadline):
        raise SolverError(f"the model is infeasible, or it has no interior: {NO_INTERIOR}")
    raise SolverError(NO_CHECKED_ANSWER)


def has_no_interior(program: Program, values: Floats, deadline: float) -> bool:
    """Whether the program turns infeasible when its cones shrink a little (Slater's condition).

    `values` is a nearly feasible point, which gives the integers and the sizes of the rows.
    """
    p, origin, _ = presolved(program.with_fixed(program.is_integer, values.round()))
    if not len(p.cones):
        return False
    weights = elastic_weights(p)
    size, unit = p.row_magnitudes(values - origin), _DEFINITION_WEIGHT / weights
    margin = _ROOM * np.where(size > _ROOM * unit, size, unit)
    shrunk = replace(p, offset=p.offset - margin * (p.is_nonnegative & ~p.is_linear))
    try:
        return least_violation(solve_continuous, shrunk, deadline, weights).amount > 0
    except SolverError:
        return False


def _charged_for_relaxing(optimum: Optimum, program: Program, relaxed: Program) -> Optimum | None:
    """The optimum of the relaxed program, with |y| @ |shift of the rows| added to its error.

    The shifts are tiny, but the duals grow without limit if the cones have no interior. The
    result is None if the error is then too large to be of use.
    """
    if not (len(program.cones) and program.cost.any()):
        return optimum
    gain = float(np.abs(optimum.duals) @ np.abs(relaxed.offset - program.offset))
    if optimum.relative(gain) > MAX_USABLE_ERROR:
        return None
    return optimum._replace(error=optimum.error + optimum.relative(gain))


def _attempt(method: Method, program: Program, deadline: float, gap: float) -> Optimum | None:
    """The optimum, or None if the method finds none or fails."""
    try:
        return method(program, deadline, gap)
    except TimeLimitError:
        raise
    except SolverError:
        return None


def _within_artificial_bounds(
    method: Method, program: Program, deadline: float, gap: float
) -> Optimum | None:
    """For a feasible program whose optimum was not found: solve it in ever larger boxes.

    If a larger box holds nothing better, the box did not bind. If each does, there is no minimum.
    """
    units = next(first_units(program, implied_bounds(program))).column
    found: list[Optimum] = []
    for size in _BOX_SIZES:
        lower, upper = (
            np.maximum(program.lower, -size * units),
            np.minimum(program.upper, size * units),
        )
        optimum = _attempt(method, replace(program, lower=lower, upper=upper), deadline, gap)
        if optimum is None:
            continue
        if found and optimum.objective >= found[-1].objective - gap * abs(optimum.objective):
            return found[-1]
        found.append(optimum)
    if len(found) > 1:
        before, last = found[-2].objective, found[-1].objective
        if last < before - _MIN_UNBOUNDED_FALL * abs(before):
            raise UnboundedError
    return None


@np.errstate(all="ignore")
def elastic_weights(program: Program) -> Floats:
    """What a violation of each row costs for each of the row's own units."""
    p = program
    units = next(first_units(p, implied_bounds(p)))
    size = np.where(p.is_linear, p.largest_terms(units.column), Scaled(p, units).units.row)
    size = np.where(size > 0, np.maximum(size, np.abs(p.offset) * p.is_linear), 1)
    is_link = (p.offset == 0) & (p.row_lengths > 1)
    return np.where(is_link | p.is_equality | ~p.is_linear, _DEFINITION_WEIGHT, 1) / size


@np.errstate(all="ignore")
def least_violation(
    method: Method, program: Program, deadline: float, weights: Floats
) -> Infeasibility:
    """Give each row an elastic variable, and minimise their weighted sum.

    The `amount` is 0 if what remains is within the solver's accuracy.
    """
    p, columns = program, len(program.cost)
    raised = np.flatnonzero(p.is_nonnegative)
    rows = np.append(raised, np.flatnonzero(p.is_equality))
    sign = np.where(np.arange(len(rows)) < len(raised), 1.0, -1.0)
    # With its rows relaxed the program implies no bounds, so it keeps the units that it had.
    units = next(first_units(p, implied_bounds(p))).column
    size = np.maximum(p.largest_terms(units), p.violations(np.zeros(columns)))
    elastic = replace(
        p,
        cost=np.append(np.zeros(columns), weights[rows]),
        constant=_BASE_OBJECTIVE,
        lower=np.append(p.lower, np.zeros(len(rows))),
        upper=np.append(p.upper, np.full(len(rows), np.inf)),
        is_integer=np.append(p.is_integer, np.zeros(len(rows), dtype=bool)),
        row=np.append(p.row, rows),
        column=np.append(p.column, columns + np.arange(len(rows))),
        value=np.append(p.value, sign),
        typical=np.append(units, np.where(p.is_linear & (size > 0), size, np.inf)[rows]),
    )
    optimum = method(elastic, deadline, _RELAXATION_GAP)
    if optimum is None:
        return Infeasibility(math.inf)
    nearest = optimum.values[:columns]
    shift = np.bincount(rows, sign * optimum.values[columns:], len(p.offset))
    # The rows are moved by what they really lack, which includes the solver's own residual.
    shift = np.where(p.is_linear, -np.sign(p.slack(nearest)) * p.violations(nearest), shift)
    amount, size = float(weights @ np.abs(shift)), p.row_magnitudes(nearest)
    if len(p.cones):
        size = np.maximum(size, 1e-3 / weights)
        is_violated = np.any(np.abs(shift) > _CONIC_RESIDUAL * size)
        # The relaxed program needs an interior.
        shift[raised] += np.where(p.is_equality, 0, _CONIC_RESIDUAL / 10 * size)[raised]
    else:
        has_elastic = np.bincount(rows, optimum.values[columns:], len(shift)) > 0
        is_violated = np.any(has_elastic & (np.abs(shift) > SIMPLEX_RESIDUAL * size))
    if is_violated and optimum.is_timed_out:
        raise TimeLimitError("the solver had no feasible point when its time ran out")
    if is_violated and len(p.cones) and optimum.bound <= _BASE_OBJECTIVE:
        raise SolverError("the solver could not tell whether the model is feasible")
    # A tiny shift in a row that had no offset would mislead the choice of units.
    relaxed = replace(p, offset=p.offset + shift, typical=units if len(p.cones) else p.typical)
    return Infeasibility(amount if is_violated else 0, nearest, relaxed)
