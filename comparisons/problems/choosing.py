"""The one place where a `model` argument becomes a problem."""

import copy
import math
import numbers

from ...basics.errors import InputError, positive_number, shown
from ...formulations.user_model import ModelLike, as_model
from .fixing import At, FixedScalar, SolversAtValue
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


def at_value(problem: Problem, at: At | None, seed: int = 0) -> Problem:
    """The inner problem at that value of the outer scalar; the whole problem if it is None."""
    if at is None:
        return problem
    if problem.inner is None:
        raise InputError(f"--at fixes an outer scalar, but {problem.name} has none")
    if not (isinstance(at, str) and at == "random"):
        if isinstance(at, bool) or not isinstance(at, numbers.Real) or not math.isfinite(at):
            raise InputError(f"--at must be a number or 'random', not {shown(at)}")
        at = float(at)
    inner = copy.copy(problem)
    inner.fixed = FixedScalar(problem.inner, problem.instances, at, seed)
    free = problem.solvers.free if isinstance(problem.solvers, SolversAtValue) else problem.solvers
    inner.solvers = SolversAtValue(inner.fixed, free)
    return inner


def sweeping_of(kind: str | None) -> Sweeping:
    """By the kind that a stored study names. The first formats knew only one, and named none."""
    return Problem.sweeping if kind == Sweeping.kind else PAPER.sweeping
