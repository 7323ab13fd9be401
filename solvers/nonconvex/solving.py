"""Solving a built model that is not convex. Only the user's own model can accept a point."""

import math
import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...basics.arrays import Ints
from ...basics.errors import (
    InfeasibleError,
    SolverError,
    TimeLimitError,
    listed,
    percent,
    positive_number,
)
from ...formulations.answers import Answer, Evaluation
from ...formulations.own_solutions import GLOBAL_SEARCH, LOCAL_SEARCH
from ...formulations.reading.formulation import Build
from ...formulations.reading.nonlinear.program import NonlinearProgram
from ...formulations.reading.nonlinear.reading import read
from .global_search import Found, is_closed, minimise

TIME_LIMIT_S = 10.0
_SAME_COST = 1e-7  # Between our reading of the model and its language's own, relative.

_UNBOUNDED = (
    "No finite bound is stated or implied for {}, so only a local search was made, and a better "
    "solution may exist. State a lower and an upper bound."
)
_SENSITIVE = (
    "The objective is too sensitive to rounding for a bound to be proven. Look for large terms "
    "that cancel."
)
_ZERO = (
    "The objective is 0, so the gap to the bound, {:.3g}, has no relative size. To have it "
    "confirmed, add a constant of the objective's usual size to the objective."
)
_TIMED_OUT = "The time limit ended the proof, and {}. Try a longer time limit, or a smaller size."
_LEFT_OPEN = (
    "SCIP could not close the gap, and {}. Tighten the bounds of the variables, and keep divisors "
    "and the arguments of logarithms away from zero."
)


def program_of(build: Build) -> NonlinearProgram:
    """The build as a nonlinear program. Whatever cannot be read is the model's fault."""
    with build.formulation.running(None):
        return read(build.model)


def deadline_after(time_limit_s: float | None) -> float:
    """When a search that starts now must end. With no limit given, it has the default one."""
    if time_limit_s is None or time_limit_s == math.inf:
        return time.monotonic() + TIME_LIMIT_S
    return time.monotonic() + positive_number("time_limit_s", time_limit_s)


def solve(build: Build, time_limit_s: float | None = None, bound: bool = True) -> Answer:
    """The best point found, and unless `bound` is false, a bound on the objective."""
    deadline = deadline_after(time_limit_s)
    return _answer(build, minimise(program_of(build), deadline, with_bound=bound), bound)


def within(build: Build, values: Mapping[str, Any], distance: float) -> Answer:
    """The best point found whose named variables lie within `distance` of these values."""
    program, centre = program_of(build), build.point_of(values)
    lower, upper = (
        np.fmax(program.lower, centre - distance),
        np.fmin(program.upper, centre + distance),
    )
    lower = np.where(program.is_integer, np.ceil(lower), lower)
    upper = np.where(program.is_integer, np.floor(upper), upper)
    found = minimise(
        program._replace(lower=lower, upper=upper), deadline_after(None), with_bound=False
    )
    return _answer(build, found, with_bound=False)


def _answer(build: Build, found: Found, with_bound: bool) -> Answer:
    evaluation, cost = _accepted(build, found)
    answer = Answer(evaluation.variables, method=LOCAL_SEARCH)
    if not with_bound:
        return answer._replace(warning="No bound was sought, so a better solution may exist.")
    if found.unbounded is not None:
        return answer._replace(warning=_UNBOUNDED.format(_names(build, found.unbounded)))
    answer = answer._replace(method=GLOBAL_SEARCH)
    if not math.isclose(cost, evaluation.cost, rel_tol=_SAME_COST):
        return answer._replace(status="inaccurate", warning=_SENSITIVE)
    lowest = min(found.bound, evaluation.cost)
    if lowest > -math.inf:
        answer = answer._replace(bound=0.0 - lowest if evaluation.is_maximised else lowest)
    if is_closed(evaluation.cost, lowest):
        return answer._replace(status="optimal")
    if cost == 0 and answer.bound is not None:
        return answer._replace(warning=_ZERO.format(answer.bound))
    doubt = "a better solution may exist"
    if cost - lowest < abs(cost):
        doubt = f"the optimum may be up to {percent((cost - lowest) / abs(cost))} better"
    if found.is_timed_out:
        return answer._replace(status="time_limit", warning=_TIMED_OUT.format(doubt))
    return answer._replace(warning=_LEFT_OPEN.format(doubt))


def _accepted(build: Build, found: Found) -> tuple[Evaluation, float]:
    """The best candidate that the model finds feasible to rounding, and our own cost of it."""
    name, refused = build.formulation.model.name, []
    for candidate in found.candidates:
        if candidate.is_feasible:
            evaluation = build.evaluate(candidate.point)
            if not evaluation.violations and math.isfinite(evaluation.objective):
                return evaluation, candidate.cost
            refused += evaluation.violations[:1]
    if found.bound == math.inf:
        raise InfeasibleError(f"no feasible answer under {name}")
    if found.is_timed_out:
        raise TimeLimitError("the search had no feasible answer when its time ran out")
    cause = f"; at the best one, {refused[0]}" if refused else ", nor a proof that there is none"
    raise SolverError(f"the search found no feasible point of {name}{cause}")


def _names(build: Build, columns: Ints) -> str:
    """The variables that have these entries."""
    variables = [each for each in build.model.variables if np.isin(each.all_columns, columns).any()]
    return listed(dict.fromkeys(each.name or "an unnamed variable" for each in variables))
