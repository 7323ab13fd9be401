"""Evaluating an answer: its variables are fixed, and the others are chosen at their best."""

import functools
import math
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...basics.arrays import Floats
from ...basics.errors import SolverError
from ...formulations.answers import Evaluation, Violation
from ...formulations.reading.errors import UndefinedError
from ...formulations.reading.evaluation.measuring import is_objective_noise
from ...formulations.reading.evaluation.probing import directions
from ...formulations.reading.formulation import Build, Formulation
from ...formulations.reading.model import Instance, LoadedModel
from ...formulations.solution import FEASIBILITY_TOLERANCE
from ..programs.feasibility import elastic_weights
from ..programs.postsolve import polished
from ..programs.solving import best_effort
from .fitting import point_of, refuse_unknown_names, scalar_of
from .sizes import usual_sizes

# A model tests `power <= limit` in its own rounding, which must not lose a plan on a threshold.
_NUDGES = (1.0, 1 + 1e-11, 1 - 1e-11)
_MIN_TIME_LIMIT_S = 1.0  # A tight limit is meant for a search, and must not lose its answer.
_SAME_OBJECTIVE = 1e-7  # Between the two languages: a tenth of the default tolerance.
_LAST_DIGITS = 1e-13  # Hundreds of roundings, as the languages add terms in different orders.
_CLEAR_VIOLATION = 1e-6  # One language may not call feasible what the other finds this far off.


def evaluate(
    model: LoadedModel,
    instance: Instance,
    values: Mapping[str, Any],
    tolerance: float = FEASIBILITY_TOLERANCE,
    time_limit_s: float = math.inf,
) -> Evaluation:
    """The objective and the violations of an answer, in every language that the model has.

    Raises:
        AnswerError: a name is unknown, a shape is wrong, or the outer scalar is missing.
        SolverError: the other variables could not be chosen, or the two languages disagree.
    """
    scalar = scalar_of(model, values)
    time_limit_s = max(time_limit_s, _MIN_TIME_LIMIT_S)
    given = {name: value for name, value in values.items() if name != model.outer_scalar}
    formulations = [Formulation(model, language, instance) for language in model.languages]
    try:
        builds = [formulation.build(scalar) for formulation in formulations]
        refuse_unknown_names(model, given, builds)
        first, *others = (_best_nudge(build, given, tolerance, time_limit_s) for build in builds)
    except UndefinedError as error:
        if scalar is None:
            raise formulations[0].fault(str(error)) from None
        return _undefined(formulations[0], scalar, values)

    for other in others:
        is_timed_out = first.is_timed_out or other.is_timed_out
        if not is_timed_out:
            rounding = functools.partial(_objective_rounding, builds[0], given, time_limit_s)
            _refuse_if_apart(model, first, other, tolerance, rounding)
        first = first._replace(
            variables=other.variables | first.variables, is_timed_out=is_timed_out
        )
    if scalar is None:
        return first
    violations = [*first.violations, *_range_violations(formulations[0], scalar)]
    return first._replace(violations=sorted(violations, key=lambda each: -each.excess))


def has_noise_for_objective(
    model: LoadedModel, instance: Instance, values: Mapping[str, Any], time_limit_s: float
) -> bool:
    """Whether the objective of an answer that has been evaluated is 0 but for noise."""
    build = Formulation(model, model.languages[0], instance).build(scalar_of(model, values))
    if np.isnan(point := build.point_of(values)).any():
        with np.errstate(all="ignore"):
            point, *_ = _best_choice(build, point, time.monotonic() + time_limit_s)
    with build.formulation.running(build.scalar):
        return is_objective_noise(build.evaluator, build.model.variables, point)


def _undefined(formulation: Formulation, scalar: float, values: Mapping[str, Any]) -> Evaluation:
    """The evaluation where the model has no meaning. Its sense comes from mid-range."""
    is_maximised = False
    if not formulation.rules.is_always_minimised:
        middle = sum(formulation.rules.search_range()) / 2
        try:
            is_maximised = formulation.build(middle).model.is_maximised
        except UndefinedError as error:
            raise formulation.fault(f"{error} {formulation.where(middle)}") from None
    violations = [
        Violation("overflow", None, math.inf, "the model's numbers overflow for this answer")
    ]
    violations += _range_violations(formulation, scalar)
    return Evaluation(
        -math.inf if is_maximised else math.inf, is_maximised, dict(values), violations
    )


def _range_violations(formulation: Formulation, scalar: float) -> list[Violation]:
    return formulation.rules.range_violations(str(formulation.model.outer_scalar), scalar)


def _best_nudge(
    build: Build, given: Mapping[str, Any], tolerance: float, time_limit_s: float
) -> Evaluation:
    """The evaluation at the outer scalar or, if only that is feasible, across a jump beside it."""
    scalar, formulation, tried = build.scalar, build.formulation, []
    point = point_of(build, given)
    as_given = {k: v for k, v in build.values_at(point).items() if k in given}
    is_part = np.zeros(len(point), dtype=bool)
    if (parts := formulation.rules.share_variable) in as_given and scalar:
        is_part[build.named[parts].columns] = True
        # A model that writes the remainder as x - sum z would gain from the smallest overlap.
        if 1 < (share := point[is_part].sum() / scalar) <= 1 + FEASIBILITY_TOLERANCE:
            point[is_part] /= share
    for nudge in _NUDGES if scalar else _NUDGES[:1]:
        nudged = formulation.build(scalar * nudge) if scalar and nudge != 1 else build
        is_new = nudged is build or nudged.differs_from(build)
        if is_new and len(nudged.model.limits.lower) == len(point):
            tried.append(_completed(nudged, np.where(is_part, point * nudge, point), time_limit_s))
        if tried[-1].violation <= tolerance:
            break
    best = min(tried, key=lambda one: sum(each.excess > tolerance for each in one.violations))
    scalars = {} if scalar is None else {str(formulation.model.outer_scalar): scalar}
    return best._replace(variables=best.variables | as_given | scalars)


@np.errstate(all="ignore")
def _completed(build: Build, given: Floats, time_limit_s: float) -> Evaluation:
    """The evaluation of a point whose NaN entries are first chosen at their best."""
    is_free = np.isnan(given)
    if not is_free.any():
        return build.evaluate(given)
    point, is_timed_out, is_exact = _best_choice(build, given, time.monotonic() + time_limit_s)
    return build.evaluate(point, None if is_exact else is_free)._replace(is_timed_out=is_timed_out)


def _best_choice(build: Build, given: Floats, deadline: float) -> tuple[Floats, bool, bool]:
    """The completed point, whether the deadline came first, and whether the method is exact."""
    if not build.model.is_convex:
        from ..nonconvex.completing import completed

        return *completed(build, given, deadline), False
    own, is_free = len(given), np.isnan(given)
    try:
        program = build.form_given(given).program
    except UndefinedError:
        limits = build.form.program  # It raises the same error if the model is at fault.
        # The answer overflows whatever is chosen, which the evaluation will show.
        return np.where(is_free, np.clip(0, limits.lower, limits.upper)[:own], given), False, True
    origin, scale = np.zeros(len(program.cost)), np.ones(len(program.cost))
    origin[:own], scale[:own] = np.nan_to_num(given), is_free

    # A row of given variables alone is no concern of the choice. It is evaluated afterwards.
    rest = program.substituted(origin, scale)
    is_constant = rest.row_lengths == 0
    has_choice = np.bincount(rest.cones.owner, ~is_constant[rest.cones.rows]) > 0
    rest = replace(rest, cones=rest.cones.subset(has_choice))
    rest = replace(rest, offset=np.where(is_constant & rest.is_linear, 0, rest.offset))
    with build.formulation.solving(build.scalar):
        chosen, is_timed_out = best_effort(rest, deadline, elastic_weights(program))
    if chosen is None:  # The bounds of some variable contradict, which the evaluation will show.
        chosen = np.clip(0, rest.lower, rest.upper)
    elif len(rest.cones):
        chosen = polished(rest, chosen, usual_sizes(build, rest, chosen[:own]))
    return np.where(is_free, chosen[:own], given), is_timed_out, not len(rest.cones)


def _objective_rounding(build: Build, given: Mapping[str, Any], time_limit_s: float) -> float:
    """How much the objective changes with the last digits of an answer. It counts near zero."""
    point = point_of(build, given)
    moved = point * (1 + _LAST_DIGITS * directions(len(point))[-1])
    before, after = (_completed(build, each, time_limit_s).objective for each in (point, moved))
    return abs(after - before) if math.isfinite(after - before) else 0.0


def _refuse_if_apart(
    model: LoadedModel,
    one: Evaluation,
    other: Evaluation,
    tolerance: float,
    rounding: Callable[[], float],
) -> None:
    least, most = sorted([one.violation, other.violation])
    if least > FEASIBILITY_TOLERANCE:
        return
    is_apart = not math.isclose(one.objective, other.objective, rel_tol=_SAME_OBJECTIVE)
    is_apart = is_apart and abs(one.objective - other.objective) > rounding()
    is_apart |= one.is_maximised != other.is_maximised
    if is_apart or most > max(_CLEAR_VIOLATION, tolerance):
        name = model.outer_scalar
        where = f" at {name} = {one.variables[name]:.6g}" if name else ""
        raise SolverError(
            f"the two languages of {model.name} disagree: the answer{where} {_in_words(one)} by "
            f"pyomo_model, but {_in_words(other)} by cvxpy_model"
        )


def _in_words(evaluation: Evaluation) -> str:
    if evaluation.violation > FEASIBILITY_TOLERANCE:
        return f"is infeasible ({evaluation.violations[0]})"
    sense = "maximised" if evaluation.is_maximised else "minimised"
    return f"has the {sense} objective {evaluation.objective:.9g}"
