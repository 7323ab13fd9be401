"""The functions of one number that a nonlinear model may use, by their usual names."""

import math
from collections.abc import Callable

from ..errors import MisstatedError
from .expressions import Expression


def _cos(x: Expression) -> Expression:
    return (x + math.pi / 2).sin()


FUNCTIONS: dict[str, Callable[[Expression], Expression]] = {
    "abs": abs,
    "sqrt": lambda x: x**0.5,
    "exp": Expression.exp,
    "log": Expression.log,
    "log10": lambda x: x.log() / math.log(10),
    "sin": Expression.sin,
    "cos": _cos,
    "tan": lambda x: x.sin() / _cos(x),
    "sinh": lambda x: (x.exp() - (-x).exp()) / 2,
    "cosh": lambda x: (x.exp() + (-x).exp()) / 2,
    "tanh": lambda x: ((x * 2).exp() + 1) ** -1 * -2 + 1,
    "asinh": lambda x: (x + (x**2 + 1) ** 0.5).log(),
    "atanh": lambda x: ((x + 1).log() - (-x + 1).log()) / 2,
}


def unreadable(part: str, function: str) -> MisstatedError:
    """The error for a function that cannot be written with these operations."""
    return MisstatedError(
        f"{part} uses {function}, which cannot be read in a model that is not convex. State it "
        "with sums, products, ratios, powers, log, exp, sin, cos, abs, min, max, norms and integers"
    )
