"""A kernel as plain Python that rounds, overflows and divides by zero as its machine code does."""

import math
import types
from collections.abc import Callable
from typing import Any

import numpy as np


def _never_raising(name: str) -> Callable[[float], np.float64]:
    # NumPy's own functions round differently from the C library's, which Numba calls.
    exact, at_the_edges = getattr(math, name), getattr(np, name)

    def function(value: float) -> np.float64:
        try:
            return np.float64(exact(value))
        except (OverflowError, ValueError):
            return np.float64(at_the_edges(value))

    return function


_FUNCTIONS = ("cos", "exp", "expm1", "log", "log10", "log1p", "sin", "sqrt", "tanh")
MATH = types.SimpleNamespace(**vars(math) | {name: _never_raising(name) for name in _FUNCTIONS})


@np.errstate(all="ignore")
def run(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Call a kernel's plain form on NumPy's floats, which follow IEEE 754 where Python's raise."""
    return _with_floats(function(*_with_floats(arguments, np.float64)), float)


def _with_floats(value: Any, kind: type) -> Any:
    if isinstance(value, tuple | list):
        items = [_with_floats(item, kind) for item in value]
        return getattr(value, "_make", type(value))(items)
    return kind(value) if isinstance(value, float) else value
