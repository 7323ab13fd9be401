"""The highest SINR of the weakest of some interfering links, as a minimum of ratios."""

import cvxpy as cp
import numpy as np

from jotrd.formulations.models.max_min_sinr import random_data  # noqa: F401
from tests.helpers.shipped_problems import max_min_sinr_optimum as optimum  # noqa: F401


def cvxpy_model(d):
    own = np.diag(d["gain"])
    p = cp.Variable(len(own), name="power_w", nonneg=True)
    sinr = cp.multiply(own, p) / (d["noise_w"] + (d["gain"] - np.diag(own)) @ p)
    return cp.Problem(cp.Maximize(cp.min(sinr)), [cp.norm_inf(p) <= d["max_power_w"]])
