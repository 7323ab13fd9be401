"""A kernel as plain Python that rounds, overflows and divides by zero as its machine code does."""

import ast
import inspect
import math
import types
from collections.abc import Callable, Mapping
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
_MATH = types.SimpleNamespace(**vars(math) | {name: _never_raising(name) for name in _FUNCTIONS})


class _Squares(ast.NodeTransformer):
    """Numba multiplies for `x ** 2`. Python calls `pow`, which differs one time in a thousand."""

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        if isinstance(node.op, ast.Pow) and ast.unparse(node.right) == "2":
            return ast.Call(ast.Name("_square", ast.Load()), [node.left], [])
        return node


def translated(function: Callable[..., Any], callees: Mapping[str, Any]) -> Callable[..., Any]:
    """A copy of a module's function that calls `callees`, and a `math` that raises nothing."""
    lines, first_line = inspect.getsourcelines(function)
    tree = _Squares().visit(ast.increment_lineno(ast.parse("".join(lines)), first_line - 1))
    tree.body[0].decorator_list = []
    scope = {**function.__globals__, **callees, "math": _MATH, "_square": np.square}
    exec(compile(ast.fix_missing_locations(tree), inspect.getfile(function), "exec"), scope)
    copy: Callable[..., Any] = scope[function.__name__]
    return copy


@np.errstate(all="ignore")
def run(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Call a translated function on NumPy's floats, which follow IEEE 754 where Python's raise."""
    return _with_floats(function(*_with_floats(arguments, np.float64)), float)


def _with_floats(value: Any, kind: type) -> Any:
    if isinstance(value, tuple | list):
        items = [_with_floats(item, kind) for item in value]
        return getattr(value, "_make", type(value))(items)
    return kind(value) if isinstance(value, float) else value
