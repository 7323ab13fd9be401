"""In Pyomo's GDP: either one device relays the whole content, or the base station broadcasts it."""

import numpy as np
import pyomo.environ as pyo
from pyomo.gdp import Disjunct, Disjunction

from jotrd.formulations.models import paper
from tests.helpers.paper_in_numpy import over_durations


def pyomo_model(scenario, duration_s):
    m = paper.pyomo_model(scenario, duration_s)
    times = [*m.relay_s.values(), m.broadcast_s]
    m.sender = Disjunct(range(len(times)))
    for time_s, sender in zip(times, m.sender.values(), strict=True):
        time_s.setub(duration_s)
        sender.sends_all = pyo.Constraint(expr=time_s == duration_s)
    m.one_sender = Disjunction(expr=list(m.sender.values()))
    pyo.TransformationFactory("gdp.hull").apply_to(m)
    return m


def optimum(s):
    def sending_cost(at):
        return np.where(at.longest_s >= at.x, at.cost_per_s * at.x, np.inf).min(axis=1)

    return over_durations(s, sending_cost)
