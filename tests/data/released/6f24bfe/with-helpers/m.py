from jotrd.formulations.models import paper
from scale import FACTOR


def durations(s):
    return [0.4, 0.9]


def pyomo_model(s, x):
    m = paper.pyomo_model(s, x)
    m.cost.expr *= FACTOR
    return m
