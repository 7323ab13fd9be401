"""Evaluating a point on the user's own `cvxpy.Problem`."""

import functools
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy import constraints as kinds
from scipy.special import rel_entr

from ....basics.arrays import Floats
from ..built import Label, Members, Variable, entry_label
from ..errors import MisstatedError
from .cvxpy_values import Condition, Expressions, Values, dense
from .sides import OBJECTIVE, Sides, Wanted, bound_sides


def evaluator(built: Any, members: Members) -> "CvxpyEvaluator":
    """It takes from our reading of the problem only the places of the variables in a point."""
    return CvxpyEvaluator(built.source, built.originals, built.variables, members)


class CvxpyEvaluator:
    """The `Evaluator` of a problem, whose variables `originals` have the places of `variables`."""

    def __init__(
        self,
        problem: Any,
        originals: Sequence[Any],
        variables: Sequence[Variable],
        members: Members,
    ) -> None:
        self._variables, self._members = list(zip(originals, variables, strict=True)), members
        self._expressions, self._objective = Expressions(), problem.objective.args[0]
        self._constraints: dict[Hashable, Condition] = {}
        self._add_conditions(OBJECTIVE, "the objective", [self._objective])
        for place, constraint in enumerate(problem.constraints):
            self._add(place, str(constraint.label or f"constraint {place + 1}"), constraint)

        size = sum(len(each.all_columns) for each in variables)
        self._lower, self._upper = np.full(size, -np.inf), np.full(size, np.inf)
        self.is_integer = np.zeros(size, dtype=bool)
        for number, (original, variable) in enumerate(self._variables):
            self._add_bounds(original, variable)
            for what, constraint in _matrix_attributes(original):
                self._add((what, number), f"{what} of {original.name()}", constraint)

    def _add(self, key: Hashable, name: str, constraint: Any) -> None:
        self._constraints[key] = Condition(name, constraint)
        self._add_conditions(key, name, constraint.args)
        for number, argument in enumerate(_nonnegative_arguments(constraint)):
            self._constraints[key, "sign", number] = Condition(name, cp.NonNeg(argument))

    def _add_conditions(self, key: Hashable, owner: str, expressions: Sequence[Any]) -> None:
        found = [condition for each in expressions for condition in self._expressions.add(each)]
        for number, each in enumerate(found):
            self._constraints[key, "domain", number] = each._replace(name=f"{each.name} in {owner}")

    def _add_bounds(self, original: Any, variable: Variable) -> None:
        """Read the attributes that limit each entry by itself."""
        has, shape = original.attributes, original.shape
        low, high = (dense(getattr(each, "value", each)) for each in has["bounds"] or _NO_BOUNDS)
        low = np.maximum(low, 0) if has["nonneg"] or has["pos"] else low
        high = np.minimum(high, 0) if has["nonpos"] or has["neg"] else high
        if has["boolean"] or has["integer"]:
            is_binary = _marked(shape, has["boolean"], original.boolean_idx)
            is_whole = _marked(shape, has["integer"], original.integer_idx)
            low = np.where(is_binary, np.maximum(low, 0), low)
            high = np.where(is_binary, np.minimum(high, 1), high)
            self.is_integer[variable.columns] = is_binary | is_whole
        self._lower[variable.columns], self._upper[variable.columns] = low, high

        zeros = [variable.columns] if has["imag"] else []
        if has["diag"] or original.sparse_idx is not None:
            is_free = np.broadcast_to(np.eye(shape[-1], dtype=bool), shape) if has["diag"] else None
            is_free = _marked(shape, None, original.sparse_idx) if is_free is None else is_free
            parts = variable.columns, variable.imaginary
            zeros += [each[~is_free] for each in parts if each is not None]
        for columns in zeros:
            self._lower[columns] = self._upper[columns] = 0

    def column_label(self, column: int) -> Label:
        name, columns, *_ = next(each for _, each in self._variables if column in each.all_columns)
        entry = (column - int(columns.min())) % columns.size
        return entry_label(name or "an unnamed variable", columns.shape, entry, self._members)

    def sides(self, point: Floats, wanted: Wanted | None = None) -> dict[Hashable, Sides]:
        at_point = {id(own): np.asarray(each.value(point)) for own, each in self._variables}
        values = Values(self._expressions, at_point)
        found = bound_sides(point, self._lower, self._upper, self.column_label)
        if wanted is None or OBJECTIVE in wanted:
            value, size = dense(values.of(self._objective)).real, values.magnitude(self._objective)
            found[OBJECTIVE] = self._flattened("the objective", value, size, "==")
        for key, (name, constraint, inside) in self._constraints.items():
            if wanted is None or key in wanted:
                own_values = functools.reduce(Values.inside, inside, values)
                found[key] = self._flattened(name, *_compared(constraint, own_values))
        return found

    def _flattened(self, name: str, difference: Any, magnitude: Any, relation: Any) -> Sides:
        shape = difference.shape
        if np.shape(magnitude) != shape:
            magnitude = np.broadcast_to(magnitude, shape)
        if relation == "<<":
            stack = (-1, *shape[-2:])
            label = functools.partial(entry_label, name, shape[:-2], members=self._members)
            arrays = [np.reshape(each, stack, order="F") for each in (difference, magnitude)]
        else:
            label = functools.partial(entry_label, name, shape, members=self._members)
            arrays = [np.ravel(each, order="F") for each in (difference, magnitude)]
        return Sides(arrays[0], arrays[1], relation, label)


_NO_BOUNDS = (-np.inf, np.inf)


def _marked(shape: tuple[int, ...], attribute: Any, indices: Any) -> Any:
    """The entries that an attribute applies to: all if it is True, or else those at `indices`."""
    marks = np.full(shape, attribute is True)
    if attribute is not True and len(indices):
        np.atleast_1d(marks)[tuple(indices)] = True
    return marks


def _matrix_attributes(variable: Any) -> Iterator[tuple[str, Any]]:
    has = variable.attributes
    if has["hermitian"] or has["symmetric"] or has["PSD"] or has["NSD"]:
        mirrored = cp.swapaxes(variable, -2, -1)
        is_hermitian = variable.is_complex() and not has["symmetric"]
        yield "symmetry", variable == (cp.conj(mirrored) if is_hermitian else mirrored)
    if has["PSD"] or has["NSD"]:
        yield "definiteness", kinds.PSD(variable if has["PSD"] else -variable)


def _nonnegative_arguments(constraint: Any) -> list[Any]:
    """The arguments of a cone whose signs `_compared` takes for granted."""
    match constraint:
        case kinds.ExpCone():
            return list(constraint.args[1:])
        case kinds.PowCone3D() | kinds.PowConeND():
            return list(constraint.args[:-1])
    return []


def _compared(constraint: Any, values: Values) -> tuple[Any, Any, str]:
    """A constraint's left - right, the magnitude of its terms, and its relation."""
    arguments = [dense(values.of(each)) for each in constraint.args]
    match constraint:
        case kinds.Inequality() | kinds.Equality():
            left, right = arguments
        case kinds.NonPos() | kinds.Zero():
            left, right = arguments[0], 0.0
        case kinds.NonNeg():
            left, right = 0.0, arguments[0]
        case kinds.PSD():
            hermitian = (arguments[0] + arguments[0].conj().swapaxes(-1, -2)) / 2
            return -hermitian, values.magnitude(constraint.args[0]), "<<"
        case _:
            left, right = _cone_sides(constraint, arguments)
            relation = "==" if isinstance(constraint, kinds.FiniteSet) else "<="
            return np.asarray(left - right), np.abs(left) + np.abs(right), relation
    is_equality = isinstance(constraint, kinds.Equality | kinds.Zero)
    difference = np.where(left == right, 0.0, left - right)  # An infinite side may meet itself.
    magnitude = sum(values.magnitude(each) for each in constraint.args)
    return difference if is_equality else difference.real, magnitude, "==" if is_equality else "<="


def _cone_sides(constraint: Any, arguments: list[Any]) -> tuple[Any, Any]:
    """Two sides that a cone or a set compares. CVXPY's own residuals solve a problem for that."""
    match constraint:
        case kinds.SOC():
            axis = constraint.axis if arguments[1].ndim > 1 else None
            return np.linalg.norm(np.atleast_1d(arguments[1]), axis=axis), arguments[0]
        case kinds.ExpCone():
            # y exp(x / y) <= z, or x <= y log(z / y): whichever stays finite as y falls to 0.
            x, y, z = arguments[0], *(np.maximum(each, 0) for each in arguments[1:])
            growth = np.where(y > 0, y * np.exp(x / y), 0)
            return np.where(x > 0, x, growth), np.where(x > 0, -rel_entr(y, z), z)
        case kinds.PowCone3D():
            x, y = (np.maximum(each, 0) for each in arguments[:2])
            alpha = np.reshape(constraint.alpha.value, x.shape if constraint.alpha.size > 1 else ())
            return np.abs(arguments[2]), x**alpha * y ** (1 - alpha)
        case kinds.PowConeND():
            powers = np.maximum(arguments[0], 0) ** constraint.alpha.value
            return np.abs(arguments[1]), powers.prod(constraint.axis if powers.ndim > 1 else None)
        case kinds.FiniteSet():
            value, allowed = arguments[0], np.ravel(arguments[1])
            return value, allowed[np.abs(value[..., None] - allowed).argmin(axis=-1)]
    raise MisstatedError(f"CVXPY's {type(constraint).__name__} constraint is not supported")
