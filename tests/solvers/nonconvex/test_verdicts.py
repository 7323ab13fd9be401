"""What users are told under a model that is not convex."""

import signal
import subprocess
import sys
import time

import cvxpy as cp
import numpy as np
import pytest

import jotrd
from jotrd.comparisons.problems.choosing import problem_of
from jotrd.formulations.models import sum_rate
from jotrd.solvers.nonconvex import global_search
from jotrd.testing import assert_optimal
from tests.helpers.own_problems import model_of, searched, solved

# Either link alone is a local optimum, and the second is better. The SNR is a million.
TWO_LINKS = {
    "gain": np.array([[1e-8, 1e-8], [1e-8, 1.1e-8]]),
    "weight": np.ones(2),
    "noise_w": 1e-14,
    "max_power_w": 1.0,
    "bandwidth_hz": 1e6,
}
BEST = 1e6 * np.log2(1 + 1.1e6)


def outcome_of(power_w, **options):
    def mine(data):
        return {"power_w": np.array(power_w)}

    return jotrd.compare(TWO_LINKS, [mine], model="sum-rate", **options).results[0].outcome


def product(low=0.0, high=np.inf):
    """The largest x y with x + 2 y <= 4 is 2."""
    x, y = cp.Variable(name="x", bounds=[low, high]), cp.Variable(name="y", bounds=[low, high])
    return cp.Problem(cp.Maximize(x * y), [x + 2 * y <= 4])


def test_the_command_says_the_method_and_the_bound(cli):
    jotrd.save(TWO_LINKS, "links.toml")
    out = cli("solve", "links.toml", "--model", "sum-rate").out
    assert "local search and SCIP" in out
    assert "No solution can beat 2.0069" in out
    found = cli("solve", "links.toml", "--model", "sum-rate", "--solver", "cvxpy", "--json").json
    assert (found["method"], found["status"]) == ("local search and SCIP", "optimal")
    assert found["objective"] == pytest.approx(BEST, rel=1e-12)
    assert found["objective"] <= found["bound"] <= found["objective"] * (1 + 1e-5)


def test_a_convex_model_keeps_its_method_and_its_sizes():
    draws = jotrd.draw(30, model="water-filling")
    assert jotrd.solve(draws[0], model="water-filling").method == "convex solver"
    assert max(len(each["gain"]) for each in draws) > 4
    assert {len(each["gain"]) for each in jotrd.draw(30, model="sum-rate")} == {2, 3, 4}


def test_only_a_bound_confirms_an_answer_but_any_better_point_refutes(monkeypatch):
    assert [outcome_of(each) for each in ([0, 1], [0, 0.999])] == ["optimal", "suboptimal"]
    monkeypatch.setattr(global_search, "_run_scip", lambda *_: global_search._ScipResult("failed"))
    assert [outcome_of(each) for each in ([0, 1], [1, 0])] == ["inconclusive", "suboptimal"]


def test_a_bound_that_a_feasible_point_contradicts_is_dropped(monkeypatch):
    false = global_search._ScipResult("optimal", -0.9 * BEST)
    monkeypatch.setattr(global_search, "_run_scip", lambda *_: false)
    found = jotrd.solve(TWO_LINKS, model="sum-rate")
    assert (found.status, found.bound > 1.01 * BEST) == ("finished", True)
    assert "could not close the gap" in found.warning


@pytest.mark.slow
def test_the_time_limit_leaves_an_honest_gap():
    data = jotrd.draw(1, model="sum-rate", size=10)[0]
    found = jotrd.solve(data, model="sum-rate", time_limit_s=0.3)
    assert (found.status, found.feasible, found.gap > 1e-5) == ("time_limit", True, True)
    assert "longer time limit" in found.warning


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_ctrl_c_stops_scip():
    script = """
import jotrd
from jotrd.solvers.nonconvex import global_search as search
optimise = search.optimise
search.optimise = lambda *given: print(flush=True) or optimise(*given)
jotrd.solve(jotrd.draw(1, model="sum-rate", size=8)[0], model="sum-rate", time_limit_s=600)
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as child:
        try:
            child.stdout.readline()
            time.sleep(0.3)
            child.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in child.communicate(timeout=60)[1]
        finally:
            child.kill()


def test_an_implied_bound_will_do_and_a_missing_one_is_named():
    implied, missing = solved(product), solved(lambda: product(low=-np.inf, high=3))
    assert (implied.objective, implied.status) == (pytest.approx(2), "optimal")
    assert (missing.bound, missing.status, missing.method) == (None, "finished", "local search")
    assert "No finite bound is stated or implied for x, y" in missing.warning


def test_an_optimum_of_zero_is_found_but_not_called_confirmed_by_a_looser_bound():
    x = cp.Variable(name="x", bounds=[0, 1])
    found = solved(lambda: cp.Problem(cp.Maximize(cp.log(1 + x) - cp.log(1 + 2 * x))))
    assert (found.objective, found.bound >= 0) == (0, True)
    assert (found.status == "optimal") == (found.bound == 0) == (found.warning is None)


@pytest.mark.slow
@pytest.mark.parametrize("objective", [lambda x: x[0] / x[1], lambda x: x[0] / (x[1] - 0.31) ** 2])
def test_an_objective_that_grows_towards_a_pole_has_no_bound(objective):
    x = cp.Variable(2, "x", bounds=[0, 1])
    found = solved(lambda: cp.Problem(cp.Maximize(objective(x))), time_limit_s=0.5)
    assert (found.bound, found.status == "optimal") == (None, False)


def test_a_finite_set_bounds_its_variable():
    x = cp.Variable(2, "x")
    error = cp.Minimize(cp.abs(x[0] * x[1] - 2.2))
    found = solved(lambda: cp.Problem(error, [cp.FiniteSet(x, [0.5, 1.3, 2, 3.1])]))
    assert (found.objective, found.status) == (pytest.approx(0.4), "optimal")


def test_a_search_nearby_that_runs_out_of_time_confirms_nothing():
    problem = problem_of(jotrd.Model("sum-rate")).with_time_limit({"time_limit_s": 1e-9})
    answer = problem.evaluate_values(TWO_LINKS, {"power_w": [1, 0]}, "mine")
    with pytest.raises(jotrd.SolverError, match="time ran out"):
        problem.better_nearby(TWO_LINKS, answer, 1e-6)


def test_an_outer_scalar_is_refused():
    with pytest.raises(jotrd.InputError, match="a model with an outer scalar must be convex"):
        searched(lambda t: product(high=t), 1, 2)


def test_variables_that_are_left_out_are_chosen_globally():
    x, y = cp.Variable(name="x", bounds=[0, 4]), cp.Variable(name="y", bounds=[-2, 3])
    model = model_of(
        lambda: cp.Problem(cp.Maximize(x * y**2), [x * y <= 3, x * y >= -8, x + y >= 1])
    )
    problem = problem_of(model)
    for given, best in [(1.0, 9), (3.0, 12)]:
        found = problem.evaluate_values({}, {"x": given}, "mine")
        assert (found.objective, found.feasible) == (pytest.approx(best), True)

    model = model_of(lambda: cp.Problem(cp.Maximize(x * y**2), [x * y >= 6]))
    almost, far = (problem_of(model).evaluate_values({}, {"x": v}, "") for v in (2 - 1e-8, 1.9))
    assert (almost.feasible, far.feasible) == (True, False)


def test_an_answer_that_is_right_to_its_digits_is_recognised():
    found = problem_of(model_of(product)).best_within({}, {"x": 1.9, "y": 1.0}, 0.05)
    assert found.objective == pytest.approx(1.95 * 1.025)


@pytest.mark.parametrize(
    ("power_w", "is_local"), [([1, 0], True), ([0.99, 0], False), ([1, 1e-9], False)]
)
def test_a_local_optimum_passes_although_a_small_power_would_escape_it(power_w, is_local):
    problem = problem_of(jotrd.Model("sum-rate"))
    answer = problem.evaluate_values(TWO_LINKS, {"power_w": power_w}, "mine")
    assert (problem.better_nearby(TWO_LINKS, answer, 1e-6) is None) == is_local


def test_a_saddle_point_is_no_local_optimum():
    problem = problem_of(model_of(lambda: product(-1, 1)))
    answer = problem.evaluate_values({}, {"x": 0, "y": 0}, "mine")
    assert 0 < problem.better_nearby({}, answer, 1e-6).objective < 1e-2


def test_under_a_convex_model_only_the_integers_make_an_optimum_local():
    x, n = cp.Variable(name="x"), cp.Variable(name="n", integer=True, bounds=[0, 5])
    problem = problem_of(model_of(lambda: cp.Problem(cp.Minimize(cp.abs(x - n) + n + 1))))
    local, other = (problem.evaluate_values({}, {"x": v, "n": 2}, "") for v in (2, 2.5))
    assert problem.better_nearby({}, local, 1e-6) is None
    assert problem.better_nearby({}, other, 1e-6).objective == pytest.approx(3.495)


@pytest.mark.slow
def test_wmmse_is_a_local_optimum_at_50_links_and_not_when_stopped_short():
    data, problem = jotrd.draw(1, model="sum-rate", size=50)[0], problem_of(jotrd.Model("sum-rate"))
    power_w = sum_rate.wmmse(data)["power_w"]
    right, short = (problem.evaluate_values(data, {"power_w": power_w * k}, "") for k in (1, 0.9))
    assert problem.better_nearby(data, right, 1e-6) is None
    assert problem.better_nearby(data, short, 1e-6).objective > short.objective


@pytest.mark.slow
def test_assert_optimal_tells_a_local_optimum_from_a_global_one():
    def first_link(data):
        return {"power_w": [1, 0]}

    assert_optimal(first_link, [TWO_LINKS], model="sum-rate", local=True)
    with pytest.raises(AssertionError, match="not optimal"):
        assert_optimal(first_link, [TWO_LINKS], model="sum-rate")


@pytest.mark.slow
def test_a_counterexample_is_shrunk_and_refutes_again(cli, tmp_path):
    assert cli("new-model", "mine.py", "--from", "energy-efficiency").status == 0
    with (tmp_path / "mine.py").open("a") as file:
        file.write('\n\ndef slip(data):\n    return dinkelbach({**data, "max_power_w": 1e-5})\n')
    mine = ["--model", "mine.py", "--solver", "mine.py:slip", "--workers", 1, "--strict"]
    assert cli("compare", "--random", 1, "--size", 3, "--save", "found", *mine).status == 1
    (found,) = tmp_path.glob("found/*.toml")
    assert len(jotrd.load(found, model="mine.py")["gain"]) == 2
    assert cli("compare", found, *mine, "--json").json["results"][0]["outcome"] == "suboptimal"
