import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import jotrd
from jotrd.comparisons.validation.certificates import bounds as proof
from tests.helpers.support import scenarios, small

# At x = 0.5 s the SNR is 3, so the powers are 3 n / g.
PAIR = jotrd.Scenario(
    name=["a", "b"],
    bs_gain=[1e-5, 1e-6],
    worst_d2d_gain=[1e-4, 1e-5],
    noise_w=1e-6,
    circuit_power_w=0.02,
    bs_weight=3,
    link_weight=5,
)


def test_the_cost_and_its_parts_worked_on_paper():
    plan = jotrd.judge(PAIR, 0.5, [0.4, 0])
    assert plan.bs_cost == pytest.approx(3 * (0.3 * 0.4 + 3 * 0.1 + 0.5))
    assert plan.device_cost == pytest.approx([2 * (0.05 * 0.4 + 0.005), 2 * 0.005])
    assert plan.cost == pytest.approx(2.76 + 0.06 + 2.5)
    assert (plan.link_cost, plan.broadcast_s, plan.rate_bps) == pytest.approx((2.5, 0.1, 2e6))
    assert plan.feasible
    assert plan.violations == []


@pytest.mark.parametrize(
    ("changes", "relay_s", "violation"),
    [
        ({"deadline_s": 0.4}, [0, 0], ("deadline", None, 0.25)),
        ({}, [0.6, 0], ("overlap", None, 0.2)),
        ({}, [-0.1, 0], ("negative_time", "a", 0.2)),
        ({}, [0, 0.1], ("power_limit", "b", 2)),
        (
            {"max_power_w": 0.04, "limit_includes_circuit_power": True},
            [0.1, 0],
            ("power_limit", "a", 0.25),
        ),
        ({"energy_budget_j": 0.02}, [0.4, 0], ("energy_budget", "a", 0.25)),
        ({"energy_budget_j": [1, 0.004]}, [0, 0], ("energy_budget", "b", 0.25)),
    ],
)
def test_each_violation(changes, relay_s, violation):
    plan = jotrd.judge(PAIR.replace(**changes), 0.5, relay_s)
    assert [tuple(each) for each in plan.violations] == [pytest.approx(violation)]
    assert plan.violation == pytest.approx(violation[2])
    assert not plan.feasible


def test_relaying_without_a_link_costs_infinity_and_is_still_json():
    plan = jotrd.judge(small(worst_d2d_gain=0, weight=0), 0.5, [0.1, 0, 0])
    assert (plan.cost, plan.feasible, plan.to_dict()["cost"]) == (math.inf, False, None)


@pytest.mark.slow
@given(scenarios, st.floats(0.7, 2), st.floats(0, 1.2))
def test_the_judge_and_the_independent_checker_agree(scenario, stretch, scale):
    best = jotrd.solve(scenario)
    x, z = best.duration_s * stretch, best.relay_s * stretch * round(scale, 3)
    plan, (cost, violation) = jotrd.judge(scenario, x, z), proof.cost_and_violation(scenario, x, z)
    assert (plan.cost, plan.violation) == pytest.approx((cost, violation), rel=1e-9, abs=1e-12)
