"""No device relays more than a given share of the content.

The added constraint is z_i <= max_share x.
"""

from typing import Any

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo

from ..offloading.scenarios.scenario import Scenario
from . import paper


def cvxpy_model(scenario: Scenario, duration_s: float, *, max_share: float = 0.5) -> cp.Problem:
    problem = paper.cvxpy_model(scenario, duration_s)
    fair_share = (problem.var_dict["relay_s"] <= max_share * duration_s).set_label("fair_share")
    return cp.Problem(problem.objective, [*problem.constraints, fair_share])


def pyomo_model(scenario: Scenario, duration_s: float, *, max_share: float = 0.5) -> Any:
    m = paper.pyomo_model(scenario, duration_s)
    longest_s = np.full(scenario.devices, max_share * duration_s)
    m.fair_share = pyo.Constraint(
        range(scenario.devices), rule=lambda m, i: m.relay_s[i] <= longest_s[i]
    )
    return m
