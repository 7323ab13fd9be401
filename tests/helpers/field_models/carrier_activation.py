"""Switch carriers on, by a big M, to reach a rate with the least radiated and circuit power."""

import cvxpy as cp
import numpy as np

from tests.helpers.numerics import bisect_in_logs

BANDWIDTH_HZ, NOISE_W, BIG_M = 5e6, 2e-14, 1e6


def random_data(rng, size):
    return {
        "gain": 10 ** rng.uniform(-13, -11, size),
        "circuit_w": 10 ** rng.uniform(-2, 0),
        "rate_bps": rng.uniform(1e7, 1e8),
    }


def cvxpy_model(d):
    n = len(d["gain"])
    power, on = cp.Variable(n, name="power_w"), cp.Variable(n, name="on", boolean=True)
    rate = sum(BANDWIDTH_HZ * cp.log(1 + g * power[i] / NOISE_W) for i, g in enumerate(d["gain"]))
    constraints = [rate / np.log(2) >= d["rate_bps"], power >= 0, power <= BIG_M * on]
    return cp.Problem(cp.Minimize(cp.sum(power + d["circuit_w"] * on)), constraints)


def optimum(d):
    """The best k carriers are on, for some k, and they are filled to one level."""

    def total_w(floor_w):
        level_w = bisect_in_logs(
            lambda each: BANDWIDTH_HZ * np.log2(np.maximum(each / floor_w, 1)).sum() < d["rate_bps"]
        )
        return np.sum(np.maximum(level_w - floor_w, 0) + d["circuit_w"])

    floors_w = np.sort(NOISE_W / d["gain"])
    return min(total_w(floors_w[: k + 1]) for k in range(len(floors_w)))
