"""A friendly jammer helps a sender against several eavesdroppers, for the largest secrecy rate."""

import numpy as np
import pyomo.environ as pyo

from tests.helpers.nonconvex_models.searching import box_maximum


def random_data(rng, size):
    """A row is a receiver, and the first is the intended one. The second column is the jammer."""
    distance_m = rng.uniform(40, 200, (size, 2))
    distance_m[0] = rng.uniform(30, 80), rng.uniform(100, 300)
    gain = 1e-3 * distance_m**-3.5 * rng.exponential(size=(size, 2))
    return {"gain": gain, "noise_w": 4e-14, "total_w": 0.5, "band_hz": 1e6}


def pyomo_model(d):
    m = pyo.ConcreteModel()
    m.signal_w = pyo.Var(within=pyo.NonNegativeReals)
    m.jamming_w = pyo.Var(within=pyo.NonNegativeReals)
    m.secret_bps = pyo.Var()
    rate = [
        d["band_hz"] * pyo.log(1 + a * m.signal_w / (d["noise_w"] + b * m.jamming_w)) / np.log(2)
        for a, b in d["gain"]
    ]
    m.total = pyo.Constraint(expr=m.signal_w + m.jamming_w <= d["total_w"])
    m.secret = pyo.ConstraintList()
    for overheard in rate[1:]:
        m.secret.add(m.secret_bps <= rate[0] - overheard)
    m.goal = pyo.Objective(expr=m.secret_bps, sense=pyo.maximize)
    return m


def optimum(d):
    """A rate that is positive rises with the signal, so all the power is spent."""

    def secrecy(share):
        jamming_w, (a, b) = d["total_w"] * share, d["gain"].T
        rate = np.log2(1 + a * (d["total_w"] - jamming_w) / (d["noise_w"] + b * jamming_w))
        return d["band_hz"] * (rate[:, 0] - rate[:, 1:].max(axis=1))

    return box_maximum(secrecy, 1)
