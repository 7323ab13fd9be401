"""A built Pyomo model. Only a linear one has a canonical form."""

import functools
import math
import re
from collections import defaultdict
from collections.abc import Set
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.var import VarData
from pyomo.core.expr import identify_variables
from pyomo.repn import generate_standard_repn

from ....basics.arrays import Floats
from ...programs.program import Program
from ..built import CanonicalForm, Label, Limits, Members, Variable
from ..errors import MisstatedError, UndefinedError
from .ordering import in_order, listed_tuples

# Any other component would change the problem in a way that we would silently ignore.
_UNDERSTOOD = {
    *(pyo.Var, pyo.BooleanVar, pyo.Constraint, pyo.Objective, pyo.Expression, pyo.Block),
    *(pyo.Param, pyo.Set, pyo.SetOf, pyo.RangeSet, pyo.Suffix, pyo.BuildAction, pyo.BuildCheck),
}
# These state nothing by themselves. They go by name, since their packages are slow to import.
_HARMLESS = {"ContinuousSet", "Port"}
_DISCRETISE = "apply Pyomo's transformation dae.finite_difference or dae.collocation first"
_REMEDIES = {
    "Disjunct": "apply Pyomo's transformation gdp.bigm or gdp.hull before returning the model",
    "Disjunction": "apply Pyomo's transformation gdp.bigm or gdp.hull before returning the model",
    "LogicalConstraint": "apply the transformations contrib.logical_to_disjunctive and gdp.bigm",
    "DerivativeVar": _DISCRETISE,
    "Integral": _DISCRETISE,
    "Arc": "apply Pyomo's transformation network.expand_arcs first",
    "SOSConstraint": "state it with binary variables (for a Piecewise, choose pw_repn='INC')",
}


def reader() -> Any:
    """A function that reads the builds of one search."""
    return BuiltPyomo


class BuiltPyomo:
    """The `BuiltModel` of a `ConcreteModel`.

    Attributes:
        objective, constraints: the active ones, entry by entry.
        entries: the variable of each entry of a point.
    """

    language = "pyomo"

    def __init__(self, model: Any, members: Members) -> None:
        devices, self._members = members.names, members
        if not isinstance(model, pyo.Block) or not model.is_constructed():
            raise MisstatedError(f"it returned {type(model).__name__}, not a Pyomo ConcreteModel")
        # One walk serves every kind of component, as each walk takes as long as several rows.
        components: dict[type, list[Any]] = defaultdict(list)
        for component in model.component_objects(active=True):
            components[component.ctype].append(component)
        _refuse_unknown_components(model, components.keys())
        objectives = _active_entries(components[pyo.Objective])
        if len(objectives) != 1:
            raise MisstatedError(f"it has {len(objectives)} active objectives, and needs one")
        self.source, self._devices, self.objective = model, devices, objectives[0]
        self.is_maximised = not self.objective.is_minimizing()

        self.variables: list[Variable] = []
        self.entries: list[Any] = []
        self._column_of: dict[int, int] = {}
        for component in components[pyo.Var]:
            indices, shape = in_order(component, devices)
            columns = np.array([self._column(component[each]) for each in indices], dtype=np.int64)
            name = component.getname(True, relative_to=model)
            is_internal = name.startswith("_") or "._" in name  # As Pyomo's transformations add.
            listed = listed_tuples(component) if len(shape) > 1 else None
            flat = (
                None if listed is None else np.array([self._column(component[k]) for k in listed])
            )
            variable = Variable(None if is_internal else name, columns.reshape(shape), flat=flat)
            self.variables.append(variable)
        self._constraints = components[pyo.Constraint]
        self.constraints = _active_entries(self._constraints)
        self._nonlinear: list[Any] = []
        # Each row is a constraint, and 1 or -1 for its lower or upper side.
        self._rows: list[tuple[Any, float]] = []
        self._program = self._read()
        self.limits = Limits(self._program.lower, self._program.upper, self._program.is_integer)

    @property
    def is_convex(self) -> bool:
        return not self._nonlinear

    @property
    def is_finite(self) -> bool:
        return bool(np.isfinite(np.append(self._program.value, self._program.cost)).all())

    def _column(self, entry: Any) -> int:
        column = self._column_of.setdefault(id(entry), len(self.entries))
        if column == len(self.entries):
            self.entries.append(entry)
        return column

    def _linear(self, component: Any, body: Any) -> tuple[list[int], Any, float]:
        if isinstance(body, VarData):  # Many rows only limit one variable.
            return [self._column(body)], (1.0,), 0.0
        try:
            form = generate_standard_repn(body, quadratic=False)
        except ValueError as error:
            if not re.search("(Max|Min)Expression", str(error)):  # It has no form for these.
                raise
            form = None
        if form is None or not form.is_linear():
            self._nonlinear.append(component)
            for each in identify_variables(body):
                self._column(each)
        if form is None:
            return [], (), 0.0
        return [self._column(each) for each in form.linear_vars], form.linear_coefs, form.constant

    def _read(self) -> Program:
        costly, coefficients, constant = self._linear(self.objective, self.objective.expr)
        rows: list[int] = []
        offsets: list[float] = []
        columns, values, equalities = [], [], []
        self._rows.clear()
        for constraint in self.constraints:
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            used, factors, shift = self._linear(constraint, body)
            is_equality = lower == upper
            for sign, limit in ((1.0, None if is_equality else lower), (-1.0, upper)):
                if limit is not None:
                    rows += [len(offsets)] * len(used)
                    columns += used
                    values += factors
                    offsets.append(sign * (shift - limit))
                    equalities.append(is_equality)
                    self._rows.append((constraint, sign))

        sense = -1.0 if self.is_maximised else 1.0
        cost, row = np.zeros(len(self.entries)), np.array(rows, dtype=np.int64)
        cost[costly] = coefficients
        signs = np.array([sign for _, sign in self._rows])
        lower, upper, is_integer = np.reshape([_limits(each) for each in self.entries], (-1, 3)).T
        return Program(
            cost=sense * cost,
            constant=sense * float(constant),
            lower=lower.astype(np.float64),
            upper=upper.astype(np.float64),
            is_integer=is_integer.astype(bool),
            row=row,
            column=np.array(columns, dtype=np.int64),
            value=np.array(values, dtype=float) * signs[row],
            offset=np.array(offsets, dtype=float),
            is_equality=np.array(equalities, dtype=bool),
        )

    def column_label(self, column: int) -> Label:
        return self.label(self.entries[column])

    def _row_label(self, row: int) -> Label:
        return self.label(self._rows[row][0])

    @functools.cached_property
    def _device_of(self) -> dict[Any, str]:
        """The devices by their variable's indices, which may count from 0 or 1, or be names."""
        if not self._devices:
            return {}
        indices, _ = in_order(self.source.component(self._members.variable), self._devices)
        return dict(zip(indices, self._devices, strict=True))

    def label(self, part: Any) -> Label:
        """The name of an entry of a variable or a constraint."""
        whole = part.parent_component()
        if len(whole) <= len(self._device_of) and set(whole.index_set()) == self._device_of.keys():
            return Label(
                whole.getname(True, relative_to=self.source), self._device_of[part.index()]
            )
        return Label(part.getname(True, relative_to=self.source))

    def canonical_form(self, given: Floats | None = None) -> CanonicalForm:
        if self._nonlinear:
            raise MisstatedError(
                f"{self._nonlinear[0].name} is not linear, but a model with an outer scalar must "
                "be linear at each value of it. A model with its own data may be nonlinear if that "
                "scalar is one of its variables"
            )
        every_row = np.arange(len(self._rows))
        return CanonicalForm(self._program, self._row_label, lambda _: every_row, self._duals)

    def form_holding(self, given: Floats) -> CanonicalForm:
        pairs = zip(self.entries, given.tolist(), strict=True)
        held = [
            (entry, entry.value, new)
            for entry, new in pairs
            if not (entry.fixed or math.isnan(new))
        ]
        try:
            for entry, _, new in held:
                entry.fix(new, skip_validation=True)
            return self.canonical_form()._replace(program=self._read())
        finally:
            for entry, old, _ in held:
                entry.unfix()
                entry.set_value(old, skip_validation=True)

    def _duals(self, duals: Floats) -> dict[str, Any]:
        """A range's dual is that of its upper side less that of its lower side."""
        by_id: dict[int, float] = {}
        for (constraint, _), dual in zip(self._rows, duals.tolist(), strict=True):
            by_id[id(constraint)] = dual - by_id.get(id(constraint), 0.0)
        found = {}
        for whole in self._constraints:
            indices, shape = in_order(whole, self._devices)
            values = [by_id.get(id(whole[each]), 0.0) if each in whole else 0.0 for each in indices]
            array = np.reshape(values, shape) + 0.0
            found[whole.getname(True, relative_to=self.source)] = array if shape else array.item()
        return found

    def current_point(self) -> Floats:
        return np.array([entry.value or 0.0 for entry in self.entries], dtype=float)


def _active_entries(components: list[Any]) -> list[Any]:
    """The active entries of constraints or objectives, once each even if a Reference names them."""
    entries = (entry for component in components for entry in component.values() if entry.active)
    return list({id(entry): entry for entry in entries}.values())


def _refuse_unknown_components(model: Any, kinds: Set[type]) -> None:
    unknown = (kind for kind in kinds - _UNDERSTOOD if kind.__name__ not in _HARMLESS)
    for kind in sorted(unknown, key=lambda kind: kind.__name__):
        for part in model.component_data_objects(kind, active=True):
            remedy = _REMEDIES.get(kind.__name__, "state it with linear constraints")
            raise MisstatedError(
                f"its {kind.__name__} {part.name} cannot be solved as it is; {remedy}"
            )


def _limits(entry: Any) -> tuple[float, float, bool]:
    """A variable's bounds, and whether it is an integer."""
    is_integer = not entry.is_continuous()
    if is_integer and not entry.is_integer():
        raise MisstatedError(f"{entry.name} must be continuous, integer or binary")
    lower, upper = entry.bounds
    lower, upper = -math.inf if lower is None else lower, math.inf if upper is None else upper
    if not entry.fixed:
        return lower, upper, is_integer
    value = entry.value
    if value is None:
        raise MisstatedError(f"{entry.name} is fixed, but has no value")
    rounding = 1e-12 * abs(value)
    if not lower - rounding <= value <= upper + rounding or (is_integer and value % 1):
        kind = "the whole numbers" if is_integer else "its bounds,"
        raise UndefinedError(
            f"{entry.name} is fixed at {value:g}, outside {kind} from {lower:g} to {upper:g}"
        )
    return value, value, is_integer
