"""In Pyomo's GDP, by `gdp.hull`: each task runs on its device, or on a server that it shares."""

import itertools

import numpy as np
import pyomo.environ as pyo
from pyomo.gdp import Disjunction


def random_data(rng, size):
    needed_hz = rng.uniform(5e8, 3e9, size)
    return {
        "needed_hz": needed_hz,
        "local_j": 1e-28 * needed_hz**3 * 1e-3,
        "upload_j": 10 ** rng.uniform(-6, -3.5, size),
        "server_hz": rng.uniform(0.3, 0.8) * needed_hz.sum(),
    }


def pyomo_model(d):
    m, tasks = pyo.ConcreteModel(), range(len(d["needed_hz"]))
    m.share_hz = pyo.Var(tasks, bounds=(0, d["server_hz"]))
    m.energy_j = pyo.Var(tasks, bounds=(0, 1))

    def places(m, i):
        on_device = [m.share_hz[i] == 0, m.energy_j[i] >= d["local_j"][i]]
        on_server = [m.share_hz[i] >= d["needed_hz"][i], m.energy_j[i] >= d["upload_j"][i]]
        return [on_device, on_server]

    m.place = Disjunction(tasks, rule=places)
    m.server = pyo.Constraint(expr=(0, sum(m.share_hz[:]), d["server_hz"]))
    m.energy = pyo.Objective(expr=sum(m.energy_j[:]))
    pyo.TransformationFactory("gdp.hull").apply_to(m)
    return m


def optimum(d):
    offloads = np.array(list(itertools.product((0, 1), repeat=len(d["needed_hz"]))))
    energy_j = offloads @ d["upload_j"] + (1 - offloads) @ d["local_j"]
    return energy_j[offloads @ d["needed_hz"] <= d["server_hz"]].min()
