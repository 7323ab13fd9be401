"""FDMA uplink: split a band in hertz among users of fixed power, for the weighted sum rate."""

import cvxpy as cp
import numpy as np

from tests.helpers.numerics import bisect_in_logs


def random_data(rng, size):
    return {
        "gain": 10 ** rng.uniform(-14, -9, size),
        "weight": rng.uniform(1, 2, size),
        "power_w": 0.2,
        "noise_w_per_hz": 4e-21,
        "band_hz": 20e6,
    }


def cvxpy_model(d):
    b = cp.Variable(len(d["gain"]), name="bandwidth_hz")
    snr_hz = d["power_w"] * d["gain"] / d["noise_w_per_hz"]
    rate = -(cp.kl_div(b, b + snr_hz) - snr_hz) / np.log(2)
    return cp.Problem(cp.Maximize(d["weight"] @ rate), [cp.sum(b) == d["band_hz"]])


def optimum(d):
    snr_hz = d["power_w"] * d["gain"] / d["noise_w_per_hz"]

    def snr(multiplier):
        return bisect_in_logs(lambda s: d["weight"] * (np.log1p(s) - s / (1 + s)) < multiplier)

    s = snr(bisect_in_logs(lambda each: np.sum(snr_hz / snr(each)) > d["band_hz"], 1e-9, 1e3))
    return d["weight"] @ (snr_hz / s * np.log2(1 + s))
