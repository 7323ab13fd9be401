"""A sensor spends microjoules no sooner than it harvests them, and sends as many bits as it can."""

import cvxpy as cp
import numpy as np


def random_data(rng, size):
    harvested_j = 1e-6 * rng.exponential(size=2 * size) * (rng.random(2 * size) < 0.7)
    harvested_j[-1] += 1e-7
    return {"harvested_j": harvested_j, "slot_s": 0.01, "snr_per_w": 10 ** rng.uniform(3, 7)}


def cvxpy_model(d, *, bandwidth_hz=125e3):
    power = cp.Variable(len(d["harvested_j"]), name="power_w", nonneg=True)
    bits = d["slot_s"] * bandwidth_hz * cp.sum(cp.log1p(d["snr_per_w"] * power)) / np.log(2)
    causality = cp.cumsum(power * d["slot_s"]) <= np.cumsum(d["harvested_j"])
    return cp.Problem(cp.Maximize(bits), [causality])


def optimum(d):
    """The power stays level until the slot at which the mean harvest so far is lowest."""
    left_j, bits = d["harvested_j"], 0.0
    while len(left_j):
        mean_j = left_j.cumsum() / np.arange(1, len(left_j) + 1)
        slots = mean_j.argmin() + 1
        snr = d["snr_per_w"] * mean_j.min() / d["slot_s"]
        bits += slots * d["slot_s"] * 125e3 * np.log2(1 + snr)
        left_j = left_j[slots:]
    return bits
