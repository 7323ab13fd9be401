"""The two searches over the duration under a model, and the plan that they end with."""

import functools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...basics.errors import (
    InfeasibleError,
    InputError,
    SolverError,
    TimeLimitError,
    positive_number,
    whole_number,
)
from ...formulations.coefficients import Coefficients
from ...formulations.engine.at_duration import best_at
from ...formulations.engine.judging import judge_by
from ...formulations.engine.model import Model, allowed_durations, fault
from ...formulations.plans.plan import Proposal
from ...scenarios.parameters import Floats
from ...scenarios.scenario import Scenario
from .sampling import WIDE, Sampling

_FIRST_POINTS = 24
_MOST_POINTS = 100_000
# The first points span these spectral efficiencies, in nats; the search may go beyond either.
_MOST_NATS, _LEAST_NATS = 40.0, 1e-5
_PAST_THE_DEADLINE = 1 + 1e-12  # So that rounding loses no threshold that falls on it.
_CRUMB = 1e-7


def grid(
    model: Model,
    language: str,
    scenario: Scenario,
    *,
    points: int = _FIRST_POINTS,
    step_s: float | None = None,
    time_limit_s: float | None = None,
) -> Proposal:
    """Sample `points` durations, then halve each cell that may hide a lower cost.

    With `step_s` it is the paper's exhaustive search: the multiples of that step, and no more.
    """
    sampling = new_sampling(model, language, scenario, time_limit_s)
    if step_s is not None and allowed_durations(model, scenario) is None:
        sampling.add(_multiples(positive_number("step_s", step_s), scenario.deadline_s))
    elif _survey(sampling, model, scenario, whole_number("points", points, 2, _MOST_POINTS)):
        sampling.refine()
    return best_plan(sampling, model, language, scenario)


def bounded(
    model: Model, language: str, scenario: Scenario, *, time_limit_s: float | None = None
) -> Proposal:
    """Survey as `grid` does, then run SciPy's bounded search round the best smooth minimum.

    That search cannot see a jump or an edge, so halving finishes whatever it leaves open.
    """
    from scipy.optimize import minimize_scalar

    sampling = new_sampling(model, language, scenario, time_limit_s)
    if _survey(sampling, model, scenario, _FIRST_POINTS):
        sampling.refine(WIDE)
        if bracket_s := _smooth_bracket_s(sampling):
            options: Any = {"xatol": 1e-5 * bracket_s[1]}
            with np.errstate(all="ignore"):
                minimize_scalar(sampling.cost_at, bounds=bracket_s, options=options)
        sampling.refine()
    return best_plan(sampling, model, language, scenario)


def among(model: Model, scenario: Scenario, durations_s: Floats) -> Proposal:
    """The best plan at any of a few durations."""
    sampling = new_sampling(model, model.languages[0], scenario, None)
    sampling.add(durations_s[durations_s <= scenario.deadline_s])
    return best_plan(sampling, model, model.languages[0], scenario)


def new_sampling(
    model: Model,
    language: str,
    scenario: Scenario,
    limit_s: float | None,
    relay_range_s: tuple[Floats, Floats] | None = None,
) -> Sampling:
    """An empty sampling of the model's cost. `relay_range_s` confines each relay time."""
    paper = Coefficients(scenario)  # Its thresholds and X_up are likely places of a jump, no more.
    point_at = functools.partial(best_at, model, language, scenario, relay_range_s=relay_range_s)
    return Sampling(point_at, np.append(paper.threshold_s, paper.longest_s), limit_s)


def _smooth_bracket_s(sampling: Sampling) -> tuple[float, float] | None:
    """The best sample's two neighbours, unless there is an edge or a jump between them."""
    cost = sampling.costs
    k = int(cost.argmin()) if len(cost) else 0
    is_inside = 0 < k < len(cost) - 1 and np.isfinite(cost[k - 1 : k + 2]).all()
    if not is_inside or sampling.is_broken[k - 1 : k + 1].any():
        return None
    return sampling.durations_s[k - 1], sampling.durations_s[k + 1]


def _multiples(step_s: float, deadline_s: float) -> Floats:
    if not deadline_s / _MOST_POINTS <= step_s <= deadline_s:
        raise InputError(
            f"step_s must be between {deadline_s / _MOST_POINTS:g} and {deadline_s:g} s for this "
            f"scenario and model, not {step_s:g}"
        )
    return step_s * np.arange(1.0, int(deadline_s / step_s * _PAST_THE_DEADLINE) + 1)


def _survey(sampling: Sampling, model: Model, scenario: Scenario, points: int) -> bool:
    """Take the first samples. Returns whether durations between them are allowed too."""
    top_s = scenario.deadline_s * _PAST_THE_DEADLINE
    if (allowed_s := allowed_durations(model, scenario)) is not None:
        sampling.add(allowed_s[allowed_s <= top_s])
        return False
    nat_s = scenario.content_bits * math.log(2) / scenario.bandwidth_hz
    high_s = min(top_s, nat_s / _LEAST_NATS)
    low_s = min(nat_s / _MOST_NATS, high_s / 8)
    sampling.add(np.geomspace(high_s, low_s, points))
    if high_s < top_s:
        sampling.add(np.geomspace(high_s, min(top_s, 1e300), 6))
    for _ in range(12):  # An edit, such as a wider band, may favour still shorter durations.
        cost = sampling.costs
        if len(cost) < 2 or cost[0] > 10 * abs(cost.min()) or sampling.points[0].pattern is None:
            break
        if cost.min() == np.inf and low_s < nat_s / (2 * _MOST_NATS):
            break  # Nothing points further, and the numbers are about to overflow.
        sampling.cost_at(low_s := low_s / 4)
    return True


def best_plan(sampling: Sampling, model: Model, language: str, scenario: Scenario) -> Proposal:
    """The cheapest sample that the judge accepts."""
    cost = sampling.costs
    for k in cost.argsort(kind="stable")[: min(np.isfinite(cost).sum(), 5)]:
        sampled_s, relay_s = sampling.durations_s[k], sampling.points[k].relay_s
        assert relay_s is not None
        x = min(sampled_s, scenario.deadline_s)
        judged: list[tuple[float, Proposal]] = []
        for times_s in _tidied(x, relay_s * (x / sampled_s)):
            proposal = Proposal(x, times_s, sampling.status)
            if (plan := judge_by(model, scenario, proposal, "")).feasible:
                judged.append((plan.cost, proposal))
        if judged:
            least = min(at for at, _ in judged)
            return next(each for at, each in judged if at <= least + 1e-9 * abs(least))
    if np.isfinite(cost).any():
        raise SolverError("the judge refused the best plans of the search")
    if sampling.status == "time_limit":
        raise TimeLimitError("the search had no plan when its time ran out")
    for duration_s, failure in sampling.failures.items():
        raise SolverError(f"at x = {duration_s:.6g} s, {failure}")
    if sampling.points and all(point.pattern is None for point in sampling.points):
        raise fault(model, language, "its numbers are infinite or NaN at every duration tried")
    raise InfeasibleError(
        f"no feasible plan under {model.name}, at any of the {len(cost)} durations tried"
    )


def _tidied(duration_s: float, relay_s: Floats) -> Iterator[Floats]:
    """The times without an interior-point solver's crumbs and slivers, and then as they are."""
    tidy_s = np.where(np.abs(relay_s) > _CRUMB * duration_s, relay_s, 0)
    if 1e-14 < abs(tidy_s.sum() / duration_s - 1) < 10 * _CRUMB:
        tidy_s *= duration_s / tidy_s.sum()
    if not np.array_equal(tidy_s, relay_s):
        yield tidy_s
    yield relay_s
