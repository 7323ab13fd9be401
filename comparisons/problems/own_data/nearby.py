"""Points near an answer that may be better, under a model with no outer scalar."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ....basics.data_files import Data
from ....formulations.reading.formulation import Build, Formulation
from ....formulations.user_model import Model
from ....solvers.any_model.searches import within
from ....solvers.nonconvex.choosing import nonconvex_build

Values = Mapping[str, Any]

_SHARES_OF_THE_WAY = (0.01, 0.1, 1.0)


def points_near(
    model: Model, instance: Data, values: Values, tolerance: float, time_limit_s: float
) -> Iterator[Values]:
    """Points on a way down from `values`, the nearest first. Integers keep their values."""
    if build := nonconvex_build(model, model.languages[0], instance):
        return _by_descent(build, values, tolerance, time_limit_s)
    return _towards_the_optimum(model, instance, values)


def _by_descent(
    build: Build, values: Values, tolerance: float, time_limit_s: float
) -> Iterator[Values]:
    from ....solvers.nonconvex.completing import completed
    from ....solvers.nonconvex.nearby import steps_down
    from ....solvers.nonconvex.solving import deadline_after, program_of

    point, deadline = build.point_of(values), deadline_after(time_limit_s)
    if np.isnan(point).any():
        point, _ = completed(build, point, deadline)
    for found in steps_down(program_of(build), point, tolerance, deadline):
        yield build.values_at(found.point)


def _towards_the_optimum(model: Model, instance: Data, values: Values) -> Iterator[Values]:
    """In a convex model, the whole segment to the optimum is feasible and leads down."""
    build = Formulation(model, model.languages[0], instance).build(None)
    is_integer = build.model.limits.is_integer
    held = {
        name: np.round(values[name])
        for name, variable in build.named.items()
        if is_integer[variable.columns].all()
    }
    best = within(model, instance, held, 0.0).values
    for share in _SHARES_OF_THE_WAY:
        yield {name: values[name] + share * (best[name] - values[name]) for name in best}
