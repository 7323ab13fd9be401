import pytest

import jotrd
from tests.helpers.support import EXPECTED, WITHOUT_CIRCUIT, case, small, some_scenarios


def test_it_finds_the_kink_that_jotrd_misses():
    plan = jotrd.solve(small(), "jotrd-repaired")
    assert plan.cost == pytest.approx(EXPECTED["kink-three-devices"], rel=1e-11)
    assert (plan.case, plan.feasible, plan.broadcast_s) == ("(2, 1) at its kink", True, 0)


@pytest.mark.slow
def test_it_is_optimal_and_differs_from_jotrd_only_at_kinks():
    kinks = 0
    for scenario in some_scenarios(480, families=WITHOUT_CIRCUIT):
        plan = jotrd.solve(scenario, "jotrd-repaired")
        assert plan.feasible
        assert plan.cost == pytest.approx(jotrd.solve(scenario).lower_bound, rel=1e-9, abs=0)
        if "kink" in plan.case:
            kinks += 1
        else:
            assert plan.cost == jotrd.solve(scenario, "jotrd").cost
    assert kinks > 10


@pytest.mark.parametrize(
    "changes",
    [
        {"energy_budget_j": [0.008, 0, 0.01], "receive_power_w": 0},
        {"bs_gain": [5e-5, 1e-18, 1e-18]},
        {"bs_gain": [5e-5, 1e-12, 1e-12], "worst_d2d_gain": 1, "energy_budget_j": [0.0015, 1, 1]},
    ],
    ids=[
        "a relay with no budget",
        "a very costly broadcast",
        "a budget that listening almost empties",
    ],
)
def test_kinks_at_extreme_values(changes):
    scenario = small(max_power_w=10, **changes)
    plan = jotrd.solve(scenario, "jotrd-repaired")
    assert plan.feasible
    assert "kink" in plan.case
    assert plan.cost == pytest.approx(jotrd.solve(scenario).cost, rel=1e-9)


def test_it_never_fails_a_default_comparison_with_circuit_power():
    result = jotrd.compare(case("circuit-limit-1"), ["jotrd-repaired"])[0]
    assert result.verdict.startswith("not applicable")
    assert not result.disagrees
