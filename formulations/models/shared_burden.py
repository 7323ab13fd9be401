"""The cost gains burden_weight sum e_i^2 / E_i, with e_i the energy that i spends relaying."""

import cvxpy as cp
import numpy as np

from ...scenarios.scenario import Scenario
from . import paper


def cvxpy_model(
    scenario: Scenario, duration_s: float, *, burden_weight: float = 10.0
) -> cp.Problem:
    s, f = scenario, paper.powers(scenario, duration_s)
    problem = paper.cvxpy_model(s, duration_s, f)
    relaying_j = cp.multiply(f.relay_w + s.circuit_power_w, problem.var_dict["relay_s"])  # e_i
    # A device with no budget spends nothing, so it has no burden.
    per_joule = np.where(s.energy_budget_j > 0, burden_weight / s.energy_budget_j, 0)
    burden = per_joule @ cp.square(relaying_j)
    return cp.Problem(cp.Minimize(problem.objective.expr + burden), problem.constraints)
