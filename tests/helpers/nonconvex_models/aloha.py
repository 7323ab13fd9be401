"""Users of slotted ALOHA choose how often to send, for the least weighted age of information."""

import math

import numpy as np
import pyomo.environ as pyo


def random_data(rng, size):
    return {"weight": 10 ** rng.uniform(-1, 1, size), "slot_s": 1e-3}


def pyomo_model(d):
    users, m = range(len(d["weight"])), pyo.ConcreteModel()
    m.sends = pyo.Var(users, within=pyo.UnitInterval)  # The age has a pole at both ends.
    success = [m.sends[i] * math.prod(1 - m.sends[j] for j in users if j != i) for i in users]
    m.age_s = pyo.Objective(expr=sum(d["weight"][i] * d["slot_s"] / success[i] for i in users))
    return m


def optimum(d):
    """The age is convex in the log-odds, and stationary where each probability is its share."""
    sends = np.full(len(d["weight"]), 1 / len(d["weight"]))
    for _ in range(200):
        ages = d["weight"] * (1 - sends) / sends / np.prod(1 - sends)
        sends = np.sqrt(np.sqrt(ages / ages.sum() * sends**3))
    return d["slot_s"] * ages.sum()
