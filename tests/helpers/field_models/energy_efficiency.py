"""The most bits for a joule, which is concave at each value of the total power."""

import cvxpy as cp
import numpy as np

from tests.helpers.numerics import bisect, unimodal_minimum

BANDWIDTH_HZ, NOISE_W = 1e6, 4e-15


def random_data(rng, size):
    return {
        "gain": 10 ** rng.uniform(-14, -10, size),
        "circuit_w": 10 ** rng.uniform(-2, 1),
        "max_power_w": 0.5,
    }


def search_range(d):
    return 0, d["max_power_w"]


def cvxpy_model(d, total_w):
    power = cp.Variable(len(d["gain"]), name="power_w", nonneg=True)
    rate = BANDWIDTH_HZ * cp.sum(cp.log(NOISE_W + cp.multiply(d["gain"], power)) - np.log(NOISE_W))
    bits_per_j = rate / np.log(2) / (total_w + d["circuit_w"])
    return cp.Problem(cp.Maximize(bits_per_j), [cp.sum(power) <= total_w])


def optimum(d):
    floor_w = NOISE_W / d["gain"]

    def total_w(level_w):
        return np.maximum(level_w - floor_w, 0).sum()

    def bits_per_j(level_w):
        rate = BANDWIDTH_HZ * np.log2(np.maximum(level_w / floor_w, 1)).sum()
        return rate / (total_w(level_w) + d["circuit_w"])

    lowest_w = floor_w.min()
    highest_w = bisect(lambda w: total_w(w) < d["max_power_w"], 0.0, lowest_w + d["max_power_w"])
    return -unimodal_minimum(lambda level_w: -bits_per_j(level_w), lowest_w, highest_w)
