"""Comparing jotrd with CVXPY's own solve on one small model."""

import math
import re
import warnings
from typing import NamedTuple

import cvxpy as cp
import numpy as np

import jotrd
from jotrd.formulations.reading.formulation import Formulation
from jotrd.solvers.any_model.inner_problem import sample_at
from tests.helpers.own_problems import model_of, solved

from .coverage import classes_in

TOLERANCE = 1e-6
_DUAL_TOLERANCE = 1e-3  # An interior-point method finds duals to about the root of its gap.
_NOT_CONVEX_LIMIT_S = 3
_TOO_GENERAL = {"object", "Expression", "Atom", "Constraint", "Variable", "Constant"}

AGREES, REFUSED, MISS = "agrees", "refused by name", "miss"
BEYOND = "solved, where CVXPY fails or is wrong"
NOT_CONVEX, UNPROVED = "not convex, solved", "not convex, out of time"
BOTH_FAIL = "fails in CVXPY too"
OUTCOMES = (AGREES, BEYOND, NOT_CONVEX, UNPROVED, REFUSED, BOTH_FAIL, MISS)


class Result(NamedTuple):
    outcome: str
    detail: str = ""


def check(case):
    """How jotrd does on one model. CVXPY evaluates our answer, even if it finds none itself."""
    with warnings.catch_warnings(action="ignore"):
        try:
            return _convex(case) if case.build().is_dcp() else _not_convex(case)
        except jotrd.InputError as error:
            return Result(_outcome_of_refusal(case, str(error)), str(error))
        except Exception as error:
            return Result(MISS, repr(error))


def _outcome_of_refusal(case, message):
    problem = case.build()
    parts = [problem.objective, *problem.constraints]
    names = {case.name.partition(",")[0]}.union(*map(classes_in, parts)) - _TOO_GENERAL
    is_named = any(re.search(rf"\b{name}\b", message) for name in names)
    if is_named and "Error" not in message:  # The name of an exception shows that we let one pass.
        return REFUSED
    fails = _own_optimum(problem) == math.inf if problem.is_dcp() else not _has_values(problem)
    return BOTH_FAIL if fails else MISS


def _has_values(problem):
    for variable in problem.variables():
        variable.save_value(np.ones(variable.shape))
    try:
        return problem.objective.value is not None and _excess(problem) is not None
    except Exception:
        return False


def _not_convex(case):
    """CVXPY has no solve to compare with, so it only evaluates our answer."""
    ours = solved(case.build, time_limit_s=_NOT_CONVEX_LIMIT_S)
    if fault := _fault_by_cvxpy(case.build(), ours):
        return Result(MISS, fault)
    outcome = {"optimal": NOT_CONVEX, "time_limit": UNPROVED}.get(ours.status, MISS)
    return Result(outcome, f"the status is {ours.status}")


def _convex(case):
    ours, theirs = solved(case.build), case.build()
    if ours.status != "optimal":
        return Result(MISS, f"the status is {ours.status}")
    if fault := _fault_by_cvxpy(case.build(), ours):
        return Result(MISS, fault)
    if case.style == "plain" and (fault := _fault_of_sharing(case)):
        return Result(MISS, fault)
    optimum = _own_optimum(theirs)
    if not _is_close(ours.objective, optimum):
        detail = f"the objective is {ours.objective}, but CVXPY finds {optimum}"
        return Result(BEYOND if ours.objective < optimum else MISS, detail)
    if case.kind == "function" and theirs.constraints and not theirs.is_mixed_integer():
        dual, expected = ours.duals["limit"], theirs.constraints[0].dual_value
        if not np.allclose(dual, expected, rtol=0, atol=_DUAL_TOLERANCE):
            return Result(MISS, f"the dual is {dual}, but CVXPY finds {expected}")
    return Result(AGREES)


def _is_close(one, other):
    return math.isclose(one, other, rel_tol=TOLERANCE)


def _own_optimum(problem):
    """CVXPY's optimum. It is infinite if CVXPY fails, or if its answer has another value."""
    for variable in problem.variables():  # CVXPY ignores these attributes of a complex variable.
        has = variable.attributes
        if has["complex"] and (has["symmetric"] or has["diag"]):
            image = cp.diag(cp.diag(variable)) if has["diag"] else cp.swapaxes(variable, -1, -2)
            problem = cp.Problem(problem.objective, [*problem.constraints, variable == image])
    is_linear = problem.is_mixed_integer() or cp.FiniteSet in map(type, problem.constraints)
    exact = {"mip_rel_gap": 0} if is_linear else {"tol_gap_rel": 1e-10, "tol_feas": 1e-10}
    try:
        problem.solve(cp.HIGHS if is_linear else cp.CLARABEL, ignore_dpp=True, **exact)
        optimum = problem.solution.opt_val
        return optimum if _is_close(optimum, problem.value) and not _excess(problem) else math.inf
    except Exception:
        return math.inf


def _excess(problem):
    """The largest violation at the variables' values, or 0 if that is within the tolerance."""
    largest = max((np.max(np.abs(_residual(each))) for each in problem.constraints), default=0)
    return 0 if largest <= TOLERANCE else largest


def _residual(constraint):
    """CVXPY's residual, but for three cases in which that is wrong or fails."""
    values = [each.value for each in constraint.args]
    match constraint:
        case cp.PSD():  # It constrains the Hermitian part, but leaves out the conjugate here.
            return np.linalg.eigvalsh(values[0] + values[0].conj().swapaxes(-1, -2)).clip(max=0) / 2
        case cp.SOC():  # It drops imaginary parts.
            return cp.SOC(values[0], cp.Constant(np.abs(values[1])), constraint.axis).residual
        case cp.PowConeND(axis=-1):
            return cp.PowConeND(*values, constraint.alpha).residual
    return constraint.residual


def _fault_by_cvxpy(problem, ours):
    """What is wrong with our answer, when CVXPY evaluates it."""
    for variable in problem.variables():
        if variable.name() in ours.variables:
            variable.save_value(np.asarray(ours.variables[variable.name()]))
    if not _is_close(value := problem.objective.value, ours.objective):
        return f"the objective is {ours.objective}, but that answer has the value {value}"
    if excess := _excess(problem):
        return f"the answer breaks a constraint by {excess}"
    return None


def _fault_of_sharing(case):
    """Whether builds that share a compilation, as in a search, differ from a fresh one."""
    model = model_of(case.build, search_range=lambda data: (1, 2))
    shared = Formulation(model, "cvxpy", {})
    *_, last = (sample_at(shared, t).cost for t in (1.0, 1.1, 1.2))
    fresh = sample_at(Formulation(model, "cvxpy", {}), 1.2).cost
    if not _is_close(last, fresh):
        return f"a shared compilation gives {last}, but a fresh one {fresh}"
    return None
