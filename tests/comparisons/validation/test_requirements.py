"""Limits for heuristics, local optima, stated objectives, and formulas for one case."""

import pytest

import jotrd
from jotrd.formulations.offloading.coefficients import Coefficients
from jotrd.testing import assert_optimal
from tests.helpers.support import KINK, case, small

BEST = jotrd.solve(small())
WATER = {"gain": [1.0, 0.5], "weight": [1.0, 1.0], "noise_w": 1.0, "bandwidth_hz": 1.0}
WATER["total_power_w"] = 3.0


def outcome_of(solver, instance=None, **keywords):
    return jotrd.compare(instance or small(), solver, **keywords)[0].outcome


def test_a_limit_holds_for_a_baseline_from_both_sides():
    gap = jotrd.compare(small(), "bs-only")[0].gap
    assert outcome_of("bs-only", max_gap=1.001 * gap) == "baseline"
    assert outcome_of("bs-only", max_gap=0.999 * gap) == "suboptimal"


@pytest.mark.slow
def test_a_limit_on_the_gap_leaves_feasibility_strict():
    def outcome(factor):
        answer = {"power_w": [2 * factor, factor]}
        return outcome_of(lambda _: answer, WATER, model="water-filling", max_gap=0.05)

    assert [outcome(factor) for factor in (0.8, 0.97, 1, 1.001)] == [
        *("suboptimal", "within_limit", "optimal", "infeasible")
    ]


def test_a_limit_on_the_mean_allows_any_single_gap():
    def broadcast(scenario):
        return jotrd.solve(scenario, "bs-only")

    drawn = {"count": 10, "families": ["paper"]}
    (summary,) = jotrd.cross_validate(broadcast, **drawn).summaries()
    assert summary.gap_max > 1.1 * summary.gap_mean
    for solver in (broadcast, "bs-only"):
        assert_optimal(solver, **drawn, max_mean_gap=1.001 * summary.gap_mean)
        with pytest.raises(AssertionError, match=r"the mean gap of .* over the limit"):
            assert_optimal(solver, **drawn, max_mean_gap=0.999 * summary.gap_mean)


def test_a_counterexample_is_still_over_the_limit():
    (found,) = jotrd.cross_validate("bs-only", [small()], max_gap=0.5).counterexamples()
    assert found.result.gap > 0.5
    assert found.result.verdict.startswith("over the limit of 50%")


def test_the_command_applies_the_limits(cli, refused):
    flags = ["compare", KINK, KINK, "--solver", "bs-only", "--strict"]
    assert cli(*flags, "--max-gap", 100).status == cli(*flags, "--max-mean-gap", 100).status == 0
    assert cli(*flags, "--max-gap", 0.01).status == 1
    status, out, _ = cli(*flags, "--max-mean-gap", 0.01)
    assert status == 1
    assert "the mean gap of bs-only" in out
    assert "zero or more" in refused(*flags, "--max-gap", -0.1)
    assert "zero or more" in refused(*flags, "--max-mean-gap", -0.1)


def test_settings_apply_to_every_scenario_and_survive_shrinking():
    budgets = set()

    def broadcast(scenario):
        budgets.update(scenario.energy_budget_j)
        return jotrd.solve(scenario, "bs-only")

    for given in (None, [small()]):
        found = jotrd.cross_validate(broadcast, given, count=5, energy_budget_j=123.456)
        assert found.counterexamples()
    assert budgets == {123.456}
    with pytest.raises(jotrd.InputError, match="belongs to the paper's problem"):
        jotrd.cross_validate(model="water-filling", circuit_power_w=0)


def test_a_local_optimum_passes_and_shows_its_gap():
    scenario = case("circuit-energy-1")
    plan = jotrd.solve(scenario, "fixed-duration", duration_s=Coefficients(scenario).threshold_s[1])
    (row,) = jotrd.compare(scenario, lambda _: plan, local=True)
    assert row.outcome == "locally_optimal"
    assert row.gap > 1e-3


@pytest.mark.slow
def test_the_table_names_the_method_and_counts_local_optima(cli):
    flags = ["--model", "energy-efficiency", "--solver", "energy-efficiency:dinkelbach"]
    status, out, _ = cli("compare", "--random", 2, *flags, "--local", "--strict", "--workers", 1)
    assert status == 0
    assert "local optimum" in out.splitlines()[0]
    assert out.splitlines()[2].split()[2] == "100.0%"
    assert "The reference is by local search." in out


@pytest.mark.parametrize(("duration", "relay"), [(1.01, 1.0), (1.0, 0.999)])
def test_an_answer_with_a_better_one_nearby_is_not_a_local_optimum(duration, relay):
    plan = jotrd.solve(small(), "fixed-duration", duration_s=duration * BEST.duration_s)
    (row,) = jotrd.compare(small(), lambda _: (plan.duration_s, relay * plan.relay_s), local=True)
    assert row.verdict.startswith("not locally optimal")
    assert row.reference.cost < row.cost
    assert outcome_of(lambda _: BEST, local=True) == "optimal"


@pytest.mark.parametrize("key", ["cost", "objective"])
def test_a_stated_objective_is_checked(key):
    def stating(factor):
        return lambda _: BEST.variables | {key: factor * BEST.cost}

    assert outcome_of(stating(1 + 1e-9)) == "optimal"
    assert outcome_of(stating(1 + 1e-5)) == outcome_of(stating(float("nan"))) == "wrong_objective"
    assert f"the stated {key}" in jotrd.solve_batch(jotrd.draw(devices=3), stating(2)).errors[0]


def test_a_wrong_stated_objective_is_shrunk():
    def overstating(scenario):
        plan = jotrd.solve(scenario)
        return plan.variables | {"cost": plan.cost * 1.01}

    (found,) = jotrd.cross_validate(overstating, [small()]).counterexamples()
    assert (found.scenario.devices, found.result.outcome) == (1, "wrong_objective")


def test_instances_to_which_a_formula_does_not_apply_are_counted_apart():
    def for_three(scenario):
        return BEST if scenario.devices == 3 else jotrd.NOT_APPLICABLE

    other = jotrd.draw(devices=2)[0]
    found = jotrd.cross_validate(for_three, [small(), other, other])
    (summary,) = found.summaries()
    assert (found.agrees, summary.scenarios, summary.not_applicable) == (True, 1, 2)
    assert not jotrd.cross_validate(for_three, [other]).agrees
    assert not jotrd.compare(other, for_three).agrees
    with pytest.raises(AssertionError, match="nothing was tested"):
        assert_optimal(for_three, [other])


@pytest.mark.slow
def test_a_run_in_which_a_formula_never_applied_does_not_pass(cli, write):
    write("own.py", "import jotrd\ndef never(s): return jotrd.NOT_APPLICABLE")
    status, out, _ = cli("compare", KINK, "--solver", "own.py:never", "--strict")
    assert status == 1
    assert "never applied" in out


def test_a_baseline_must_be_a_local_optimum_too():
    assert outcome_of("bs-only", local=True) == "suboptimal"
    assert outcome_of("bs-only", small(max_power_w=1e-12), local=True) == "optimal"
