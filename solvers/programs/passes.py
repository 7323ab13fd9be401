"""One pass: a solver's answer to a scaled program, and our measures of its accuracy."""

import math
from typing import NamedTuple

import numpy as np

from ...basics.errors import TimeLimitError
from ...formulations.programs.program import SIMPLEX_RESIDUAL, Candidate, Optimum, Program
from . import on_highs
from .optimality import (
    duality_gap,
    is_descent_ray,
    objective_scale,
    primal_residual,
    with_nearest_cone_point,
)
from .scaling import Scaled, Units

_REFINEMENT_SCALE = 1e-5  # Turns HiGHS's tolerance of 1e-10 into the precision of a double.
_SIMPLEX_MOVE = 1e3  # Reduced costs are taken to hold for a move of this many units, in an LP.


class Pass(NamedTuple):
    """What one solve showed. The status "unbounded" has been checked, but "infeasible" has not.

    Attributes:
        optimum: in the program's own units, if the status is "solved".
        residual: its relative primal residual.
    """

    status: str
    optimum: Optimum | None = None
    residual: float = math.inf


def solve_once(scaled: Scaled, first: Units, turn: int, deadline: float, gap: float) -> Pass:
    """Solve and check. A vertex that is not accurate gets one step of iterative refinement."""
    program = scaled.program
    candidate = _candidate(program, deadline, turn)
    found = checked(scaled, first, candidate)
    if len(program.cones) or found.optimum is None:
        return found
    if found.optimum.error > gap or found.residual > SIMPLEX_RESIDUAL:
        found = checked(scaled, first, _refined(program, candidate, deadline))
    if found.optimum and found.residual > SIMPLEX_RESIDUAL:
        return found._replace(optimum=found.optimum._replace(error=math.inf), residual=math.inf)
    return found


def checked(scaled: Scaled, first: Units, candidate: Candidate) -> Pass:
    """The measures of a candidate for the scaled program.

    A rescaling can shrink a variable's unit, or enlarge a row's, until a real error looks small. So
    each is measured in the stricter of its present unit and its `first` one.
    """
    program, units, is_conic = scaled.program, scaled.units, bool(len(scaled.program.cones))
    if candidate.status == "unbounded":
        is_proven = len(candidate.values) and is_descent_ray(program, candidate.values)
        return Pass("unbounded" if is_proven else "failed")
    if candidate.status != "solved":
        return Pass(candidate.status)
    candidate = candidate._replace(values=candidate.values.clip(program.lower, program.upper))
    candidate = with_nearest_cone_point(program, candidate) if is_conic else candidate

    usual = first.column / units.column
    residual = primal_residual(program, candidate, np.minimum(first.row / units.row, 1))
    gap = duality_gap(program, candidate, np.maximum(usual, 1) * (1 if is_conic else _SIMPLEX_MOVE))
    scale = objective_scale(program, candidate, gap)
    objective = program.objective(candidate.values)
    optimum = Optimum(
        values=scaled.values(candidate.values),
        duals=scaled.duals(candidate.duals),
        objective=objective * units.objective,
        error=max(residual, gap / (scale or 1e-300)),
        bound=(objective - max(gap, residual * abs(objective))) * units.objective,
        scale=scale * units.objective,
    )
    return Pass("solved", optimum, residual)


def _candidate(program: Program, deadline: float, turn: int = 0) -> Candidate:
    if len(program.cones):
        from . import on_clarabel

        candidate = on_clarabel.candidate(program, deadline, turn)
    else:
        candidate = on_highs.candidate(program, deadline)
    if candidate.status == "time_limit":
        raise TimeLimitError("the solver had no answer when its time ran out")
    return candidate


def _refined(program: Program, candidate: Candidate, deadline: float) -> Candidate:
    """Solve for the correction to a vertex, magnified so that HiGHS can see it.

    The result is "infeasible" if the vertex only seemed feasible, within HiGHS's tolerance.
    """
    vertex = candidate.values.clip(program.lower, program.upper)
    magnified = program.substituted(vertex, np.full(len(program.cost), _REFINEMENT_SCALE))
    factors = np.full(len(program.offset), _REFINEMENT_SCALE)
    correction = _candidate(magnified.divided(factors, _REFINEMENT_SCALE), deadline)
    if correction.status == "solved":
        return correction._replace(values=vertex + _REFINEMENT_SCALE * correction.values)
    return correction if correction.status == "infeasible" else candidate
