"""Solving a model as its own language would, with none of our rewriting or scaling."""

import contextlib

import numpy as np

from ...basics.arrays import Floats
from ...formulations.reading.built import BuiltModel


def native_solution(model: BuiltModel, time_limit_s: float) -> Floats | None:
    """The point that the language finds by itself, if it finds one."""
    with contextlib.suppress(Exception):  # On a badly scaled model it fails in many ways.
        if model.language == "pyomo":
            from pyomo.contrib.solver.solvers.highs import Highs

            Highs().solve(model.source, time_limit=time_limit_s)
        else:
            problem = model.source
            solver = "HIGHS" if problem.is_lp() or problem.is_mixed_integer() else "CLARABEL"
            problem.solve(solver=solver, time_limit=time_limit_s, ignore_dpp=True)
        point = model.current_point()
        return point if np.isfinite(point).all() else None
    return None
