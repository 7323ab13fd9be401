"""A Pyomo model as matrices."""

from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from ...scenarios.scenario import Scenario
from ..programs.program import Program
from .faults import MisstatedError
from .statement import Label, Statement, wrong_size

_UNDERSTOOD = {
    *(pyo.Var, pyo.Constraint, pyo.Objective, pyo.Expression, pyo.Block),
    *(pyo.Param, pyo.Set, pyo.SetOf, pyo.RangeSet, pyo.Suffix, pyo.BuildAction, pyo.BuildCheck),
}


def statement(model: Any, scenario: Scenario) -> Statement:
    """The active constraints and objective, with `relay_s` in the first columns."""
    if not isinstance(model, pyo.Block) or not model.is_constructed():
        raise MisstatedError(f"it returned {type(model).__name__}, not a Pyomo ConcreteModel")
    for kind in model.collect_ctypes(active=True) - _UNDERSTOOD:
        if not issubclass(kind, pyo.Block) or kind.__name__ == "Disjunct":
            raise MisstatedError(f"it has a {kind.__name__}; state that with linear constraints")
    relay_s = _relay_variables(model, scenario)
    variables = list(relay_s.values())
    column_of = {id(variable): k for k, variable in enumerate(variables)}

    def linear(component: Any, body: Any) -> tuple[list[int], Any, float]:
        form = generate_standard_repn(body, quadratic=False)
        if not form.is_linear():
            raise MisstatedError(
                f"{component.name} is not linear, and HiGHS solves only linear Pyomo models; "
                "write a convex one as cvxpy_model"
            )
        for variable in form.linear_vars:
            if column_of.setdefault(id(variable), len(variables)) == len(variables):
                variables.append(variable)
        return [column_of[id(v)] for v in form.linear_vars], form.linear_coefs, form.constant

    objective = _objective(model)
    priced, prices, constant = linear(objective, objective.expr)
    constraints = list(model.component_data_objects(pyo.Constraint, active=True))
    rows: list[int] = []
    columns, values, limits = [], [], []
    for row, constraint in enumerate(constraints):
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        used, coefficients, shift = linear(constraint, body)
        rows += [row] * len(used)
        columns += used
        values += coefficients
        limits.append(_interval(lower, upper, shift))

    cost = np.zeros(len(variables))
    cost[priced] = prices
    bounds = [_interval(*((v.value,) * 2 if v.fixed else v.bounds)) for v in variables]
    program = Program(
        cost=cost,
        constant=float(constant),
        lower=np.array([lower for lower, _ in bounds], dtype=float),
        upper=np.array([upper for _, upper in bounds], dtype=float),
        integer=np.array([_is_integer(variable) for variable in variables]),
        row=np.array(rows, dtype=np.int64),
        column=np.array(columns, dtype=np.int64),
        value=np.array(values, dtype=float),
        row_lower=np.array([lower for lower, _ in limits], dtype=float),
        row_upper=np.array([upper for _, upper in limits], dtype=float),
    )
    device_of = {index: device for device, index in enumerate(relay_s)}
    return Statement(
        program,
        np.arange(scenario.devices),
        # The model is passed along because its parts hold only weak references to it.
        lambda: _labels(model, constraints, device_of),
        lambda: _labels(model, variables, device_of),
    )


def _interval(lower: Any, upper: Any, shift: float = 0.0) -> tuple[float, float]:
    return -np.inf if lower is None else lower - shift, np.inf if upper is None else upper - shift


def _is_integer(variable: Any) -> bool:
    if not variable.is_continuous() and not variable.is_integer():
        raise MisstatedError(f"{variable.name} must be continuous, integer or binary")
    return bool(variable.is_integer())


def _relay_variables(model: Any, scenario: Scenario) -> dict[Any, Any]:
    """`relay_s` by index, in the devices' order. Its index is their names, or counts them."""
    relay_s = model.component("relay_s")
    if relay_s is None or relay_s.ctype is not pyo.Var:
        raise MisstatedError("it has no variable relay_s, with a relay time for each device")
    indices = list(relay_s.index_set())
    if len(indices) != scenario.devices:
        raise wrong_size(len(indices), scenario.devices)
    if set(indices) == set(scenario.name):
        indices = list(scenario.name)
    elif all(isinstance(index, int | np.integer) for index in indices):
        indices.sort()
    return {index: relay_s[index] for index in indices}


def _objective(model: Any) -> Any:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise MisstatedError(f"it has {len(objectives)} active objectives, and needs one")
    if not objectives[0].is_minimizing():
        raise MisstatedError("its objective is maximised; minimise the whole system cost")
    return objectives[0]


def _labels(model: Any, parts: list[Any], device_of: dict[Any, int]) -> list[Label]:
    whole = {id(part.parent_component()): part.parent_component() for part in parts}
    by_device = {key for key, each in whole.items() if set(each.index_set()) == device_of.keys()}
    return [
        Label(part.parent_component().getname(True, relative_to=model), device_of[part.index()])
        if id(part.parent_component()) in by_device
        else Label(part.getname(True, relative_to=model))
        for part in parts
    ]
