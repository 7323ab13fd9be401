"""The content is five packets, and each packet has one sender. A binary matrix assigns them."""

import cvxpy as cp
import numpy as np

from jotrd.formulations.models import paper
from tests.helpers.paper_in_numpy import cheapest_first, over_durations

PACKETS = 5


def cvxpy_model(scenario, duration_s):
    problem = paper.cvxpy_model(scenario, duration_s)
    sends = cp.Variable((scenario.devices, PACKETS), "sends", boolean=True)
    whole_packets = [
        problem.var_dict["relay_s"] == duration_s / PACKETS * cp.sum(sends, axis=1),
        cp.sum(sends, axis=0) <= 1,
    ]
    return cp.Problem(problem.objective, problem.constraints + whole_packets)


def optimum(s):
    def sending_cost(at):
        packets = np.floor(at.longest_s / at.x * PACKETS)
        return cheapest_first(at.cost_per_s * at.x / PACKETS, packets, PACKETS)

    return over_durations(s, sending_cost)
