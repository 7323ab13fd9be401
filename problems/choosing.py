"""The one place where a `model` argument becomes a problem."""

from ..formulations.engine.model import ModelLike, as_model
from .gaps import TOLERANCE
from .interface import Problem
from .offloading.paper import PAPER


def problem_of(model: ModelLike | None, tolerance: float = TOLERANCE) -> Problem:
    """The paper's problem, or the one that the model states."""
    if (stated := as_model(model)) is None:
        return PAPER
    from .offloading.variant import Variant

    return Variant(stated)
