"""The methods of searching a model's outer scalar."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...basics.arrays import Floats
from ...basics.errors import InputError, positive_number, whole_number
from ...formulations.answers import Answer
from ...formulations.reading.formulation import Formulation
from ...formulations.reading.model import Instance, LoadedModel
from .inner_problem import sample_at
from .refining import RESOLUTION, refine
from .sampling import Sampling
from .search import Search

MAX_POINTS = 100_000
_BRENT_TOLERANCE = 1e-5  # In x. At a smooth minimum the cost is then right to about 1e-10.


def grid(
    model: LoadedModel,
    language: str,
    instance: Instance,
    *,
    points: int | None = None,
    step_s: float | None = None,
    time_limit_s: float | None = None,
) -> Answer:
    """Sample the outer scalar on a grid, then split each cell that may hide a better value.

    With `step_s` it is the paper's exhaustive search: the multiples of that step, and no more.
    """
    search = Search(model, language, instance, time_limit_s)
    if search.is_continuous and step_s is not None:
        search.sampling.add(_multiples(positive_number("step_s", step_s), search.range.high))
    elif search.is_continuous:
        points = None if points is None else whole_number("points", points, 2, MAX_POINTS)
        search.range.survey(search.sampling, points)
        search.refine()
    return search.answer()


def bounded(
    model: LoadedModel, language: str, instance: Instance, *, time_limit_s: float | None = None
) -> Answer:
    """Survey as `grid` does, then run SciPy's bounded minimiser around the best smooth minimum.

    That method cannot see a jump or an edge, so splitting finishes whatever it leaves open.
    """
    search = Search(model, language, instance, time_limit_s)
    if search.is_continuous:
        search.range.survey(search.sampling)
        refine(search.sampling, search.range.guesses, RESOLUTION)
        minimise_locally(search.sampling)
        search.refine()
    return search.answer()


def minimise_locally(sampling: Sampling) -> None:
    """Brent's method between the best sample's neighbours, if the cost is continuous there."""
    from scipy.optimize import minimize_scalar

    cost = sampling.costs
    k = int(cost.argmin()) if len(cost) else 0
    is_inside = 0 < k < len(cost) - 1 and np.isfinite(cost[k - 1 : k + 2]).all()
    if is_inside and not sampling.is_discontinuous[k - 1 : k + 1].any():
        low, high = sampling.x[k - 1], sampling.x[k + 1]
        options: Any = {"xatol": _BRENT_TOLERANCE * high}
        with np.errstate(all="ignore"):
            minimize_scalar(sampling.cost_at, bounds=(low, high), options=options)


def within(
    model: LoadedModel, instance: Instance, values: Mapping[str, Any], distance: float
) -> Answer:
    """The best answer whose named variables, and outer scalar, lie within `distance` of these."""
    lower = {name: value - distance for name, value in values.items()}
    upper = {name: value + distance for name, value in values.items()}
    search = Search(model, model.languages[0], instance, None, (lower, upper))
    if search.is_continuous and (name := model.outer_scalar):
        low, high = search.range.x(np.array([lower[name], upper[name]], dtype=np.float64))
        low, high = max(low, search.range.low), min(high, search.range.high)
        search.sampling.add(np.linspace(low, high, 9) if low <= high else ())
        search.refine()
    return search.answer(with_second_opinion=False)


def sampled(model: LoadedModel, instance: Instance) -> Sampling:
    """An empty sampling of the true cost against the outer scalar, for a plot."""
    formulation = Formulation(model, model.languages[0], instance)
    return Sampling(lambda x, neighbours, **_: sample_at(formulation, x, neighbours=neighbours))


def _multiples(step_s: float, deadline_s: float) -> Floats:
    if not deadline_s / MAX_POINTS <= step_s <= deadline_s:
        raise InputError(
            f"step_s must be between {deadline_s / MAX_POINTS:g} and {deadline_s:g} s for this "
            f"scenario and model, not {step_s:g}"
        )
    return step_s * np.arange(1.0, int(deadline_s / step_s) + 1)
