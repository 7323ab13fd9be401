"""Each step of the certificate's checker, which must be safe whatever a certificate says."""

import dataclasses

import numpy as np
import pytest

import jotrd
from jotrd.comparisons.validation.certificates import bounds, verifying
from jotrd.formulations.offloading.coefficients import Coefficients
from tests.helpers.support import case, small

SLACK = {"energy_budget_j": 100, "max_power_w": 100}
COUNTED = {"circuit_power_w": 100, "limit_includes_circuit_power": True}


@pytest.mark.parametrize(
    ("changes", "z"),
    [
        ({"deadline_s": 0.25}, [0, 0, 0]),
        ({}, [0.2, 0.2, 0]),
        ({}, [-0.03, 0, 0]),
        ({"max_power_w": 1e-3}, [0.1, 0, 0]),
        (COUNTED, [0.1, 0, 0]),
        ({"energy_budget_j": 0.0031}, [0.1, 0, 0]),
    ],
    ids=["deadline", "content", "negative", "power", "circuit power", "budget"],
)
def test_the_checker_finds_each_broken_constraint_as_the_judge_does(changes, z):
    scenario = small(**(SLACK | changes))
    plan = jotrd.judge(scenario, 0.3, z)
    assert len(plan.violations) == 1
    _, violation = bounds.cost_and_violation(scenario, 0.3, np.array(z, dtype=float))
    assert violation == pytest.approx(plan.violation)


@pytest.mark.parametrize(
    ("intervals", "uncovered_s"),
    [
        ([(0, 0.4), (0.4, 1), (1, 1)], None),
        ([], 0),
        ([(0, 0.4), (0.5, 1), (1, 1)], 0.4),
        ([(0, 0.4), (0.4, 0.3), (0.3, 1), (1, 1)], 0.4),
        ([(0, 0.4), (0.4, 0.4)], 0.4),
        ([(0, 0.4), (0.4, 1)], 1),
    ],
)
def test_the_intervals_must_cover_every_duration_and_end_in_a_point(intervals, uncovered_s):
    low, high = np.reshape(intervals, (-1, 2)).T
    assert bounds.first_uncovered_s(small(), low, high) == uncovered_s


def bound(scenario, low, high, m, mu=0.0):
    columns = np.broadcast_arrays(*(np.array(v, dtype=float, ndmin=1) for v in (low, high, m, mu)))
    return bounds.lower_bounds(scenario, *(column.copy() for column in columns))


@pytest.mark.parametrize(("low", "high"), [(0.15, 0.3), (0.2, 0.5), (0.3, 1)])
def test_the_bound_stays_below_the_dual_function_where_circuit_power_bends_it(low, high):
    s = small(circuit_power_w=0.001, max_power_w=100, energy_budget_j=0.1)
    c = Coefficients(s)
    x = np.linspace(low, high, 400)[:, None]
    u = c.snr(x)
    most_j = (u[0] * c.relay_power_w + s.circuit_power_w + s.receive_power_w) * high
    budget_j = np.minimum(s.energy_budget_j, most_j)
    for m in np.geomspace(c.relay_unit_cost.min(), c.broadcast_unit_cost, 30):
        margin = np.maximum((m - c.relay_unit_cost) * u - c.circuit_cost_per_s, 0)
        y = margin / (u * c.relay_power_w + s.circuit_power_w)
        saving = (y * (budget_j - s.receive_power_w * x)).sum(axis=1, keepdims=True)
        assert bound(s, low, high, m) <= ((m * u + c.cost_per_s) * x - saving).min() + 1e-12


def test_a_certificate_holds_where_the_gains_differ_in_their_last_bit():
    scenario = small(energy_budget_j=1e30, max_power_w=1e30)
    certificate = jotrd.certify(jotrd.solve(scenario))
    gains = {key: getattr(scenario, key) * (1 + 2**-51) for key in ("bs_gain", "worst_d2d_gain")}
    assert jotrd.check(scenario.replace(**gains), certificate).ok


def test_a_relay_that_becomes_eligible_just_past_the_deadline_counts():
    slack = small(max_power_w=0.02, energy_budget_j=1)
    scenario = slack.replace(deadline_s=Coefficients(slack).threshold_s[0] * (1 - 5e-14))
    plan, x = jotrd.solve(scenario), scenario.deadline_s
    assert plan.relay_s[0] == x
    assert bound(scenario, x, x, np.geomspace(0.01, 1, 50)).max() <= plan.cost
    assert jotrd.check(scenario, jotrd.certify(plan), tolerance=1e-9).ok


def test_an_interval_in_which_the_power_overflows_holds_no_plan():
    assert bound(small(), 0, 1e-5, 0.02) == np.inf


def test_an_interval_whose_arithmetic_fails_proves_nothing():
    assert bound(small(circuit_power_w=0.01), 0.2, 0.3, np.nan) == -np.inf


def test_a_large_certificate_is_checked_to_its_last_part(monkeypatch):
    monkeypatch.setattr(verifying, "_VALUES_AT_ONCE", 12)
    certificate = jotrd.certify(jotrd.solve(small()))
    assert jotrd.check(small(), certificate).ok
    certificate["intervals"][-2]["multiplier"] = 1e9
    assert "not proven" in jotrd.check(small(), certificate).reasons[0]


def test_a_certificate_with_no_duration_is_rejected():
    certificate = jotrd.certify(jotrd.solve(small())) | {"duration_s": 0.0}
    assert "duration above zero" in jotrd.check(small(), certificate).reasons[0]


def test_a_plan_is_judged_again_before_it_is_certified():
    plan = jotrd.solve(case("kink-1"))
    assert jotrd.certify(dataclasses.replace(plan, cost=0.0))["cost"] == plan.cost
    with pytest.raises(jotrd.InputError, match="the plan of exact is infeasible"):
        jotrd.certify(dataclasses.replace(plan, relay_s=plan.relay_s * 2))
