"""In Pyomo Blocks, with mutable Params: a base station's battery, in joules, hour by hour."""

import numpy as np
import pyomo.environ as pyo
from scipy.optimize import linprog

HOUR_S, KWH_J, EFFICIENCY = 3600, 3.6e6, 0.9


def random_data(rng, size):
    return {
        "load_w": rng.uniform(500, 3000, 3 * size),
        "price_per_j": rng.uniform(0.05, 0.4, 3 * size) / KWH_J,
        "battery_j": rng.uniform(1, 10) * KWH_J,
    }


def pyomo_model(d):
    m = pyo.ConcreteModel()
    m.hours = pyo.Set(initialize=range(len(d["load_w"])))
    m.price = pyo.Param(m.hours, initialize=dict(enumerate(d["price_per_j"])), mutable=True)
    m.battery_j = pyo.Param(initialize=0.0, mutable=True)

    @m.Block(m.hours)
    def hour(b, t):
        b.grid_w = pyo.Var(within=pyo.NonNegativeReals)
        b.charge_w = pyo.Var(bounds=(0, 2000))
        b.discharge_w = pyo.Var(bounds=(0, 2000))
        b.stored_j = pyo.Var(bounds=(0, m.battery_j))
        b.balance = pyo.Constraint(expr=b.grid_w + b.discharge_w == d["load_w"][t] + b.charge_w)

    @m.Constraint(m.hours)
    def storage(m, t):
        b, before_j = m.hour[t], m.hour[t - 1].stored_j if t else 0
        return b.stored_j == before_j + HOUR_S * (EFFICIENCY * b.charge_w - b.discharge_w)

    m.bill = pyo.Objective(expr=sum(m.price[t] * HOUR_S * m.hour[t].grid_w for t in m.hours))
    m.battery_j = d["battery_j"]
    return m


def optimum(d):
    """An LP in kilowatt-hours charged and discharged."""
    load, price = d["load_w"] / 1000, d["price_per_j"] * KWH_J
    each, so_far = np.eye(len(load)), np.tri(len(load))
    stored = np.hstack([EFFICIENCY * so_far, -so_far])
    rows = np.vstack([stored, -stored, np.hstack([-each, each])])
    limits = np.r_[np.full(len(load), d["battery_j"] / KWH_J), np.zeros(len(load)), load]
    return price @ load + linprog(np.r_[price, -price], rows, limits, bounds=(0, 2)).fun
