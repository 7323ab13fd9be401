"""A CVXPY problem as matrices."""

from dataclasses import replace
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from ...scenarios.parameters import Floats
from ...scenarios.scenario import Scenario
from ..programs.program import Cone, Curved, Program
from .faults import MisstatedError
from .statement import Label, Statement, wrong_size


def statement(problem: Any, scenario: Scenario) -> Statement:
    """The data that CVXPY would hand to HiGHS or, if the problem is not linear, to Clarabel."""
    _refuse_if_unfit(problem, scenario)
    is_linear = problem.is_lp()
    if problem.is_mixed_integer() and not is_linear:
        raise MisstatedError("it has integer variables, so it must be linear")
    data, _, inverses = problem.get_problem_data(cp.HIGHS if is_linear else cp.CLARABEL)
    dims, stuffed, size = data["dims"], data[cp.settings.PARAM_PROB], len(data["c"])

    def bounds(key: str, none: float) -> Floats:
        return np.full(size, none) if data.get(key) is None else np.array(data[key], dtype=float)

    lower, upper = bounds("lower_bounds", -np.inf), bounds("upper_bounds", np.inf)
    binary, integer = data.get("bool_vars_idx", []), np.zeros(size, dtype=bool)
    lower[binary], upper[binary] = lower[binary].clip(min=0), upper[binary].clip(max=1)
    integer[[*binary, *data.get("int_vars_idx", [])]] = True

    rows, matrix = dims.zero + dims.nonneg, data["A"].tocsc()
    column = np.repeat(np.arange(size), np.diff(matrix.indptr))
    is_row, limit = matrix.indices < rows, np.array(data["b"][:rows], dtype=float)
    program = Program(
        cost=np.array(data["c"], dtype=float),
        constant=float(inverses[-1][cp.settings.OFFSET]),
        lower=lower,
        upper=upper,
        integer=integer,
        row=matrix.indices[is_row].astype(np.int64),
        column=column[is_row],
        value=matrix.data[is_row],
        row_lower=np.where(np.arange(rows) < dims.zero, limit, -np.inf),
        row_upper=limit,
    )
    if not is_linear:
        program = replace(program, curved=_curved(data, rows))
        program = _with_bounds_restored(program, _row_labels(problem, stuffed, scenario)[:rows])
    relay_s = next(each for each in stuffed.variables if each.name() == "relay_s")
    return Statement(
        program,
        stuffed.var_id_to_col[relay_s.id] + np.arange(scenario.devices),
        lambda: _row_labels(problem, stuffed, scenario)[:rows],
        lambda: _column_labels(stuffed, scenario),
    )


def _refuse_if_unfit(problem: Any, scenario: Scenario) -> None:
    if not isinstance(problem, cp.Problem):
        raise MisstatedError(f"it returned {type(problem).__name__}, not a cvxpy.Problem")
    named = [each for each in problem.variables() if each.name() == "relay_s"]
    if len(named) != 1:
        raise MisstatedError(
            f"it has {len(named) or 'no'} variables named relay_s, and needs one: "
            'cp.Variable(scenario.devices, "relay_s")'
        )
    if named[0].size != scenario.devices:
        raise wrong_size(named[0].size, scenario.devices)
    if not isinstance(problem.objective, cp.Minimize):
        raise MisstatedError("its objective is maximised; minimise the whole system cost")
    if not problem.is_dcp():
        faults = [_name(c, k) for k, c in enumerate(problem.constraints) if not c.is_dcp()]
        part = faults[0] if problem.objective.is_dcp() else "the objective"
        raise MisstatedError(f"{part} is not convex, by CVXPY's DCP rules")


def _curved(data: dict[str, Any], rows: int) -> Curved:
    dims, size = data["dims"], len(data["c"])
    if dims.psd or dims.pnd:
        raise MisstatedError("semidefinite and generalised power cones are not supported")
    cones = [
        *(Cone("second-order", int(length)) for length in dims.soc),
        *[Cone("exponential", 3)] * dims.exp,
        *(Cone("power", 3, float(exponent)) for exponent in dims.p3d),
    ]
    hessian = sparse.csr_array(data.get("P", (size, size)))
    return Curved(hessian, sparse.csr_array(data["A"])[rows:], data["b"][rows:], cones)


_IMPLIED = Label("a definition that CVXPY derived")


def _with_bounds_restored(program: Program, labels: list[Label]) -> Program:
    """For Clarabel, CVXPY writes a variable's bounds as rows of its own."""
    p = program
    is_derived = np.array([label is _IMPLIED for label in labels], dtype=bool)
    is_bound = is_derived & (p.row_lengths == 1) & (p.row_lower < p.row_upper)
    moved = is_bound[p.row] & (p.value != 0)
    limit, column = p.row_upper[p.row[moved]] / p.value[moved], p.column[moved]
    lower, upper, is_upper = p.lower.copy(), p.upper.copy(), p.value[moved] > 0
    np.minimum.at(upper, column[is_upper], limit[is_upper])
    np.maximum.at(lower, column[~is_upper], limit[~is_upper] + 0.0)
    row_upper = p.row_upper.copy()
    row_upper[p.row[moved]] = np.inf
    value = np.where(moved, 0, p.value)
    return replace(p, lower=lower, upper=upper, value=value, row_upper=row_upper)


def _name(constraint: Any, place: int) -> str:
    return str(constraint.label or f"constraint {place + 1}")


def _each(name: str, size: int, scenario: Scenario) -> list[Label]:
    if size == scenario.devices > 1 or name == "relay_s":
        return [Label(name, device) for device in range(size)]
    return [Label(name if size == 1 else f"{name}[{k}]") for k in range(size)]


def _row_labels(problem: Any, stuffed: Any, scenario: Scenario) -> list[Label]:
    names = {each.id: _name(each, place) for place, each in enumerate(problem.constraints)}
    return [
        label
        for each in stuffed.constraints
        for label in (
            _each(names[each.id], each.size, scenario)
            if each.id in names
            else [_IMPLIED] * each.size
        )
    ]


def _column_labels(stuffed: Any, scenario: Scenario) -> list[Label]:
    in_order = sorted(stuffed.variables, key=lambda each: stuffed.var_id_to_col[each.id])
    return [label for each in in_order for label in _each(each.name(), each.size, scenario)]
