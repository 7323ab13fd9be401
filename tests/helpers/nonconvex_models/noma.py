"""A NOMA downlink shares its power, for the largest sum rate that gives each user a least rate."""

import numpy as np
import pyomo.environ as pyo


def random_data(rng, size):
    """The users are in rising order of gain. Each cancels the signals of those before it."""
    gain = np.sort(1e-3 * rng.uniform(30, 400, size) ** -3.5 * rng.exponential(size=size))
    return {"gain": gain, "noise_w": 4e-15, "total_w": 1.0, "band_hz": 1e6, "least_bps": 1e6}


def pyomo_model(d):
    users, m = range(len(d["gain"])), pyo.ConcreteModel()
    m.power_w = pyo.Var(users, within=pyo.NonNegativeReals)

    def rate(m, i):
        unwanted = d["gain"][i] * sum(m.power_w[j] for j in users if j > i) + d["noise_w"]
        return d["band_hz"] * pyo.log10(1 + d["gain"][i] * m.power_w[i] / unwanted) / np.log10(2)

    m.rate = pyo.Expression(users, rule=rate)
    m.total = pyo.Constraint(expr=pyo.summation(m.power_w) <= d["total_w"])
    m.least = pyo.Constraint(users, rule=lambda m, i: m.rate[i] >= d["least_bps"])
    m.sum_rate = pyo.Objective(expr=pyo.summation(m.rate), sense=pyo.maximize)
    return m


def optimum(d):
    """Each user but the strongest gets just its least rate, and the strongest the rest."""
    sinr, left_w = 2 ** (d["least_bps"] / d["band_hz"]) - 1, d["total_w"]
    for gain in d["gain"][:-1]:
        left_w -= sinr * (left_w + d["noise_w"] / gain) / (1 + sinr)
    last = left_w * d["gain"][-1] / d["noise_w"]
    others_bps = (len(d["gain"]) - 1) * d["least_bps"]
    return others_bps + d["band_hz"] * np.log2(1 + last) if last >= sinr else None
