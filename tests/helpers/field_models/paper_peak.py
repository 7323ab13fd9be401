"""The busiest relay's share of the content is penalised, by the infinity norm."""

import cvxpy as cp
import numpy as np

from tests.helpers.edits import naive_cvxpy
from tests.helpers.numerics import unimodal_minimum
from tests.helpers.paper_in_numpy import cheapest_first, over_durations

PENALTY = 0.3


def cvxpy_model(s, x):
    z, cost, constraints = naive_cvxpy(s, x)
    return cp.Problem(cp.Minimize(cost + PENALTY * cp.norm(z / x, "inf")), constraints)


def optimum(s):
    def sending_cost(at):
        def at_peak(share):
            relay_s = np.minimum(at.longest_s[:, :-1], share[:, None] * at.x)
            return PENALTY * share + cheapest_first(at.cost_per_s, np.hstack([relay_s, at.x]), at.x)

        return unimodal_minimum(at_peak, np.zeros(len(at.x)), np.ones(len(at.x)), steps=55)

    return over_durations(s, sending_cost)
