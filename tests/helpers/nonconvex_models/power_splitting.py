"""Receivers split their signal between decoding and harvesting, for the least power sent."""

import numpy as np
import pyomo.environ as pyo


def random_data(rng, size):
    return {
        "gain": 1e-3 * rng.uniform(2, 8, size) ** -2.5,
        "antenna_noise_w": 1e-10,
        "decoder_noise_w": 1e-8,
        "harvest_w": 10 ** rng.uniform(-7, -5),
        "target": 10 ** rng.uniform(0, 2),
    }


def pyomo_model(d):
    users, m = range(len(d["gain"])), pyo.ConcreteModel()
    m.power_w = pyo.Var(users, within=pyo.NonNegativeReals)
    m.split = pyo.Var(users, bounds=(0, 1))

    def decoded(m, i):
        noise_w = d["antenna_noise_w"] + d["decoder_noise_w"] / m.split[i]
        return d["gain"][i] * m.power_w[i] / noise_w >= d["target"]

    def harvested(m, i):
        received_w = d["gain"][i] * m.power_w[i] + d["antenna_noise_w"]
        return 0.5 * (1 - m.split[i]) * received_w >= d["harvest_w"]

    m.decoded = pyo.Constraint(users, rule=decoded)
    m.harvested = pyo.Constraint(users, rule=harvested)
    m.total = pyo.Objective(expr=pyo.summation(m.power_w))
    return m


def optimum(d):
    """Both limits bind, so the received power r solves a / (r - b) + c / (r + n) = 1."""
    n, a, c = d["antenna_noise_w"], d["target"] * d["decoder_noise_w"], 2 * d["harvest_w"]
    b = d["target"] * n
    half = (a + b + c - n) / 2
    return (half + np.sqrt(half**2 + b * n + a * n - b * c)) * (1 / d["gain"]).sum()
