"""Pyomo models that are reused, indexed without an order, or made by a transformation."""

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo import dae, network

import jotrd
from jotrd.formulations.reading.formulation import Formulation
from jotrd.solvers.any_model.completing import evaluate
from tests.helpers.own_problems import model_of, solved


def indexed_by(index_set):
    """x[k] is held at the rank of k among the sorted indices, so an array shows its order."""

    def build():
        m = pyo.ConcreteModel()
        m.x = pyo.Var(*index_set(m))
        rank = {index: k for k, index in enumerate(sorted(m.x))}
        m.held = pyo.Constraint(list(rank), rule=lambda m, *k: m.x[k] == rank[k if k[1:] else k[0]])
        m.cost = pyo.Objective(expr=sum(m.x.values()))
        return m

    return build


def named_set(m, **options):
    m.members = pyo.Set(**options)
    return [m.members]


LETTERS = set("abcdefgh")


@pytest.mark.parametrize(
    ("index_set", "expected"),
    [
        (lambda m: [LETTERS], range(8)),
        (lambda m: named_set(m, initialize=LETTERS), range(8)),
        (lambda m: named_set(m, initialize=list("hgfedcba"), ordered=False), range(8)),
        (lambda m: [named_set(m, initialize=LETTERS)[0] - {"a"}], range(7)),
        (lambda m: [["z", "y"], LETTERS], [range(8, 16), range(8)]),
        (lambda m: [list("cab")], [2, 0, 1]),
        (lambda m: [[(1, 2), (0, 2), (0, 1)]], [2, 1, 0]),
        (lambda m: [[(0, 2), (0, 1)]], [[0, 1]]),
    ],
)
def test_a_set_is_in_its_declared_order_or_else_sorted(index_set, expected):
    assert np.array_equal(solved(indexed_by(index_set), "pyomo").variables["x"], expected)


@pytest.mark.parametrize(
    ("index_set", "right", "wrong"),
    [
        (lambda m: [[(0, 2), (0, 1)]], [1, 0], [0, 1]),
        (lambda m: [[(0, 2), (0, 1)]], [[0, 1]], [[1, 0]]),
        (lambda m: [[(1, 1), (0, 0), (1, 0), (0, 1)]], [3, 0, 2, 1], [0, 1, 2, 3]),
        (lambda m: [[0], [2, 1]], [0, 1], [1, 0]),
    ],
)
def test_a_flat_answer_follows_a_list_of_tuples(index_set, right, wrong):
    model = model_of(indexed_by(index_set), "pyomo")
    assert evaluate(model, {}, {"x": right}).violations == []
    assert evaluate(model, {}, {"x": wrong}).violation > 0.1


def draining_battery(transformation=None):
    m = pyo.ConcreteModel()
    m.t = dae.ContinuousSet(bounds=(0, 2))
    m.level, m.drain = pyo.Var(m.t, bounds=(0, None)), pyo.Var(m.t, bounds=(1, 3))
    m.slope = dae.DerivativeVar(m.level)
    m.balance = pyo.Constraint(m.t, rule=lambda m, t: m.slope[t] == -m.drain[t])
    m.used = dae.Integral(m.t, wrt=m.t, rule=lambda m, t: m.drain[t])
    m.cost = pyo.Objective(expr=m.level[0] + m.used)
    return transformed(m, transformation)


def linked_nodes(transformation=None):
    m = pyo.ConcreteModel()
    m.sent, m.received = pyo.Var(), pyo.Var(bounds=(4, 9))
    m.out, m.into = (network.Port(initialize={"bits": each}) for each in (m.sent, m.received))
    m.link = network.Arc(source=m.out, destination=m.into)
    m.cost = pyo.Objective(expr=m.sent)
    return transformed(m, transformation)


def two_of_three(transformation=None):
    m = pyo.ConcreteModel()
    m.on, m.Y = pyo.Var(range(3), within=pyo.Binary), pyo.BooleanVar(range(3))
    for k in m.Y:
        m.Y[k].associate_binary_var(m.on[k])
    m.enough = pyo.LogicalConstraint(expr=pyo.atleast(2, m.Y).land(m.Y[0].implies(~m.Y[1])))
    m.cost = pyo.Objective(expr=m.on[0] + 2 * m.on[1] + 3 * m.on[2])
    return transformed(m, transformation)


def transformed(m, names):
    for name in names.split(" and ") if names else ():
        pyo.TransformationFactory(name).apply_to(m)
    return m


@pytest.mark.parametrize(
    ("build", "advice"),
    [
        (draining_battery, "dae.finite_difference"),
        (draining_battery, "dae.collocation"),
        (linked_nodes, "network.expand_arcs"),
        (two_of_three, "contrib.logical_to_disjunctive and gdp.bigm"),
    ],
)
def test_the_transformation_that_a_refusal_names_makes_the_model_solvable(build, advice):
    with pytest.raises(jotrd.InputError, match=advice):
        solved(build, "pyomo")
    solution = solved(lambda: build(advice), "pyomo")
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(4))


def reused_pyomo_model():
    m = pyo.ConcreteModel()
    m.x = pyo.Var()
    m.cost = pyo.Objective(expr=m.x)

    def build(t):
        m.del_component("floor")
        m.floor = pyo.Constraint(expr=m.x >= t)
        return m

    return build


def shared_cvxpy_parameter():
    floor, x = cp.Parameter(), cp.Variable(name="x")

    def build(t):
        floor.value = t
        return cp.Problem(cp.Minimize(x), [x >= floor])

    return build


@pytest.mark.parametrize(
    ("language", "function"), [("pyomo", reused_pyomo_model), ("cvxpy", shared_cvxpy_parameter)]
)
def test_a_build_is_not_changed_by_a_later_one(language, function):
    model = model_of(function(), language, search_range=lambda data: (0, 9))
    formulation = Formulation(model, language, {})
    low, high = formulation.build(1), formulation.build(5)
    for _ in range(2):
        assert low.evaluate(np.array([4.0])).violation == 0
        assert high.evaluate(np.array([4.0])).violation == pytest.approx(0.2)
