"""Any CVXPY or Pyomo model, stated again in a way that changes none of its answers.

Variable k becomes `v{k}` and constraint k `row{k}`. A restated model also gives each constraint's
left - right, by its language's own `value`.
"""

import functools
import operator
from typing import NamedTuple

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo
from cvxpy.atoms.affine.add_expr import AddExpression
from pyomo.core import expr as nodes


class Variation(NamedTuple):
    decades: float = 0  # Variables, rows and the objective change units by up to so many.
    moves_terms: bool = False
    bound: float = np.inf  # For each variable that has none, in the units of the original.
    big_m: float = 0  # Each inequality gains M (1 - on), where `on` is a binary that must be 1.
    seed: int = 0


class Restated:
    """`units` has each variable's factor: its value here is its original value times that."""

    def __init__(self, variation):
        self.variation, self.units, self.integers = variation, {}, set()
        self._rng = np.random.default_rng(variation.seed)

    def _factor(self):
        return 10 ** self._rng.uniform(-self.variation.decades, self.variation.decades)

    def _new_variable(self, is_integer):
        name = f"v{len(self.units)}"
        self.units[name] = 1.0 if is_integer else self._factor()
        self.integers |= {name} if is_integer else set()
        return name, self.units[name]

    def _row(self, left, right, is_equality, on, zero=0):
        """A constraint from the lists of terms on its two sides."""
        sides, factor = ([], []), self._factor()
        for side, terms in enumerate((left, right)):
            for term in terms:
                is_moved = self.variation.moves_terms and self._rng.random() < 0.5
                sides[side ^ is_moved].append(-factor * term if is_moved else factor * term)
        left, right = (functools.reduce(operator.add, each or [zero]) for each in sides)
        if is_equality:
            return left == right
        return left <= (right + self.variation.big_m * (1 - on) if self.variation.big_m else right)


class RestatedCvxpy(Restated):
    language = "cvxpy"

    def __init__(self, problem, variation):
        super().__init__(variation)
        self._variables = {}
        self._copies = {id(each): self._variable(each) for each in problem.variables()}
        on, rows = cp.Variable(name="on", boolean=True), []
        for old in problem.constraints:
            sides = [self._copy(each) for each in old.args]
            if isinstance(old, cp.constraints.Inequality | cp.constraints.Equality):
                terms = [e.args if isinstance(e, AddExpression) else [e] for e in sides]
                is_equality = isinstance(old, cp.constraints.Equality)
                rows.append(self._row(*terms, is_equality, on, cp.Constant(0)))
            else:
                rows.append(old.copy(sides))
            rows[-1].set_label(f"row{len(rows)}")
        self._rows = {row.label: row for row in rows}
        objective = type(problem.objective)(self._factor() * self._copy(problem.objective.expr))
        self.model = cp.Problem(objective, [*rows, on >= 1] if variation.big_m else rows)

    def _variable(self, old):
        attributes = {key: value for key, value in old.attributes.items() if value}
        name, unit = self._new_variable("boolean" in attributes or "integer" in attributes)
        if attributes.keys() <= {"nonneg", "bounds"}:
            low, high = attributes.get("bounds", (-np.inf, np.inf))
            low = np.maximum(low, 0 if "nonneg" in attributes else -self.variation.bound)
            ends = low, np.minimum(high, self.variation.bound)
            attributes["bounds"] = [unit * np.broadcast_to(each, old.shape) for each in ends]
        self._variables[name] = cp.Variable(old.shape, name, **attributes)
        return self._variables[name] if unit == 1 else self._variables[name] / unit

    def _copy(self, expression):
        if not expression.variables():
            return expression
        if id(expression) in self._copies:
            return self._copies[id(expression)]
        return expression.copy([self._copy(each) for each in expression.args])

    def excesses(self, values):
        """By label, numbers that are at most 0 where a constraint or a bound holds."""
        found = {}
        for name, variable in self._variables.items():
            variable.save_value(value := np.asarray(values[name]))
            if variable.bounds is not None:
                low, high = variable.bounds
                found[f"bounds of {name}"] = np.append(low - value, value - high)
            if variable.attributes["PSD"]:
                found[f"definiteness of {name}"] = -np.linalg.eigvalsh(value + value.conj().T)
        for label, row in self._rows.items():
            if isinstance(row, cp.constraints.Inequality):
                found[label] = np.ravel(row.expr.value)
            elif isinstance(row, cp.constraints.Equality):
                found[label] = np.append(np.real(row.expr.value), -np.real(row.expr.value))
            elif isinstance(row, cp.constraints.PSD):
                found[label] = -np.linalg.eigvalsh(row.expr.value + row.expr.value.conj().T)
            elif isinstance(row, cp.SOC):
                norms = np.linalg.norm(row.args[1].value, axis=row.axis)
                found[label] = np.ravel(norms - row.args[0].value)
        return found


class RestatedPyomo(Restated):
    language = "pyomo"

    def __init__(self, model, variation):
        super().__init__(variation)
        self.model, self._copies = pyo.ConcreteModel(), {}
        for old in model.component_objects(pyo.Var):
            if len(old):
                self._add_variable(list(old.values()))
        on = pyo.Var(within=pyo.Binary)
        if variation.big_m:
            self.model.on = on
            self.model.is_on = pyo.Constraint(expr=on >= 1)
        self._rows = {}
        for old in model.component_data_objects(pyo.Constraint, active=True):
            sides = [self._terms(each) for each in old.expr.args]
            for k in range(len(sides) - 1):
                label = f"row{len(self._rows) + 1}"
                self._rows[label] = self._row(sides[k], sides[k + 1], old.equality, on)
                self.model.add_component(label, pyo.Constraint(expr=self._rows[label]))
        (old,) = model.component_data_objects(pyo.Objective, active=True)
        cost = self._factor() * sum(self._terms(old.expr))
        self.model.cost = pyo.Objective(expr=cost, sense=old.sense)

    def _add_variable(self, entries):
        name, unit = self._new_variable(not entries[0].is_continuous())
        new, far = pyo.Var(range(len(entries))), self.variation.bound
        self.model.add_component(name, new)
        for old, entry in zip(entries, new.values(), strict=True):
            low, high = (old.value, old.value) if old.fixed else old.bounds
            entry.domain = pyo.Reals if old.is_continuous() else pyo.Integers
            entry.bounds = (
                unit * (-far if low is None else low),
                unit * (far if high is None else high),
            )
            self._copies[id(old)] = entry / unit

    def _terms(self, expression):
        copy = nodes.replace_expressions(expression, self._copies, remove_named_expressions=True)
        return list(copy.args) if isinstance(copy, nodes.SumExpression) else [copy]

    def excesses(self, values):
        found = {}
        for name in self.units:
            entries = list(self.model.component(name).values())
            for entry, value in zip(entries, values[name], strict=True):
                entry.set_value(float(value), skip_validation=True)
            low, high = np.array([each.bounds for each in entries], dtype=float).T
            found[f"bounds of {name}"] = np.append(low - values[name], values[name] - high)
        for label, row in self._rows.items():
            excess = pyo.value(row.args[0]) - pyo.value(row.args[1])
            is_equality = isinstance(row, nodes.EqualityExpression)
            found[label] = np.array([excess, -excess] if is_equality else [excess])
        return found


def restated(model, variation):
    return (RestatedCvxpy if isinstance(model, cp.Problem) else RestatedPyomo)(model, variation)
