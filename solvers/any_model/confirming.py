"""The checks on an answer that we report, which do not rely on our reading of the model.

The language evaluates the answer in the user's own expressions, and then solves the model itself.
"""

import math
import time

import numpy as np

from ...basics.arrays import Floats
from ...basics.errors import percent
from ...formulations.answers import Answer, Evaluation
from ...formulations.programs.program import Optimum, Program
from ...formulations.reading.formulation import Build
from ...formulations.solution import FEASIBILITY_TOLERANCE
from ..programs.duals import checked_duals
from ..programs.feasibility import NO_INTERIOR, has_no_interior
from ..programs.presolve import implied_bounds
from .feasible_points import feasible_point, scale_of
from .native import LANGUAGE_NAMES, native_solution
from .sizes import usual_sizes

# Half the default tolerance. An answer that may be further off is in doubt.
MAX_TRUSTED_ERROR = 5e-7
# The language gets this long for its own solve, or as long as ours took if that is more.
_MIN_SECOND_OPINION_S = 1.0
_NOISE = 1e-8  # The default tolerance of the language's own solve.


@np.errstate(all="ignore")
def confirmed(
    build: Build, optimum: Optimum, seconds: float, deadline: float, point: Evaluation | None = None
) -> Answer:
    """The optimum as an answer, with a warning if any check casts doubt on it.

    Args:
        seconds: how long it took to find.
        point: its `feasible_point`, if the caller has that already.

    Raises:
        SolverError: the answer breaks a constraint of the user's model.
    """
    form, program = build.form, build.form.program
    ours, scale = point or feasible_point(build, optimum), scale_of(program, optimum)
    sense = -1 if ours.is_maximised else 1
    has_integers = bool(program.is_integer.any())
    answer = Answer(
        ours.variables,
        "optimal",
        {} if has_integers else form.duals_by_label(checked_duals(program, optimum)),
        sense * optimum.bound if has_integers else None,
    )
    if optimum.is_timed_out:
        return answer._replace(status="time_limit")
    if optimum.error > MAX_TRUSTED_ERROR:
        cause = f"The solver reached a relative accuracy of only {optimum.error:.0e}."
        answer = in_doubt(answer, f"{cause} {_advice(program, optimum, deadline)}")
    elif abs(ours.cost - optimum.objective) > MAX_TRUSTED_ERROR * scale:
        cause = (
            f"The solver found the objective {sense * optimum.objective:.9g}, but the model itself "
            f"gives {ours.objective:.9g} for that answer."
        )
        answer = in_doubt(answer, f"{cause} {_advice(program, optimum, deadline)}")

    time_limit_s = min(max(seconds, _MIN_SECOND_OPINION_S), deadline - time.monotonic())
    theirs = second_opinion(build, time_limit_s, optimum.duals)
    if theirs and theirs.cost < ours.cost - 2 * MAX_TRUSTED_ERROR * scale:
        language = LANGUAGE_NAMES[build.formulation.language]
        gain = percent((ours.cost - theirs.cost) / scale)
        cause = (
            f"{language} by itself found an answer that is {gain} better than ours, so that one "
            "is given. This is a fault in jotrd; please report it."
        )
        return in_doubt(Answer(theirs.variables), cause)
    return answer


def _advice(program: Program, optimum: Optimum, deadline: float) -> str:
    """The likely cause of an inaccurate answer, and its remedy."""
    if has_no_interior(program, optimum.values, deadline):
        return f"The model has no interior: {NO_INTERIOR}."
    return "Look for very large or very small constants in the model, such as a big M."


def in_doubt(answer: Answer, warning: str, status: str = "inaccurate") -> Answer:
    """The answer with one more warning. A time limit stays the status."""
    warnings = " ".join(filter(None, [answer.warning, warning]))
    is_timed_out = answer.status == "time_limit"
    return answer._replace(status="time_limit" if is_timed_out else status, warning=warnings)


@np.errstate(all="ignore")
def second_opinion(
    build: Build, time_limit_s: float, duals: Floats | None = None
) -> Evaluation | None:
    """What the language finds by itself, if that is feasible.

    The language does no scaling, so its failure on a model is common, and no cause for doubt.
    What its objective gains from small violations is estimated by our `duals`, and added back.
    """
    model, form = build.model, build.form
    if time_limit_s <= 0 or not model.is_finite:
        return None
    with build.formulation.running(build.scalar):
        point = native_solution(model, time_limit_s)
    if point is None:
        return None
    lower, upper, is_integer = model.limits
    point = np.where(is_integer, point.round(), point).clip(lower, upper)
    # Under a root, noise in a variable that must be 0 would look like a real gain.
    bounds, own = implied_bounds(form.program), slice(len(point))
    inside = point.clip(bounds.lower[own], bounds.upper[own])
    is_noise = np.abs(inside - point) <= _NOISE * usual_sizes(build, form.program, point)[own]
    point = np.where(is_noise, inside, point)
    evaluation = build.evaluate(point)
    if evaluation.violation > FEASIBILITY_TOLERANCE or not math.isfinite(evaluation.objective):
        return None
    gain = 0.0 if duals is None else _gain_from_violations(build, point, duals)
    sense = -1 if evaluation.is_maximised else 1
    return evaluation._replace(objective=evaluation.objective + sense * 2 * gain)


def _gain_from_violations(build: Build, point: Floats, duals: Floats) -> float:
    """What a point's small violations are worth, to first order."""
    form, gain = build.form, 0.0
    if build.model.language == "pyomo":
        return float(np.abs(duals) @ form.program.violations(point))
    with build.formulation.running(build.scalar):
        constraints = build.evaluator.sides(point)
    for place in range(len(build.model.source.constraints)):
        difference, _, relation, _ = constraints[place]
        if relation != "<<" and (rows := form.rows_of(place)) is not None:
            excess = np.abs(difference) if relation == "==" else np.maximum(difference, 0)
            gain += float(np.abs(duals[rows]) @ excess) if len(rows) == len(excess) else 0
    return gain
