"""The distribution of symbols with most entropy, under a mean energy of a few picojoules."""

import cvxpy as cp
import numpy as np
from scipy.special import softmax
from scipy.stats import entropy

from tests.helpers.numerics import bisect_in_logs


def random_data(rng, size):
    energy_j = 1e-12 * np.arange(1, 4 * size, 2) ** 2
    return {"energy_j": energy_j, "mean_energy_j": 1e-12 + rng.uniform(0.02, 1.2) * energy_j.mean()}


def cvxpy_model(d):
    p = cp.Variable(d["energy_j"].shape, name="probability")
    constraints = [cp.sum(p) == 1, d["energy_j"] @ p <= d["mean_energy_j"]]
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p)) / np.log(2)), constraints)


def optimum(d):
    energy_j = d["energy_j"]
    multiplier = bisect_in_logs(lambda m: softmax(-m * energy_j) @ energy_j > d["mean_energy_j"])
    return entropy(softmax(-multiplier * energy_j), base=2)
