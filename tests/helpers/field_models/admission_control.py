"""Admit as many users as one power budget can bring to their rates. It may admit none."""

import numpy as np
import pyomo.environ as pyo


def random_data(rng, size):
    return {
        "gain": 1e-3 * rng.uniform(100, 900, size) ** -3.5 * rng.exponential(size=size),
        "rate_bps": rng.choice([64e3, 5e5, 1e6], size),
        "band_hz": 180e3,
        "noise_w_per_hz": 4e-20,
        "total_w": 0.5,
    }


def _needed_received_w(d):
    return (2 ** (d["rate_bps"] / d["band_hz"]) - 1) * d["noise_w_per_hz"] * d["band_hz"]


def pyomo_model(d):
    needed_w, users = _needed_received_w(d), range(len(d["gain"]))
    m = pyo.ConcreteModel()
    m.admitted = pyo.Var(users, within=pyo.Binary)
    m.power_w = pyo.Var(users, within=pyo.NonNegativeReals)
    m.rate = pyo.Constraint(
        users, rule=lambda m, i: d["gain"][i] * m.power_w[i] >= needed_w[i] * m.admitted[i]
    )
    m.budget = pyo.Constraint(expr=sum(m.power_w.values()) <= d["total_w"])
    m.served = pyo.Objective(expr=sum(m.admitted.values()), sense=pyo.maximize)
    return m


def _admitted_in(order, d):
    power_w = _needed_received_w(d) / d["gain"]
    admitted = np.zeros(len(order), bool)
    admitted[order] = power_w[order].cumsum() <= d["total_w"]
    return {"admitted": admitted, "power_w": power_w * admitted}


def closed_form(d):
    """Admit those who need the least power first."""
    return _admitted_in(np.argsort(_needed_received_w(d) / d["gain"]), d)


def slip(d):
    """Admit the best channels first, whatever their rates."""
    return _admitted_in(np.argsort(-d["gain"]), d)


def optimum(d):
    return float(closed_form(d)["admitted"].sum())
