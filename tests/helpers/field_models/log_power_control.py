"""Power control as a geometric program, written by hand in logarithms with `log_sum_exp`."""

import cvxpy as cp
import numpy as np


def random_data(rng, size):
    gain = 10 ** rng.uniform(-14, -12, (size, size))
    np.fill_diagonal(gain, 10 ** rng.uniform(-10, -8, size))
    return {"gain": gain, "target": rng.uniform(1, 10, size), "noise_w": 1e-13}


def cvxpy_model(d):
    log_gain = np.log(d["gain"])
    y = cp.Variable(len(log_gain), name="log_power")
    constraints = []
    for i in range(len(log_gain)):
        unwanted = [log_gain[i, j] + y[j] for j in range(len(log_gain)) if j != i]
        log_unwanted = cp.log_sum_exp(cp.hstack([*unwanted, np.log(d["noise_w"])]))
        constraints.append(log_gain[i, i] + y[i] - log_unwanted >= np.log(d["target"][i]))
    return cp.Problem(cp.Minimize(cp.sum(cp.exp(y))), constraints)


def optimum(d):
    balance = np.diag(np.diag(d["gain"]) * (1 + 1 / d["target"])) - d["gain"]
    return np.linalg.solve(balance, np.full(len(balance), d["noise_w"])).sum()
