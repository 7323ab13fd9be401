"""TDMA with the largest geometric mean of the throughputs, each capped by its user's demand."""

import cvxpy as cp
import numpy as np

from tests.helpers.numerics import bisect


def random_data(rng, size):
    return {"peak_bps": 10 ** rng.uniform(6, 9, size), "demand_bps": 10 ** rng.uniform(6, 8, size)}


def cvxpy_model(d):
    throughput = cp.Variable(len(d["peak_bps"]), "throughput_bps", bounds=[0, d["demand_bps"]])
    airtime = cp.sum(throughput / d["peak_bps"])
    return cp.Problem(cp.Maximize(cp.geo_mean(throughput)), [airtime <= 1])


def optimum(d):
    wanted = d["demand_bps"] / d["peak_bps"]
    level = bisect(lambda each: np.minimum(wanted, each).sum() < 1, 0.0, 1.0)
    return np.exp(np.log(np.minimum(wanted, level) * d["peak_bps"]).mean())
