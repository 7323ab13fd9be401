"""Fronthaul and power for the best worst rate, where a rate is the lesser of two limits."""

import cvxpy as cp
import numpy as np

from tests.helpers.numerics import bisect

BANDWIDTH_HZ, NOISE_W = 1e7, 4e-14


def random_data(rng, size):
    return {
        "gain": 10 ** rng.uniform(-15, -10, size),
        "total_w": 20.0,
        "fronthaul_bps": size * 10 ** rng.uniform(7.3, 8.5),
    }


def cvxpy_model(d):
    n = len(d["gain"])
    power = cp.Variable(n, "power_w", pos=True)
    fronthaul = cp.Variable(n, "fronthaul_bps", pos=True)
    radio = BANDWIDTH_HZ / np.log(2) * cp.log(1 + cp.multiply(d["gain"] / NOISE_W, power))
    constraints = [cp.norm1(power) <= d["total_w"], cp.sum(fronthaul) <= d["fronthaul_bps"]]
    return cp.Problem(cp.Maximize(cp.min(cp.minimum(radio, fronthaul))), constraints)


def optimum(d):
    def is_reachable(rate):
        return (2 ** (rate / BANDWIDTH_HZ) - 1) * np.sum(NOISE_W / d["gain"]) <= d["total_w"]

    return float(bisect(is_reachable, 0.0, d["fronthaul_bps"] / len(d["gain"])))
