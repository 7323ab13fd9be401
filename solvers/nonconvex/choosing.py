"""Choosing between the convex and the non-convex method, from the model itself."""

import contextlib
import inspect
from collections.abc import Callable
from typing import Any

from ...formulations.answers import Answer
from ...formulations.own_solutions import CONVEX_SOLVER
from ...formulations.reading.errors import UndefinedError
from ...formulations.reading.faults import ModelError
from ...formulations.reading.formulation import Build, Formulation
from ...formulations.reading.model import Instance, LoadedModel


def nonconvex_build(model: LoadedModel, language: str, instance: Instance) -> Build | None:
    """The model built on this instance, if it is not convex and has no outer scalar."""
    if model.outer_scalar is None:
        formulation = Formulation(model, language, instance)
        with contextlib.suppress(UndefinedError):  # The convex path says what is undefined.
            build = formulation.build(None)
            with formulation.running(None):
                return None if build.model.is_convex else build
    return None


def for_any_model(
    convex: Callable[..., Answer], model: LoadedModel, language: str
) -> Callable[..., Answer]:
    """A solver of convex models that takes any other too, with the further option `bound`."""

    def solve(instance: Instance, *, bound: bool = True, **options: Any) -> Answer:
        try:  # Trying first spares a convex model a second build.
            return convex(instance, **options)._replace(method=CONVEX_SOLVER)
        except ModelError:
            if (build := nonconvex_build(model, language, instance)) is None:
                raise
        from . import solving

        return solving.solve(build, options.get("time_limit_s"), bound)

    signature = inspect.signature(convex)
    added = inspect.signature(solve).parameters["bound"]
    vars(solve)["__signature__"] = signature.replace(
        parameters=[*signature.parameters.values(), added]
    )
    return solve
