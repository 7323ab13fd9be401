"""The best cost at each duration, with its thresholds and kinks, for plots."""

from typing import NamedTuple

import numpy as np

from ..formulations.coefficients import Coefficients
from ..formulations.engine.model import Model, allowed_durations
from ..formulations.plans.plan import Plan
from ..formulations.stacked.blocks import bottom_lp
from ..scenarios.parameters import Floats, Ints
from ..solvers.paper import greedy

_POINTS = 500
_MOST_MARKS = 40


class Curve(NamedTuple):
    """The cost against the duration. It jumps at each threshold and bends at each kink.

    It is infinite where a model has no plan.
    """

    duration_s: Floats
    cost: Floats
    threshold_s: Floats
    kink_s: Floats
    kink_cost: Floats
    longest_s: float
    is_discrete: bool = False


def curve_round(best: Plan, others: list[Plan], model: Model | None) -> Curve:
    """The curve round the best plan, wide enough to hold the other plans' durations."""
    shown_s = [plan.duration_s for plan in (best, *others)]
    low_s = min(0.5 * best.duration_s, 0.85 * min(shown_s))
    high_s = max(2.5 * best.duration_s, 1.15 * max(shown_s))
    if model:
        return _under_model(model, best, low_s, min(high_s, best.scenario.deadline_s))
    return _of_the_paper(best, low_s, high_s)


def _under_model(model: Model, best: Plan, low_s: float, high_s: float) -> Curve:
    """A threshold is wherever the model switches something; kinks are not looked for."""
    from ..solvers.model_search.searches import new_sampling

    scenario, none = best.scenario, np.empty(0)
    sampling = new_sampling(model, model.languages[0], scenario, None)
    if (allowed_s := allowed_durations(model, scenario)) is not None:
        sampling.add(_nearest(allowed_s[(allowed_s >= low_s) & (allowed_s <= high_s)], best))
        x = np.array(sampling.durations_s)
        return Curve(x, sampling.costs, none, none, none, scenario.deadline_s, is_discrete=True)
    sampling.add([*np.geomspace(low_s, high_s, _POINTS // 4), best.duration_s])
    for _ in range(5):
        x, has_plan = np.array(sampling.durations_s), np.isfinite(sampling.costs)
        is_step = (sampling.is_broken & has_plan[:-1] & has_plan[1:]) | np.diff(has_plan)
        sampling.add(_nearest(np.sqrt(x[:-1] * x[1:])[is_step], best))
    x, has_plan = np.array(sampling.durations_s), np.isfinite(sampling.costs)
    jumps_s = _nearest(x[1:][sampling.is_broken & has_plan[:-1] & has_plan[1:]], best)
    return Curve(x, sampling.costs, jumps_s, none, none, scenario.deadline_s)


def _of_the_paper(optimum: Plan, low_s: float, high_s: float) -> Curve:
    model = Coefficients(optimum.scenario)
    low_s, high_s = max(low_s, model.nat_s / 650), min(high_s, model.longest_s)
    helpful_s = np.unique(model.threshold_s[model.is_helpful])
    thresholds_s = _nearest(helpful_s[(helpful_s > low_s) & (helpful_s <= high_s)], optimum)

    jumps_s = np.concatenate([thresholds_s, np.nextafter(thresholds_s, 0)])
    x = np.union1d(np.geomspace(low_s, high_s, _POINTS).clip(low_s, high_s), jumps_s)
    cost, spent = _evaluate(model, x)

    # A kink is where a relay's budget starts or stops being spent, other than at a threshold.
    interval = np.searchsorted(helpful_s, x, side="right")
    cells = np.flatnonzero((np.diff(spent) != 0) & (np.diff(interval) == 0))
    cells = cells[np.isin(x[cells], _nearest(x[cells], optimum))]
    left_s, right_s, kink_cost = x[cells], x[cells + 1], np.empty(0)
    for _ in range(30 if len(cells) else 0):
        middle_s = (left_s + right_s) / 2
        kink_cost, spent_there = _evaluate(model, middle_s)
        is_before = spent_there == spent[cells]
        left_s, right_s = (
            np.where(is_before, middle_s, left_s),
            np.where(is_before, right_s, middle_s),
        )

    x, order = np.unique(np.append(x, left_s), return_index=True)
    return Curve(
        x, np.append(cost, kink_cost)[order], thresholds_s, left_s, kink_cost, model.longest_s
    )


def _nearest(duration_s: Floats, optimum: Plan) -> Floats:
    return np.sort(duration_s[np.abs(duration_s - optimum.duration_s).argsort()[:_MOST_MARKS]])


def _evaluate(model: Coefficients, duration_s: Floats) -> tuple[Floats, Ints]:
    """The cost, and the number of relays that spend their whole budget."""
    costs, spent = [], []
    for part in np.array_split(
        duration_s, min(len(duration_s), 1 + model.scenario.devices // 2000)
    ):
        lp = bottom_lp(model, part)
        shares = greedy.shares(lp)
        costs.append(lp.system_cost(shares))
        spent.append(((shares > 0) & (shares >= lp.affordable)).sum(axis=1))
    return np.concatenate(costs), np.concatenate(spent)
