"""In Pyomo, with sets of names: each device pair reuses one channel, for least interference."""

import pyomo.environ as pyo
from scipy.optimize import linear_sum_assignment


def random_data(rng, size):
    return {"interference_w": 10 ** rng.uniform(-16, -9, (size, size + 1))}


def pyomo_model(d):
    pairs = {f"pair {i}": i for i in range(d["interference_w"].shape[0])}
    channels = {f"RB{k}": k for k in range(d["interference_w"].shape[1])}
    m = pyo.ConcreteModel()
    m.P, m.C = pyo.Set(initialize=list(pairs)), pyo.Set(initialize=list(channels))
    m.caused = pyo.Param(
        m.P, m.C, initialize=lambda _, p, c: d["interference_w"][pairs[p], channels[c]]
    )
    m.reuses = pyo.Var(m.P, m.C, within=pyo.Binary)
    m.served = pyo.Constraint(m.P, rule=lambda m, p: sum(m.reuses[p, :]) == 1)
    m.exclusive = pyo.Constraint(m.C, rule=lambda m, c: sum(m.reuses[:, c]) <= 1)
    m.total = pyo.Objective(expr=pyo.sum_product(m.caused, m.reuses))
    return m


def optimum(d):
    return d["interference_w"][linear_sum_assignment(d["interference_w"])].sum()
