"""Formulas for the inner problem, compared at a fixed duration or outer scalar."""

import shlex

import numpy as np
import pytest

import jotrd
from jotrd.comparisons.problems.choosing import problem_of
from jotrd.comparisons.problems.fixing import at_value
from jotrd.comparisons.problems.offloading.paper import PAPER
from jotrd.formulations.offloading.coefficients import Coefficients
from tests.helpers.support import KINK, small, some_scenarios

SLOTS = """
import cvxpy as cp
import numpy as np

def random_data(rng, size):
    return {"demand": rng.uniform(1, 2, size)}

def search_range(data):
    return 1.0, 10.0

def cvxpy_model(data, period):
    rate = cp.Variable(len(data["demand"]), name="rate")
    limits = [rate * period >= data["demand"], rate <= 1]
    return cp.Problem(cp.Minimize(cp.sum(rate) + period), limits)
"""


def cheapest_first(s, duration_s, *, ignores_power_limit=False):
    """Proposition 1, from the paper's quantities."""
    snr = np.expm1(s.content_bits * np.log(2) / s.bandwidth_hz / duration_s)
    power_w = snr * s.noise_w / s.worst_d2d_gain
    station = s.bs_weight * snr * s.noise_w / s.bs_gain
    price, left_s, relay_s = station + s.weight * power_w, duration_s, np.zeros(s.devices)
    for i in np.argsort(price):
        if price[i] < station.max() and (ignores_power_limit or power_w[i] <= s.max_power_w[i]):
            spare_j = s.energy_budget_j[i] - s.receive_power_w[i] * duration_s
            relay_s[i] = min(left_s, max(spare_j, 0) / power_w[i])
            left_s -= relay_s[i]
    return relay_s


def without_the_power_limit(s, duration_s):
    return cheapest_first(s, duration_s, ignores_power_limit=True)


def outcome_of(function, instance=None, at=0.3, **keywords):
    return jotrd.compare(instance or small(), function, at=at, **keywords)[0].outcome


def test_a_right_step_passes_although_its_duration_is_not_the_best():
    assert outcome_of(cheapest_first) == "optimal"
    assert outcome_of(lambda s, x: {"relay_s": cheapest_first(s, x)}) == "optimal"
    assert outcome_of(lambda s, x: 0.9999 * cheapest_first(s, x)) == "suboptimal"
    assert outcome_of(lambda s, x: 1.0001 * cheapest_first(s, x)) == "infeasible"


@pytest.mark.slow
def test_the_built_in_routes_agree_on_every_family():
    found = jotrd.cross_validate(count=60, at="random", workers=1)
    assert [each.solver for each in found.summaries()] == ["highs", "pyomo", "cvxpy", "greedy"]
    assert [each.optimal_share for each in found.summaries()] == [1, 1, 1, 1]


def test_the_name_of_a_search_stands_for_its_inner_solver():
    assert outcome_of("greedy-grid") == outcome_of("highs-bounded") == "optimal"


def test_random_values_span_the_range_and_lie_either_side_of_thresholds():
    fixed, sides, shares = at_value(PAPER, "random").fixed, set(), []
    for scenario in some_scenarios(100):
        value, paper = fixed.value_on(scenario), Coefficients(scenario)
        assert value == fixed.value_on(scenario.replace())
        offsets = value / paper.threshold_s - 1
        sides |= set(np.sign(offsets[np.abs(offsets) < 2e-6]))
        shares.append(value / paper.longest_s)
    assert sides == {-1, 1}
    assert min(shares) < 0.05 < 0.9 < max(shares) <= 1


def test_under_a_variant_few_random_values_are_past_the_energy_budgets():
    problem = problem_of("fair-share")
    scenario = small(deadline_s=1e3, energy_budget_j=0.01)
    values = [at_value(problem, "random", seed).fixed.value_on(scenario) for seed in range(200)]
    assert 0 < np.mean(np.array(values) > 1.001 * Coefficients(scenario).longest_s) < 0.15


def test_a_wrong_step_is_shrunk_at_one_value():
    settings = {"count": 30, "at": "random", "families": ["paper"], "circuit_power_w": 0}
    jotrd.testing.assert_optimal(cheapest_first, **settings)
    (found,) = jotrd.cross_validate(without_the_power_limit, **settings).counterexamples()
    assert found.scenario.devices == 2
    assert outcome_of(without_the_power_limit, found.scenario, found.at) == "infeasible"
    assert f"(at duration_s = {found.at:.9g})" in found.result.verdict


@pytest.mark.slow
def test_a_saved_counterexample_repeats_its_value(cli, write, tmp_path):
    write("own.py", "def nobody(s, x): return [0] * s.devices")
    flags = ["--solver", "own.py:nobody", "--at", "random", "--save", "out", "--max-saved", 1]
    assert cli("compare", "--random", 8, "--workers", 1, "--strict", *flags).status == 1
    (saved,) = (tmp_path / "out").iterdir()
    (command,) = [line for line in saved.read_text().splitlines() if "jotrd compare" in line]
    (row,) = cli(*shlex.split(command.removeprefix("# jotrd")), "--json").json["results"]
    assert row["at"] == row["duration_s"]
    assert row["verdict"] in saved.read_text()


@pytest.mark.parametrize(
    ("returned", "words"),
    [
        ({"duration_s": 0.2, "relay_s": [0, 0, 0]}, "duration_s = 0.2, which is fixed at 0.3"),
        ({"duration_s": 0.3}, "not relay_s at the given duration_s"),
        ({"relay": [0, 0, 0]}, "a plan has duration_s and relay_s"),
        (None, "nothing is feasible"),
    ],
)
def test_an_answer_that_does_not_fit_fails(returned, words):
    (row,) = jotrd.compare(small(), lambda s, x: returned, at=0.3)
    assert row.outcome == "failed"
    assert words in row.verdict


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([KINK, "--at", 50], "three-devices.toml: duration_s = 50 is out of range"),
        ([KINK, "--at", 0], "must be above 0"),
        ([KINK, "--at", "soon"], "--at must be a number or 'random', not 'soon'"),
        ([KINK, "--at", "nan"], "--at must be a number or 'random'"),
        ([KINK, "--at", 0.3, "--solver", "jotrd"], "chooses duration_s itself"),
        ([KINK, "--at", 0.3, "--local"], "does not go with --at"),
        (["--random", 2, "--at", 1, "--model", "water-filling"], "water-filling has none"),
    ],
)
def test_bad_input_is_refused(refused, arguments, words):
    assert words in refused("compare", *arguments)


def test_random_instances_are_skipped_where_the_value_is_out_of_range(cli):
    flags = ["--random", 3, "--solver", "greedy", "--workers", 1, "--at", 0.3]
    assert cli("compare", *flags, "--family", "paper").status == 0
    status, _, err = cli("compare", *flags, "--deadline-s", 0.2)
    assert status == 2
    assert "duration_s = 0.3 is out of range" in err


@pytest.mark.slow
def test_under_a_variant_the_model_decides():
    rows = jotrd.compare(small(), at=0.3, model="fair-share")
    assert [row.outcome for row in rows] == ["optimal"] * (len(rows) - 1) + ["blind"]
    assert outcome_of(cheapest_first, model="paper") == "optimal"
    assert outcome_of(cheapest_first, model="fair-share") == "infeasible"


@pytest.mark.slow
def test_a_model_with_its_own_data_is_compared_at_its_outer_scalar(write):
    model, data = write("slots.py", SLOTS), {"demand": [1.0, 2.0]}

    def outcome(function):
        return outcome_of(function, data, at=4, model=model)

    assert outcome(lambda d, period: d["demand"] / period) == "optimal"
    assert outcome(lambda d, period: {"rate": 1.001 * d["demand"] / period}) == "suboptimal"
    assert outcome(lambda d, period: {"rate": d["demand"] / 4, "objective": 4.75}) == "optimal"
    assert outcome(lambda d, period: {}) == "failed"
    for at, words in ((11, "must be from 1 to 10"), (1.5, "outside the feasible range")):
        with pytest.raises(jotrd.InputError, match=words):
            jotrd.compare(data, at=at, model=model)
