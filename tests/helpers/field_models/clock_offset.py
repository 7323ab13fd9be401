"""A robust estimate of a clock's offset from nanosecond timestamps. It has no constraints."""

import cvxpy as cp
from scipy.special import huber

from tests.helpers.numerics import unimodal_minimum


def random_data(rng, size):
    error_s = 2e-9 * rng.standard_t(2, 3 * size)
    return {"measured_s": rng.uniform(-1e-6, 1e-6) + error_s, "outlier_s": 3e-9}


def cvxpy_model(d):
    offset = cp.Variable(name="offset_s")
    return cp.Problem(cp.Minimize(cp.sum(cp.huber(d["measured_s"] - offset, d["outlier_s"]))))


def optimum(d):
    measured_s = d["measured_s"]
    return unimodal_minimum(
        lambda offset: 2 * huber(d["outlier_s"], measured_s - offset).sum(),
        measured_s.min(),
        measured_s.max(),
    )
