"""Solving a model as its own language would, with none of our rewriting or scaling."""

import functools
import logging

import numpy as np

from ...basics.arrays import Floats
from ...basics.errors import describe
from ...formulations.reading.built import BuiltModel

LANGUAGE_NAMES = {"cvxpy": "CVXPY", "pyomo": "Pyomo"}


def native_solution(model: BuiltModel, time_limit_s: float) -> Floats | None:
    """The point that the language finds by itself, if it finds one.

    Its solver often fails on a badly scaled model, which says nothing about our answer. But if the
    solver cannot run at all, a check that the manual promises is missing, and a warning says so.
    """
    solve = _by_pyomo if model.language == "pyomo" else _by_cvxpy
    try:
        if not solve(model, time_limit_s):
            return None
        point = model.current_point()
    except Exception as error:
        _warn_of_no_check(model.language, describe(error).removesuffix(":"))
        return None
    return point if np.isfinite(point).all() else None


@functools.cache  # A study would repeat it for every instance.
def _warn_of_no_check(language: str, cause: str) -> None:
    logging.getLogger("jotrd").warning(
        "%s could not solve the model by itself, so our answer lacks that second check: %s",
        LANGUAGE_NAMES[language],
        cause,
    )


def _by_pyomo(model: BuiltModel, time_limit_s: float) -> bool:
    from pyomo.contrib.solver.solvers.highs import Highs

    results = Highs().solve(
        model.source,
        time_limit=time_limit_s,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    if results.incumbent_objective is None:
        return False
    results.solution_loader.load_vars()
    return True


def _by_cvxpy(model: BuiltModel, time_limit_s: float) -> bool:
    import cvxpy as cp

    from ..programs.on_clarabel import is_panic

    problem = model.source
    if problem.is_mixed_integer() and not problem.is_lp():
        return False  # Neither HiGHS nor Clarabel solves integers together with cones.
    compiled_for = functools.partial(problem.get_problem_data, ignore_dpp=True, solver_opts={})
    try:
        data, chain, inverse = compiled_for("HIGHS" if problem.is_lp() else "CLARABEL")
    except cp.SolverError:  # CVXPY wants a cone even for a nonlinear function of a constant.
        data, chain, inverse = compiled_for("CLARABEL")
    try:
        solution = chain.solve_via_data(problem, data, solver_opts={"time_limit": time_limit_s})
        problem.unpack_results(solution, chain, inverse)
    except BaseException as error:
        if isinstance(error, Exception) or is_panic(error):
            return False
        raise
    return problem.status in cp.settings.SOLUTION_PRESENT
