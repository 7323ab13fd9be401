"""The values of CVXPY expressions at a point, as `.value` gives them: by each atom's `numeric`.

`.value` itself would make NaN of a right answer in two cases. An argument may be a rounding error
outside its function's domain, and an infinite coefficient may multiply a variable that is 0. So the
argument is clipped and the coefficient counts as 0, and each is checked as a constraint of its own.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.add_expr import AddExpression
from cvxpy.atoms.affine.affine_atom import AffAtom
from cvxpy.atoms.affine.binary_operators import DivExpression, MulExpression
from cvxpy.atoms.affine.unary_operators import NegExpression
from cvxpy.atoms.atom import Atom
from cvxpy.expressions.leaf import Leaf

from ..errors import MisstatedError
from .sides import BARRED


class Condition(NamedTuple):
    """A constraint that must hold for an expression to have a value.

    `inside` has the perspectives s f(x / s) in whose f it stands, from the outermost.
    """

    name: str
    constraint: Any
    inside: tuple[Any, ...] = ()


class Expressions:
    """What holds for a problem's expressions at every point: their constants and their domains."""

    def __init__(self) -> None:
        self.constants: dict[int, Any] = {}
        self.domains: dict[int, list[Any]] = {}
        self.stand_ins: dict[int, Any] = {}  # What is evaluated in an expression's place.
        self.inner: dict[int, Expressions] = {}  # Of each perspective's function.
        self._seen: dict[int, Any] = {}  # It keeps each expression alive, so that no id is reused.

    def add(self, expression: Any) -> Iterator[Condition]:
        """Note an expression. It yields each new condition for it to have a value."""
        key = id(expression)
        if key in self._seen:
            return
        self._seen[key] = expression
        if isinstance(expression, Leaf):
            if not isinstance(expression, cp.Variable):
                self.constants[key] = _given_value(expression)
            return
        if not isinstance(expression, Atom):
            return
        for argument in expression.args:
            yield from self.add(argument)
        if all(id(each) in self.constants for each in expression.args):
            self.constants[key] = Values(self, {}).of(expression)
        elif isinstance(expression, MulExpression | DivExpression):
            yield from self._add_product(expression)
        elif (exact := _as_written(expression)) is not expression:
            self.stand_ins[key] = exact
            yield from self.add(exact)
        elif isinstance(expression, cp.perspective):
            inner = Expressions()  # Its variables stand for x / s, so it shares no condition.
            for name, condition, inside in inner.add(expression.f):
                yield Condition(name, condition, (expression, *inside))
            self.inner[key] = inner
        elif not isinstance(expression, AffAtom):
            self.domains[key] = expression._domain()
            name = type(expression).__name__.removesuffix("Approx").replace("Power", "a power")
            for condition in self.domains[key]:
                for side in condition.args:
                    yield from self.add(side)
                yield Condition(f"the domain of {name}", condition)

    def _add_product(self, product: Any) -> Iterator[Condition]:
        is_quotient = isinstance(product, DivExpression)
        for place in (1,) if is_quotient else (0, 1):
            if (factor := self.constants.get(id(product.args[place]))) is None:
                continue
            factor = 1 / dense(factor) if is_quotient else factor
            if np.isfinite(factor.tocoo().data if hasattr(factor, "tocoo") else factor).all():
                continue
            is_finite, other = np.isfinite(dense(factor)), product.args[1 - place]
            times = cp.multiply if is_quotient else type(product)
            order = 1 if place == 0 else -1
            finite = times(*(cp.Constant(np.where(is_finite, dense(factor), 0)), other)[::order])
            barred = times(*(cp.Constant(1.0 * ~is_finite), cp.abs(other))[::order])
            self.stand_ins[id(product)], condition = finite, cp.NonPos(barred)
            yield from self.add(finite)
            yield from self.add(barred)
            yield Condition(BARRED, condition)


class Values:
    """The expressions at one point. Each is worked out once, and only if it is asked for."""

    def __init__(self, expressions: Expressions, variables: Mapping[int, Any]) -> None:
        self._expressions, self._variables = expressions, variables
        self._known = dict(variables)

    def of(self, expression: Any) -> Any:
        """An expression's value, which may be a sparse matrix. It is NaN where there is none."""
        key = id(expression)
        if (value := self._expressions.constants.get(key)) is not None:
            return value
        if key not in self._known:
            try:
                self._known[key] = self._worked_out(
                    self._expressions.stand_ins.get(key, expression)
                )
            except (ValueError, ArithmeticError, AssertionError, cp.SolverError):
                self._known[key] = np.full(expression.shape, np.nan)
        return self._known[key]

    def magnitude(self, expression: Any) -> Any:
        """The sum of the absolute values of its terms."""
        if isinstance(expression, AddExpression | NegExpression):
            return sum(self.magnitude(each) for each in expression.args)
        return np.abs(dense(self.of(expression)))

    def inside(self, perspective: Any) -> "Values":
        """The values within the f of s f(x / s)."""
        scale = self._scale_of(perspective)
        variables = {key: value / scale for key, value in self._variables.items()}
        return Values(self._expressions.inner[id(perspective)], variables)

    def _scale_of(self, perspective: Any) -> float:
        """Its s. At 0 it is defined as a limit, which a very small s stands for."""
        scale, *others = (dense(self.of(each)) for each in perspective.args)
        return float(max(scale.item(), *(1e-15 * np.abs(each).max() for each in others), 1e-300))

    def _worked_out(self, atom: Any) -> Any:
        if isinstance(atom, cp.perspective):  # Its `numeric` takes any s below 1e-8 for 0.
            return np.reshape(
                self._scale_of(atom) * dense(self.inside(atom).of(atom.f)), atom.shape
            )
        if type(atom)._value_impl is not Atom._value_impl:  # It solves a problem of its own.
            return self._own_value(atom)
        if not atom.size:
            return np.zeros(atom.shape)
        arguments = list(map(self.of, atom.args))
        for condition in self._expressions.domains.get(id(atom), ()):
            if isinstance(condition, cp.constraints.Inequality):
                arguments = self._clipped(atom, arguments, *condition.args)
        value = dense(atom.numeric(arguments))
        if isinstance(atom, cp.quad_over_lin) and not dense(arguments[1]).any():
            value = np.where(np.isnan(value), 0.0, value)  # In its cone, 0 / 0 is 0.
        return value.reshape(atom.shape) if value.size == atom.size else value

    def _clipped(self, atom: Any, arguments: list[Any], low: Any, high: Any) -> list[Any]:
        """The arguments, with the one that `low <= high` limits moved inside that limit."""
        is_floor = id(low) in self._expressions.constants
        limited, limit = (high, low) if is_floor else (low, high)
        clip, end = np.maximum if is_floor else np.minimum, dense(self.of(limit)).flat[0]
        while limited.args and not any(limited is each for each in atom.args):
            limited = limited.args[0]  # A geometric mean limits a reshaped argument.
        pairs = zip(atom.args, arguments, strict=True)
        return [clip(dense(value), end) if each is limited else value for each, value in pairs]

    def _own_value(self, expression: Any) -> Any:
        variables = [each for each in expression.variables() if id(each) in self._variables]
        before = [each.value for each in variables]
        try:
            for variable in variables:
                variable.save_value(self._variables[id(variable)])
            return np.asarray(expression.value, dtype=float)
        finally:
            for variable, value in zip(variables, before, strict=True):
                variable.save_value(value)


def dense(value: Any) -> Any:
    """A value, which may be a sparse matrix, as an array."""
    return value.toarray() if hasattr(value, "toarray") else np.asarray(value)


def _as_written(atom: Any) -> Any:
    """CVXPY evaluates these two atoms at fractions near their exponents, unless told not to."""
    if isinstance(atom, cp.PnormApprox) and atom.approx_error:
        return cp.Pnorm(atom.args[0], atom.original_p, atom.axis, atom.keepdims)
    if isinstance(atom, cp.GeoMeanApprox) and atom.approx_error:
        weights = np.zeros(len(atom._keep))
        weights[atom._keep] = atom.p
        return cp.GeoMean(atom.args[0], weights, axis=atom.axis, keepdims=atom.keepdims)
    return atom


def _given_value(leaf: Any) -> Any:
    if (value := leaf.value) is None:
        raise MisstatedError(f"the parameter {leaf.name()} has no value")
    return value if hasattr(value, "toarray") else np.asarray(value)
