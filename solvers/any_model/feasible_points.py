"""From a solver's optimum to a point that the user's own model finds feasible, up to rounding.

An answer with a larger violation is inexact, and cannot be the reference of a comparison.
"""

from collections.abc import Iterator

import numpy as np

from ...basics.arrays import Floats
from ...basics.errors import SolverError
from ...formulations.answers import Evaluation
from ...formulations.programs.program import Optimum, Program
from ...formulations.reading.formulation import Build
from ...formulations.solution import FEASIBILITY_TOLERANCE
from ..programs.continuous import solve_if_possible
from ..programs.optimality import objective_terms
from ..programs.postsolve import polished, with_margin
from ..programs.rescaling import GAP
from .sizes import usual_sizes

PRICE_OF_EXACTNESS = 1e-7  # The share of the objective that may be given up for an exact point.
_MARGINS = (3e-8, 3e-9)  # How far inside the constraints to look. The second suits a thin interior.
_STEPS = (3, 30, 300)  # How far to step inside, in multiples of the violation.
_ZERO_SHARE = 1e-8  # Half a millionth of this is a few roundings of a double.


def scale_of(program: Program, optimum: Optimum) -> float:
    """The optimum's scale or, if that is 0, one that covers the rounding of the rows."""
    return (
        optimum.scale or _ZERO_SHARE * objective_terms(program, optimum.values, optimum.duals) or 1
    )


@np.errstate(all="ignore")
def feasible_point(build: Build, optimum: Optimum) -> Evaluation:
    """The evaluation of an exact point near the optimum, or else of one within the tolerance.

    Raises:
        SolverError: every point that was tried breaks a constraint of the user's model.
    """
    program, tried = build.form.program, []
    scale = scale_of(program, optimum)
    for evaluation in _evaluations(build, optimum.values):
        tried.append(evaluation)
        if not evaluation.violations and evaluation.cost <= optimum.objective + GAP * scale:
            return evaluation
    if all(each.violations for each in tried):
        tried += _stepping_inside(build, optimum.values, min(each.violation for each in tried))

    feasible = [each for each in tried if each.violation <= FEASIBILITY_TOLERANCE]
    if not feasible:
        raise SolverError(
            f"the solver's answer fails in the model itself: {tried[-1].violations[0]}"
        )
    penalty = PRICE_OF_EXACTNESS * scale
    return min(feasible, key=lambda each: each.cost + penalty * bool(each.violations))


def _evaluations(build: Build, values: Floats) -> Iterator[Evaluation]:
    """Those of the point and of its polished form, which comes first for an interior point."""
    is_interior = bool(len(build.form.program.cones))
    for is_polished in (is_interior, not is_interior):
        yield _evaluated(build, _polished(build, values) if is_polished else values)


def _stepping_inside(build: Build, values: Floats, violation: float) -> Iterator[Evaluation]:
    """Points on the way to the optimum of a tighter program, up to the first that is exact.

    By convexity, a share s of that way gains s times the margin in every inequality.
    """
    start = _polished(build, values)
    for margin in _MARGINS:
        if inside := solve_if_possible(with_margin(build.form.program, values, margin)):
            way = _polished(build, inside.values) - start
            for share in sorted({min(step * violation / margin, 1) for step in _STEPS}):
                yield (evaluation := _evaluated(build, start + share * way))
                if not evaluation.violations:
                    return


def _polished(build: Build, values: Floats) -> Floats:
    program = build.form.program
    return polished(program, values, usual_sizes(build, program, values))


def _evaluated(build: Build, values: Floats) -> Evaluation:
    return build.evaluate(values[: len(build.model.limits.lower)])
