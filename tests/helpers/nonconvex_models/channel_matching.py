"""Each user gets one channel and a power, for the least energy to send its bits in time."""

import itertools

import numpy as np
import pyomo.environ as pyo
from scipy.special import lambertw


def random_data(rng, size):
    gain = 1e-3 * rng.uniform(50, 300, (size, 1)) ** -3.5 * rng.exponential(size=(size, size))
    return {
        "gain": gain,
        "bits": rng.uniform(1e5, 5e5, size),
        "noise_w": 4e-15,
        "band_hz": 1e6,
        "max_w": 0.2,
        "circuit_w": 0.01,
        "deadline_s": 0.08,
    }


def pyomo_model(d):
    users, m = range(len(d["gain"])), pyo.ConcreteModel()
    m.uses = pyo.Var(users, users, within=pyo.Binary)
    m.power_w = pyo.Var(users, bounds=(0, d["max_w"]))
    gain = [sum(d["gain"][i, k] * m.uses[i, k] for k in users) for i in users]
    rate = [d["band_hz"] * pyo.log(1 + gain[i] * m.power_w[i] / d["noise_w"]) for i in users]
    time_s = [d["bits"][i] * np.log(2) / rate[i] for i in users]
    m.one_channel = pyo.Constraint(users, rule=lambda m, i: sum(m.uses[i, :]) == 1)
    m.one_user = pyo.Constraint(users, rule=lambda m, k: sum(m.uses[:, k]) == 1)
    m.in_time = pyo.Constraint(users, rule=lambda m, i: time_s[i] <= d["deadline_s"])
    m.energy_j = pyo.Objective(expr=sum((m.power_w[i] + d["circuit_w"]) * time_s[i] for i in users))
    return m


def optimum(d):
    """Each pair's best power by Lambert's W, and then every matching."""
    floor_w, nats = d["noise_w"] / d["gain"], d["bits"][:, None] * np.log(2) / d["band_hz"]
    least_w = floor_w * np.expm1(nats / d["deadline_s"])
    best_w = floor_w * np.expm1(1 + lambertw((d["circuit_w"] / floor_w - 1) / np.e).real)
    power_w = np.maximum(np.minimum(best_w, d["max_w"]), least_w)
    energy_j = (power_w + d["circuit_w"]) * nats / np.log1p(power_w / floor_w)
    energy_j[least_w > d["max_w"]] = np.inf
    users = range(len(nats))
    least = min(energy_j[users, channels].sum() for channels in itertools.permutations(users))
    return least if least < np.inf else None
