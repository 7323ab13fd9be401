"""Relaying wears a device out, at a cost that is quadratic in the bits that it sends."""

import cvxpy as cp
import numpy as np

from jotrd.formulations.models import paper
from tests.helpers.paper_in_numpy import over_durations, with_penalty

WEAR_PER_BIT_SQUARED = 2e-13


def cvxpy_model(scenario, duration_s):
    problem = paper.cvxpy_model(scenario, duration_s)
    bits = scenario.content_bits / duration_s * problem.var_dict["relay_s"]
    wear = cp.quad_form(bits, WEAR_PER_BIT_SQUARED * np.eye(scenario.devices))
    return problem + cp.Problem(cp.Minimize(wear))


def optimum(s):
    def sending_cost(at):
        wear = WEAR_PER_BIT_SQUARED * (s.content_bits / at.x) ** 2
        return with_penalty(at, lambda z: wear * z**2, lambda slope: slope / wear / 2)

    return over_durations(s, sending_cost)
