"""Every registered solver, on the known optima and on random scenarios."""

import pytest

import jotrd
from jotrd.solvers.registry import registered
from jotrd.testing import assert_optimal
from tests.helpers.support import EXPECTED, LP_ROUTES, case, small

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", EXPECTED)
def test_exact(name):
    plan = jotrd.solve(case(name))
    assert plan.feasible
    assert plan.status == "optimal"
    assert plan.cost == pytest.approx(EXPECTED[name], rel=1e-9)
    assert plan.cost * (1 - 1e-9) <= plan.lower_bound <= plan.cost


@pytest.mark.parametrize("name", EXPECTED)
def test_the_independent_routes(name):
    scenario, tolerances = case(name), dict.fromkeys(LP_ROUTES, 1e-11)
    if name != "ties-2":  # Its symmetry costs SCIP 20 s, and ties-1 has ties too.
        tolerances["scip"] = 1e-4
    if not scenario.circuit_power_w.any():
        tolerances["conic"] = 1e-5
    for solver, tolerance in tolerances.items():
        plan = jotrd.solve(scenario, solver)
        assert plan.feasible, solver
        assert plan.cost == pytest.approx(EXPECTED[name], rel=tolerance), solver


@pytest.mark.parametrize("solver", registered())
def test_conformance(solver):
    if solver == "jotrd":  # It is optimal only where budgets are slack and q_i = 0.
        assert_optimal(solver, jotrd.draw(200, devices=10))
    else:
        is_slow = solver.startswith(("pyomo", "cvxpy", "scip"))
        assert_optimal(solver, count=18 if is_slow else 180)


EDGES = {
    "one device": {"bs_gain": [1e-5], "worst_d2d_gain": 0},
    "no helpful device": {"worst_d2d_gain": 1e-7},
    "all alike": {"bs_gain": [1e-5] * 3, "worst_d2d_gain": 1e-3},
    "ties": {"bs_gain": [5e-5, 5e-5, 1e-6], "worst_d2d_gain": 1e-4},
    "no link to a peer": {"worst_d2d_gain": [0, 1e-3, 0]},
    "no link and no weight": {"worst_d2d_gain": [0, 1e-3, 0], "weight": 0},
    "q_i over the limit": {"circuit_power_w": 0.2, "limit_includes_circuit_power": True},
    "zero h_i": {"receive_power_w": 0},
    "zero gamma": {"link_weight": 0},
    "time is free": {"link_weight": 0, "weight": 0, "bs_circuit_power_w": 0},
    "no budget": {"energy_budget_j": [0, 0.01, 0.01], "receive_power_w": 0},
    "no limits": {"energy_budget_j": 1e300, "max_power_w": 1e300, "deadline_s": 1e300},
}


@pytest.mark.parametrize("changes", EDGES.values(), ids=EDGES)
def test_edge_cases_solve_everywhere(changes):
    scenario = small(**changes)
    comparison = jotrd.compare(scenario)
    assert [r for r in comparison if r.disagrees and r.solver != "jotrd"] == []
    assert comparison["jotrd"].plan is not None
    assert jotrd.check(scenario, jotrd.certify(comparison.optimum)).ok
