"""The one place where a `model` argument becomes a problem."""

from ...basics.errors import positive_number
from ...formulations.user_model import ModelLike, as_model
from .gaps import TOLERANCE
from .interface import Problem
from .offloading.paper import PAPER
from .sweeping import Sweeping


def problem_of(model: ModelLike | None, tolerance: float = TOLERANCE) -> Problem:
    """The paper's problem, or the model's. With own data, `tolerance` bounds violations too."""
    if (stated := as_model(model)) is None:
        return PAPER
    if stated.has_own_data:
        from .own_data.problem import OwnData

        return OwnData(stated, positive_number("tolerance", tolerance))
    from .offloading.variant import Variant

    return Variant(stated)


def sweeping_of(kind: str | None) -> Sweeping:
    """By the kind that a stored study names. The first formats knew only one, and named none."""
    return Problem.sweeping if kind == Sweeping.kind else PAPER.sweeping
