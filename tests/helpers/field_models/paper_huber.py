"""Relays are paid by the bit, at a price that rises until a fifth of a megabit and then stays."""

import cvxpy as cp
import numpy as np
from scipy.special import huber

from jotrd.formulations.models import paper
from tests.helpers.paper_in_numpy import over_durations, with_penalty

KNEE_BITS, PAY = 2e5, 3e-13


def cvxpy_model(scenario, duration_s):
    problem = paper.cvxpy_model(scenario, duration_s)
    rate_bps = cp.Parameter(nonneg=True, value=scenario.content_bits / duration_s)
    pay = PAY * cp.sum(cp.huber(rate_bps * problem.var_dict["relay_s"], KNEE_BITS))
    return cp.Problem(problem.objective + cp.Minimize(pay), problem.constraints)


def optimum(s):
    def sending_cost(at):
        rate_bps = s.content_bits / at.x

        def best_time_s(slope):
            bits = slope / (2 * PAY * rate_bps)
            return np.where(bits < KNEE_BITS, bits / rate_bps, np.inf)

        return with_penalty(at, lambda z: 2 * PAY * huber(KNEE_BITS, rate_bps * z), best_time_s)

    return over_durations(s, sending_cost)
