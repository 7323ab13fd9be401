"""The least total power that gives each link its SINR, written as a geometric program."""

import cvxpy as cp
import numpy as np


def random_data(rng, size):
    distance_m = rng.uniform(200, 900, (size, size))
    np.fill_diagonal(distance_m, rng.uniform(50, 200, size))
    gain = 1e-3 * distance_m**-3.7 * rng.exponential(size=(size, size))
    return {"gain": gain, "noise_w": 4e-14, "target": rng.uniform(1, 5, size)}


def cvxpy_model(d):
    own = np.diag(d["gain"])
    p = cp.Variable(len(own), name="power_w", pos=True)  # It has no upper bound.
    unwanted = d["noise_w"] + (d["gain"] - np.diag(own)) @ p
    return cp.Problem(cp.Minimize(cp.sum(p)), [unwanted / cp.multiply(own, p) <= 1 / d["target"]])


def optimum(d):
    """Every target is met exactly, which is a linear system (Foschini and Miljanic)."""
    own = np.diag(np.diag(d["gain"]))
    p = np.linalg.solve(own / d["target"] - (d["gain"] - own), np.full(len(own), d["noise_w"]))
    return p.sum() if p.min() > 0 else None
