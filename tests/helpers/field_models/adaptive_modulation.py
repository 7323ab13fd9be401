"""In Pyomo's Piecewise: the rate is an S-shaped function of the received power, in picowatts."""

import itertools

import numpy as np
import pyomo.environ as pyo

RECEIVED_W, RATE_BPS = [0, 1e-12, 3e-12, 2e-11], [0, 1e5, 8e6, 2e7]


def random_data(rng, size):
    gain = 10 ** rng.uniform(-11, -9, size)
    return {"gain": gain, "total_w": rng.uniform(0.02, 0.6) * np.sum(RECEIVED_W[-1] / gain)}


def pyomo_model(d):
    m, users = pyo.ConcreteModel(), range(len(d["gain"]))
    m.power_w = pyo.Var(users, bounds=lambda _, i: (0, RECEIVED_W[-1] / d["gain"][i]))
    m.rate_bps = pyo.Var(users)
    m.link = pyo.Piecewise(
        users,
        m.rate_bps,
        m.power_w,
        pw_pts={i: [each / d["gain"][i] for each in RECEIVED_W] for i in users},
        f_rule=dict.fromkeys(users, RATE_BPS),
        pw_constr_type="EQ",
        pw_repn="INC",
    )
    m.budget = pyo.Constraint(expr=pyo.quicksum(m.power_w.values()) <= d["total_w"])
    m.sum_rate = pyo.Objective(expr=pyo.quicksum(m.rate_bps.values()), sense=pyo.maximize)
    return m


def optimum(d):
    """At a vertex, all users but one are at breakpoints, and that one takes the power left."""
    gain, best = d["gain"], 0.0
    choices = np.array(list(itertools.product(range(len(RATE_BPS)), repeat=len(gain) - 1)))
    for last in range(len(gain)):
        left_w = d["total_w"] - np.take(RECEIVED_W, choices) @ (1 / np.delete(gain, last))
        rate = np.take(RATE_BPS, choices).sum(1) + np.interp(
            left_w * gain[last], RECEIVED_W, RATE_BPS
        )
        best = max(best, rate[left_w >= 0].max())
    return best
