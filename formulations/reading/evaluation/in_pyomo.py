"""Evaluating a point on the user's own Pyomo model, which need not be linear."""

import contextlib
import itertools
import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.core import expr as nodes
from pyomo.core.base.var import VarData
from pyomo.core.expr.numvalue import is_fixed, is_potentially_variable

from ....basics.arrays import Floats
from ..built import Label, Members
from .sides import BARRED, OBJECTIVE, Sides, Wanted, bound_sides

_NEED_NONNEGATIVE = ("sqrt", "log", "log10")


class _Row(NamedTuple):
    """A sum of terms, each a factor times an expression, that is compared with zero."""

    terms: list[tuple[float, Any]]
    owner: Any  # The constraint or the objective that it comes from.
    condition: str = ""  # What it is called, if it is only a condition for the owner's value.


def evaluator(built: Any, members: Members) -> "PyomoEvaluator":
    """It takes from our reading of the model only the order of the variables, and their names."""
    return PyomoEvaluator(built.source, built.entries, built.label)


class PyomoEvaluator:
    """The `Evaluator` of a model whose variables, in the order of a point, are `entries`."""

    def __init__(self, model: Any, entries: Sequence[Any], label: Callable[[Any], Label]) -> None:
        self._entries, self._label = entries, label
        objective = next(model.component_data_objects(pyo.Objective, active=True))
        self._rows: dict[Hashable, list[_Row]] = {
            OBJECTIVE: [_Row(_terms(objective.expr, 1.0), objective)],
            "<=": [],
            "==": [],
        }
        self._conditions: dict[Hashable, list[_Row]] = {}
        for constraint in model.component_data_objects(pyo.Constraint, active=True):
            sides, relation = constraint.expr.args, "<="
            if isinstance(constraint.expr, nodes.EqualityExpression):
                relation = "=="
            for left, right in itertools.pairwise(sides):
                if left is not None and right is not None:
                    row = _Row(_terms(left, 1.0) + _terms(right, -1.0), constraint)
                    self._rows[relation].append(row)
        bounds = [(each.value,) * 2 if each.fixed else each.bounds for each in entries]
        lower, upper = np.array(bounds, dtype=float).reshape(-1, 2).T  # None becomes NaN.
        self._lower, self._upper = np.fmax(lower, -np.inf), np.fmin(upper, np.inf)
        self.is_integer = np.array([not each.is_continuous() for each in entries], dtype=bool)

    def column_label(self, column: int) -> Label:
        return self._label(self._entries[column])

    def sides(self, point: Floats, wanted: Wanted | None = None) -> dict[Hashable, Sides]:
        found = bound_sides(point, self._lower, self._upper, self.column_label)
        with self._at(point):
            for group in (self._rows, self._conditions):  # The rows may reveal conditions.
                for key, rows in list(group.items()):
                    if wanted is None or key in wanted:
                        places = range(len(rows)) if wanted is None else wanted[key].tolist()
                        found[key] = self._sides(key, rows, places)
        return found

    @contextlib.contextmanager
    def _at(self, point: Floats) -> Iterator[None]:
        """A block in which the variables hold the point. Their initial values are put back."""
        before = [each.value for each in self._entries]
        for entry, value in zip(self._entries, point.tolist(), strict=True):
            if not entry.fixed:
                entry._value = value
        try:
            yield
        finally:
            for entry, value in zip(self._entries, before, strict=True):
                entry._value = value

    def _sides(self, key: Hashable, rows: list[_Row], places: Sequence[int]) -> Sides:
        difference, magnitude = np.zeros(len(rows)), np.zeros(len(rows))
        for place in places:
            if place < len(rows):
                terms, owner, _ = rows[place]
                values = [factor * self._value(each, owner) for factor, each in terms]
                difference[place], magnitude[place] = sum(values), sum(map(abs, values))

        def label(place: int) -> Label:
            _, owner, condition = rows[place]
            name, device = self._label(owner)
            return Label(f"{condition} in {name}" if condition else name, device)

        return Sides(difference, magnitude, "==" if key == "==" else "<=", label)

    def _value(self, expression: Any, owner: Any) -> Any:
        if isinstance(expression, float):
            return expression
        if isinstance(expression, VarData):
            return expression.value or 0.0
        with contextlib.suppress(ValueError, ArithmeticError, TypeError):
            # This is `pyo.value`, without its logging of each error.
            if math.isfinite(value := nodes.evaluate_expression(expression)):
                return value
        return self._limit_value(expression, owner)

    def _limit_value(self, node: Any, owner: Any) -> Any:
        """The value where Pyomo gives none, as for the root of -1e-17, or infinity times 0.

        The argument is raised to 0, or the coefficient counts as 0, and that becomes a condition.
        """
        if not is_potentially_variable(node) or not node.is_expression_type():
            return pyo.value(node)
        values = [self._value(each, owner) for each in node.args]
        if isinstance(node, nodes.ProductExpression | nodes.DivisionExpression):
            if isinstance(node, nodes.DivisionExpression):
                values[1] = np.float64(1) / values[1]
            for place in (0, 1):
                if not math.isfinite(values[place]) and is_fixed(node.args[place]):
                    barred = abs(node.args[1 - place])
                    self._conditions[id(node)] = [_Row([(1.0, barred)], owner, BARRED)]
                    return 0.0
            return values[0] * values[1]
        is_power = isinstance(node, nodes.PowExpression)
        if (is_power and values[1] % 1) or node.getname() in _NEED_NONNEGATIVE:
            name = f"the domain of {'a power' if is_power else node.getname()}"
            self._conditions[id(node)] = [_Row(_terms(node.args[0], -1.0), owner, name)]
            values[0] = max(values[0], 0.0)
        if is_power or node.getname() in (*_NEED_NONNEGATIVE, "exp"):
            function = np.float_power if is_power else getattr(np, node.getname())
            return float(function(*values))  # NumPy gives infinity where Python raises an error.
        try:
            return node._apply_operation(values)
        except (ValueError, ArithmeticError):
            return math.nan


def _terms(expression: Any, factor: float) -> list[tuple[float, Any]]:
    """The terms of a sum, through any sums and negations inside it."""
    if isinstance(expression, VarData):
        return [(factor, expression)]
    if not is_potentially_variable(expression):
        return [(factor, float(pyo.value(expression)))]
    if isinstance(expression, nodes.MonomialTermExpression):
        coefficient = float(pyo.value(expression.args[0]))
        if math.isfinite(coefficient):
            return [(factor * coefficient, expression.args[1])]
    elif isinstance(expression, nodes.SumExpression) or expression.is_named_expression_type():
        return [term for each in expression.args for term in _terms(each, factor)]
    elif isinstance(expression, nodes.NegationExpression):
        return _terms(expression.args[0], -factor)
    return [(factor, expression)]
