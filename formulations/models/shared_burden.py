"""A quadratic cost spreads the burden of relaying over the devices.

The added cost is burden_weight sum e_i^2 / E_i, where e_i is the energy that device i spends on
relaying, and E_i is its budget.
"""

import cvxpy as cp
import numpy as np

from ..offloading.scenarios.scenario import Scenario
from . import paper


def cvxpy_model(
    scenario: Scenario, duration_s: float, *, burden_weight: float = 10.0
) -> cp.Problem:
    s, needed = scenario, paper.powers(scenario, duration_s)
    problem = paper.cvxpy_model(s, duration_s, needed)
    relaying_j = cp.multiply(needed.relay_w + s.circuit_power_w, problem.var_dict["relay_s"])  # e_i
    # A device with no budget spends nothing, so it has no burden.
    per_joule_squared = np.where(s.energy_budget_j > 0, burden_weight / s.energy_budget_j, 0)
    burden = per_joule_squared @ cp.square(relaying_j)
    return cp.Problem(cp.Minimize(problem.objective.expr + burden), problem.constraints)
