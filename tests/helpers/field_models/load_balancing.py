"""Split each user's traffic among three cells, so that the busiest cell is least loaded."""

import cvxpy as cp
import numpy as np
from scipy.optimize import linprog


def random_data(rng, size):
    return {
        "link_bps": 10 ** rng.uniform(6, 10, (size, 3)),
        "demand_bps": 10 ** rng.uniform(5, 7, size),
    }


def cvxpy_model(d):
    flow = cp.Variable(d["link_bps"].shape, name="flow_bps", nonneg=True)
    load = cp.sum(cp.multiply(flow, 1 / d["link_bps"]), axis=0)
    return cp.Problem(cp.Minimize(cp.max(load)), [flow.sum(axis=1) >= d["demand_bps"]])


def optimum(d):
    """An LP in shares of each demand, with loads in units of a simple plan's load."""
    load = d["demand_bps"][:, None] / d["link_bps"]
    (users, cells), unit = load.shape, load.min(axis=1).sum()
    loads = np.hstack([*map(np.diag, load / unit), -np.ones((cells, 1))])
    shares = np.hstack([np.kron(np.eye(users), np.ones(cells)), np.zeros((users, 1))])
    cost = np.eye(load.size + 1)[-1]
    return unit * linprog(cost, loads, np.zeros(cells), shares, np.ones(users)).fun
