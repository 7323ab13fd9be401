"""A reward for spreading the content over many relays: the entropy of their shares."""

import cvxpy as cp
import numpy as np
from scipy.special import xlogy

from jotrd.formulations.models import paper
from tests.helpers.paper_in_numpy import over_durations, with_penalty

REWARD = 0.01


def cvxpy_model(scenario, duration_s):
    problem = paper.cvxpy_model(scenario, duration_s)
    entropy = cp.sum(cp.entr(problem.var_dict["relay_s"] / duration_s))
    return cp.Problem(cp.Minimize(problem.objective.expr - REWARD * entropy), problem.constraints)


def optimum(s):
    def sending_cost(at):
        return with_penalty(
            at,
            lambda z: REWARD * xlogy(z / at.x, z / at.x),
            lambda slope: at.x * np.exp(slope * at.x / REWARD - 1),
            lowest_slope=-50 * REWARD / at.x,
        )

    return over_durations(s, sending_cost)
