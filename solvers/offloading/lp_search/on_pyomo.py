"""The Pyomo model of (P1-Bottom), solved by HiGHS."""

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.contrib.solver.common.results import SolutionStatus
from pyomo.contrib.solver.solvers.highs import Highs

from ....basics.arrays import Floats
from ....basics.errors import SolverError
from ....formulations.offloading.bottom_lp.bottom import HIGHS_OPTIONS, BottomLP
from ....formulations.offloading.bottom_lp.in_pyomo import build


def shares(lp: BottomLP) -> Floats:
    """Solve on a fresh solver: a persistent one slows down, and keeps old values on failure."""
    with PauseGC():  # Collections would walk the growing model again and again.
        model = build(lp, has_variable=lp.eligible)
        results = Highs().solve(
            model,
            solver_options=HIGHS_OPTIONS,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
        )
    if results.solution_status != SolutionStatus.optimal:
        raise SolverError(f"HiGHS stopped: {results.termination_condition.name}")
    variables = list(model.relay_share.values())
    values = results.solution_loader.get_vars(variables)
    found = np.zeros(lp.eligible.shape)
    found[lp.eligible] = [values[variable] for variable in variables]
    return found
