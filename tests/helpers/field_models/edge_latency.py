"""In Pyomo: the least latency, an outer scalar, at which a server in hertz serves every task."""

import numpy as np
import pyomo.environ as pyo

from tests.helpers.numerics import bisect


def random_data(rng, size):
    return {
        "cycles": rng.uniform(1e7, 1e9, size),
        "upload_s": rng.uniform(1e-3, 0.1, size),
        "server_hz": 2e10,
    }


def search_range(d):
    return 1e-4, 10.0


def pyomo_model(d, latency_s):
    m = pyo.ConcreteModel()
    m.tasks = pyo.RangeSet(0, len(d["cycles"]) - 1)
    m.frequency_hz = pyo.Var(m.tasks, domain=pyo.NonNegativeReals)

    @m.Constraint(m.tasks)
    def in_time(m, i):
        return (latency_s - d["upload_s"][i]) * m.frequency_hz[i] >= d["cycles"][i]

    m.server = pyo.Constraint(expr=pyo.summation(m.frequency_hz) <= d["server_hz"])
    m.latency = pyo.Objective(expr=latency_s)
    return m


def optimum(d):
    def is_too_soon(latency_s):
        return np.sum(d["cycles"] / (latency_s - d["upload_s"])) > d["server_hz"]

    return float(bisect(is_too_soon, d["upload_s"].max(), 10.0))
