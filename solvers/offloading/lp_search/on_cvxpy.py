"""The CVXPY model of (P1-Bottom), solved by HiGHS."""

import cvxpy as cp
import numpy as np

from ....basics.arrays import Floats
from ....basics.errors import SolverError
from ....formulations.offloading.bottom_lp.bottom import HIGHS_OPTIONS, BottomLP
from ....formulations.offloading.bottom_lp.in_cvxpy import build


def shares(lp: BottomLP) -> Floats:
    """Build the stacked problem and solve it."""
    model = build(lp)
    try:
        model.problem.solve(solver=cp.HIGHS, **HIGHS_OPTIONS)
    except (cp.SolverError, ValueError) as error:
        raise SolverError(f"CVXPY failed: {error}") from error
    if model.problem.status != cp.OPTIMAL:
        raise SolverError(f"HiGHS stopped: {model.problem.status}")
    return np.asarray(model.relay_share.value)
