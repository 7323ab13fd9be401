"""Route traffic over parallel M/M/1 links of gigabits, for the least mean delay of a packet."""

import cvxpy as cp
import numpy as np

from tests.helpers.numerics import bisect_in_logs


def random_data(rng, size):
    capacity_bps = 10 ** rng.uniform(7, 10, size)
    traffic_bps = rng.uniform(0.05, 0.98) * capacity_bps.sum()
    return {"capacity_bps": capacity_bps, "traffic_bps": traffic_bps, "packet_bits": 12000}


def cvxpy_model(d):
    c = d["capacity_bps"]
    flow = cp.Variable(len(c), name="flow_bps", bounds=[0, None])
    queued = cp.sum(cp.multiply(c, cp.inv_pos(c - flow)) - 1)
    delay_s = queued * d["packet_bits"] / d["traffic_bps"]
    return cp.Problem(cp.Minimize(delay_s), [cp.sum(flow) == d["traffic_bps"]])


def optimum(d):
    c = d["capacity_bps"]

    def flow(multiplier):
        return np.maximum(c - np.sqrt(c / multiplier), 0)

    best = flow(bisect_in_logs(lambda each: flow(each).sum() < d["traffic_bps"]))
    return np.sum(best / (c - best)) * d["packet_bits"] / d["traffic_bps"]
