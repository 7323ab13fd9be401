"""What each of CVXPY's atoms means, on NumPy arrays whose entries are expressions."""

import functools
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from ..cvxpy.constants import dense
from .expressions import Expression, maximum, minimum
from .functions import FUNCTIONS

Treatment = Callable[..., Any]  # It is given the atom, and an array for each argument.


def _each(function: Callable[..., Expression]) -> Treatment:
    """An atom that works entry by entry, with broadcasting."""
    return lambda _, *arrays: np.frompyfunc(function, len(arrays), 1)(*arrays)


def _reducing(function: Callable[[Any, list[Expression]], Expression]) -> Treatment:
    """An atom that makes one number of all the entries, or of those along its axes."""

    def treatment(atom: Any, array: Any) -> Any:
        axes = range(array.ndim) if atom.axis is None else np.atleast_1d(atom.axis).tolist()
        moved = np.moveaxis(array, axes, range(len(axes)))
        columns = moved.reshape((-1, atom.size), order="F").T
        reduced = np.array([function(atom, list(column)) for column in columns])
        return reduced.reshape(atom.shape, order="F")

    return treatment


def _rearranging(atom: Any, *arrays: Any) -> Any:
    """An atom that only moves entries, and may add zeros. It is applied to their numbers."""
    entries = [entry for array in arrays for entry in array.flat]
    ends = np.cumsum([array.size for array in arrays])
    numbers = [
        np.arange(end - array.size + 1.0, end + 1).reshape(array.shape)
        for array, end in zip(arrays, ends, strict=True)
    ]
    zero = entries[0].graph.constant(0)
    return np.array([zero, *entries])[np.asarray(atom.numeric(numbers)).astype(int)]


def _total(parts: list[Expression]) -> Expression:
    return parts[0].graph.sum(parts)


def _product(parts: list[Expression]) -> Expression:
    return functools.reduce(operator.mul, parts)


def _matrix_product(_: Any, left: Any, right: Any) -> Any:
    return left @ right if left.ndim and right.ndim else left * right


def _norm(atom: Any, parts: list[Expression]) -> Expression:
    p = float(atom.original_p)  # `atom.p` is only a nearby fraction.
    return _total([(abs(part) if p >= 1 else part) ** p for part in parts]) ** (1 / p)


def _geometric_mean(atom: Any, parts: list[Expression]) -> Expression:
    weights = np.array(atom.p, dtype=float)
    return _product(list(np.array(parts)[atom._keep] ** (weights / weights.sum())))


def _quadratic_form(_: Any, x: Any, matrix: Any) -> Expression:
    # Multiplying entry by entry keeps each product of two variables one node.
    pairs = np.outer(np.conj(x), x) * matrix
    return _total(list(pairs.flat)).real


def _quadratic_over_linear(atom: Any, x: Any, y: Any) -> Any:
    return _reducing(
        lambda _, parts: _total([each.squared_modulus() for each in parts]) / y.item()
    )(atom, x)


def _huber(atom: Any, x: Any) -> Any:
    def huber(entry: Expression) -> Expression:
        beyond = maximum([abs(entry) - atom.M.value, entry.graph.constant(0)])
        return entry.squared_modulus() - beyond**2

    return _each(huber)(atom, x)


def _relative_entropy(x: Expression, y: Expression) -> Expression:
    return x.times_log(x) - x.times_log(y)


def _running_maximum(atom: Any, x: Any) -> Any:
    return np.frompyfunc(lambda a, b: maximum([a, b]), 2, 1).accumulate(x, axis=atom.axis)


_REARRANGING = (
    *("index", "special_index", "reshape", "transpose", "Promote", "broadcast_to", "Wrap"),
    *("Hstack", "Vstack", "Concatenate", "diag_vec", "diag_mat", "upper_tri"),
)

# By the name of the atom's class, or of one that it inherits from.
ATOMS: dict[str, Treatment] = {
    **dict.fromkeys(_REARRANGING, _rearranging),
    **{name: _each(function) for name, function in FUNCTIONS.items()},
    "AddExpression": _each(lambda *parts: _total(list(parts))),
    "NegExpression": _each(operator.neg),
    "multiply": _each(operator.mul),
    "DivExpression": _each(operator.truediv),
    "MulExpression": _matrix_product,
    "kron": lambda _, a, b: np.kron(a, b),
    "convolve": lambda _, a, b: np.convolve(a, b),
    "conv": lambda _, a, b: np.convolve(a.ravel(), b.ravel()),
    "Trace": lambda _, x: np.trace(x, axis1=-2, axis2=-1),
    "cumsum": lambda atom, x: np.cumsum(x, axis=atom.axis),
    "cumprod": lambda atom, x: np.cumprod(x, axis=atom.axis),
    "cummax": _running_maximum,
    "real": _each(lambda x: x.real),
    "imag": _each(lambda x: x.imag),
    "conj": _each(Expression.conjugate),
    "Power": lambda atom, x: x ** float(atom.p.value),
    "log1p": _each(lambda x: (x + 1).log()),
    "logistic": _each(lambda x: (x.exp() + 1).log()),
    "xexp": _each(lambda x: x * x.exp()),
    "entr": _each(lambda x: -x.times_log(x)),
    "rel_entr": _each(_relative_entropy),
    "kl_div": _each(lambda x, y: _relative_entropy(x, y) - x + y),
    "one_minus_pos": _each(lambda x: -x + 1),
    "huber": _huber,
    "maximum": _each(lambda *parts: maximum(parts)),
    "minimum": _each(lambda *parts: minimum(parts)),
    "Not": _each(lambda x: -x + 1),
    "And": _each(lambda *parts: minimum(parts)),
    "Or": _each(lambda *parts: maximum(parts)),
    "Xor": _each(lambda *parts: functools.reduce(lambda a, b: abs(a - b), parts)),
    "Sum": _reducing(lambda _, parts: _total(parts)),
    "Prod": _reducing(lambda _, parts: _product(parts)),
    "max": _reducing(lambda _, parts: maximum(parts)),
    "min": _reducing(lambda _, parts: minimum(parts)),
    "norm1": _reducing(lambda _, parts: _total([abs(each) for each in parts])),
    "norm_inf": _reducing(lambda _, parts: maximum([abs(each) for each in parts])),
    "Pnorm": _reducing(_norm),
    "GeoMean": _reducing(_geometric_mean),
    "log_sum_exp": _reducing(lambda _, parts: _total([each.exp() for each in parts]).log()),
    "quad_over_lin": _quadratic_over_linear,
    "gmatmul": lambda atom, x: np.exp(dense(atom.A.value) @ np.log(x)),
    "QuadForm": _quadratic_form,
}
