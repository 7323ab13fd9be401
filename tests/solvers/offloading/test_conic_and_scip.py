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


def failing(monkeypatch, calls):
    """Makes Clarabel fail on these calls, which count from 0."""
    solved, counter = conic._solved, iter(range(1000))
    monkeypatch.setattr(conic, "_solved", lambda *a: next(counter) not in calls and solved(*a))


def test_conic_tries_other_units_after_a_failure(monkeypatch):
    units, build = [], conic.cone.build
    monkeypatch.setattr(conic.cone, "build", lambda *a: units.append(a[3:]) or build(*a))
    failing(monkeypatch, [0])
    proposal = conic.solve(small())
    assert units[1] != units[0]
    assert proposal.status == "optimal"


def test_conic_is_inaccurate_if_an_interval_is_not_solved(monkeypatch):
    failing(monkeypatch, range(conic._MAX_RESCALINGS))
    assert conic.solve(small()).status == "inaccurate"


def test_conic_is_inaccurate_until_its_units_fit_the_answer(monkeypatch):
    scenario = case("low-rate-1")
    plan = jotrd.solve(scenario, "conic")
    assert plan.status == "optimal"
    assert plan.cost == pytest.approx(EXPECTED["low-rate-1"], rel=1e-5)

    scenario = small(bs_gain=[5e-5, 2e-6, 1e-9], energy_budget_j=0.004)
    assert conic.solve(scenario).status == "optimal"
    monkeypatch.setattr(conic, "_MAX_RESCALINGS", 1)
    assert conic.solve(scenario).status == "inaccurate"


def stopping_scip(monkeypatch, reason):
    """Makes SCIP give this reason for stopping, once it has solved the problem."""
    build = minlp.build

    def stopping(coefficients):
        model = build(coefficients)
        names = ("hideOutput", "setParam", "optimize", "getNSols", "getVal")
        methods = {name: getattr(model.solver, name) for name in names}
        return model._replace(solver=types.SimpleNamespace(**methods, getStatus=lambda: reason))

    monkeypatch.setattr(minlp, "build", stopping)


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
