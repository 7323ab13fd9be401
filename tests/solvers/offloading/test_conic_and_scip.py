"""The solvers that take the duration as a variable: their statuses, and the repair of answers."""

import types

import numpy as np
import pytest

import jotrd
from jotrd.formulations.offloading import minlp
from jotrd.formulations.offloading.coefficients import Coefficients
from jotrd.solvers.offloading import conic, scip
from jotrd.solvers.offloading.rounding import round_to_feasible
from tests.helpers.support import EXPECTED, case, small


def rounded(scenario, duration_s, shares):
    _, duration_s, relay_s = round_to_feasible(Coefficients(scenario), duration_s, np.array(shares))
    plan = jotrd.judge(scenario, duration_s, relay_s)
    assert plan.feasible
    return plan


def test_a_duration_just_short_of_a_threshold_keeps_its_relay():
    scenario = small(max_power_w=0.005, energy_budget_j=1)
    threshold_s = Coefficients(scenario).threshold_s[0]
    assert rounded(scenario, threshold_s * (1 - 5e-7), [1.0, 0, 0, 0]).broadcast_s == 0


def test_what_a_budget_cuts_off_goes_to_the_solvers_other_relays():
    scenario = small(worst_d2d_gain=1e-3, energy_budget_j=[0.003, 1, 1])
    plan = rounded(scenario, 0.2, [0.9, 0.1, 0, 0])
    assert plan.relay_s[0] < 0.5 * plan.duration_s
    assert plan.broadcast_s == 0
    assert plan.relay_s[2] == 0  # It has room too, but the solver did not choose it.


def test_numerical_noise_is_not_taken_for_a_share():
    plan = rounded(small(energy_budget_j=1), 0.3, [1, 1e-8, 0, 1e-8])
    assert plan.relay_s.tolist() == [plan.duration_s, 0, 0]


def test_conic_is_inaccurate_if_an_interval_is_not_solved(monkeypatch):
    real, failures = conic.solve_continuous, [jotrd.SolverError("no luck")]

    def failing_once(*arguments):
        if failures:
            raise failures.pop()
        return real(*arguments)

    monkeypatch.setattr(conic, "solve_continuous", failing_once)
    assert conic.solve(small()).status == "inaccurate"


@pytest.mark.parametrize(("gap", "status"), [(1e-6, "optimal"), (1e-4, "inaccurate")])
def test_conic_is_optimal_only_near_its_bound(monkeypatch, gap, status):
    real = conic.solve_continuous

    def with_that_gap(*arguments):
        optimum = real(*arguments)
        return optimum._replace(bound=optimum.objective * (1 - gap))

    monkeypatch.setattr(conic, "solve_continuous", with_that_gap)
    assert conic.solve(small()).status == status


def test_conic_is_accurate_at_a_low_rate():
    plan = jotrd.solve(case("low-rate-1"), "conic")
    assert plan.status == "optimal"
    assert plan.cost == pytest.approx(EXPECTED["low-rate-1"], rel=1e-8, abs=0)


def stopping_scip(monkeypatch, reason):
    """Makes SCIP give this reason for stopping, once it has solved the problem."""
    build = minlp.build

    def stopping(coefficients):
        model = build(coefficients)
        names = ("hideOutput", "setParam", "optimize", "getNSols", "getVal")
        methods = {name: getattr(model.solver, name) for name in names}
        return model._replace(solver=types.SimpleNamespace(**methods, getStatus=lambda: reason))

    monkeypatch.setattr(minlp, "build", stopping)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("reason", "status"),
    [("gaplimit", "optimal"), ("timelimit", "time_limit"), ("memlimit", "inaccurate")],
)
def test_scips_reason_for_stopping_becomes_the_status(monkeypatch, reason, status):
    stopping_scip(monkeypatch, reason)
    assert scip.solve(small()).status == status


def test_ctrl_c_inside_scip_is_passed_on(monkeypatch):
    stopping_scip(monkeypatch, "userinterrupt")
    with pytest.raises(KeyboardInterrupt):
        scip.solve(small())
