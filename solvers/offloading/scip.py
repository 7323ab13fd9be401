"""The `scip` solver: the mixed-integer nonlinear model on PySCIPOpt."""

import time

import numpy as np

from ...basics.errors import SolverError, TimeLimitError, positive_number
from ...formulations.answers import Answer, Status
from ...formulations.offloading import minlp
from ...formulations.offloading.coefficients import Coefficients
from ...formulations.offloading.plans.plan import plan_answer
from ...formulations.offloading.scenarios.scenario import Scenario
from ..nonconvex.running_scip import optimise, scip_errors
from .rounding import round_to_feasible

_STATUSES: dict[str, Status] = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "timelimit": "time_limit",
}


def solve(scenario: Scenario, *, time_limit_s: float = 60.0) -> Answer:
    """Solve to a gap of 1e-6. SCIP's bound holds only to its tolerances, so it is not passed on."""
    stop_at = time.monotonic() + positive_number("time_limit_s", time_limit_s)
    coefficients = Coefficients(scenario)
    with scip_errors():
        solver, x, unit_s, share = minlp.build(coefficients)
        reason = optimise(solver, stop_at, gap=1e-6)  # Its constraints hold only to this anyway.

    if not solver.getNSols():
        if reason == "timelimit":
            raise TimeLimitError(f"SCIP had no plan within the limit of {time_limit_s:g} s")
        raise SolverError(f"SCIP found no plan and reports {reason!r}")
    shares = np.zeros(scenario.devices + 1)
    for sender, variable in share.items():
        shares[sender] = solver.getVal(variable)
    _, duration_s, relay_s = round_to_feasible(coefficients, solver.getVal(x) * unit_s, shares)
    return plan_answer(duration_s, relay_s, _STATUSES.get(reason, "inaccurate"))
