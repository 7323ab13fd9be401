"""The model as the judge, and the best plan found as the reference."""

import pickle
import threading

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import jotrd
from jotrd.formulations.models import paper
from jotrd.testing import assert_optimal
from tests.helpers.edits import harvesting
from tests.helpers.support import KINK, case, small

LTE_S = 1 / 3.3223


def broken(model, x, z):
    plan = jotrd.judge(small(name=["a", "b", "c"]), x, z, model=model)
    assert plan.feasible == (not plan.violations)
    return {(each.constraint, each.device) for each in plan.violations}


@pytest.mark.parametrize(
    ("model", "x", "z", "names"),
    [
        ("paper", 0.3, [0.3, 0, 0], set()),
        ("paper", 0.17, [0.17, 0, 0], {("energy_budget", "a")}),
        ("paper", 0.155, [0.01, 0, 0], {("power_limit", "a")}),
        ("paper", 0.3, [0.2, 0.2, 0], {("whole_content", None)}),
        ("paper", 0.3, [0.2, -0.1, 0], {("bounds of relay_s", "b")}),
        ("paper", 1e-5, [0, 0, 0], {("whole_content", None)}),
        ("fair-share", 0.3, [0.2, 0.1, 0], {("fair_share", "a")}),
        ("few-relays", 0.3, [0.29, 0.01, 0], {("max_relays", None)}),
        ("amplifiers", 0.2, [0, 0, 0], {("broadcast_limit", None)}),
        ("lte-rates", LTE_S, [0, 0, 0], set()),
        ("lte-rates", 0.3, [0, 0, 0], {("durations", None)}),
        ("shared-burden", 0.3, [0.2, -0.1, 0], {("bounds of relay_s", "b")}),
        (harvesting, 0.3, [0.2, 0.2, 0], {("constraint 2", None)}),
        (harvesting, 11, [0, 0, 0], {("deadline", None)}),
    ],
)
def test_each_broken_constraint_is_named(model, x, z, names):
    assert broken(model, x, z) == names


def test_the_models_own_variables_are_chosen_at_their_best():
    model = jotrd.Model("few-relays", max_relays=3, startup_energy_j=0.001)
    plain, started = (jotrd.judge(small(), 0.3, [0.2, 0.1, 0], model=m) for m in (None, model))
    assert started.cost == pytest.approx(plain.cost + 2 * 2 * 0.001, rel=1e-12)
    assert (started.model, started.to_dict()["bs_energy_j"]) == ("few-relays", None)


def test_a_parameter_for_each_device_goes_by_its_labels():
    caps = pd.Series({"c": 1, "b": 0.1, "a": 0.9})
    assert broken(jotrd.Model("fair-share", max_share=caps), 0.3, [0.2, 0.1, 0]) == {
        ("fair_share", "b")
    }


def test_a_model_survives_pickling_and_replacing():
    model = pickle.loads(pickle.dumps(jotrd.Model("few-relays", max_relays=2)))
    assert model.replace(startup_energy_j=1).parameters == {"max_relays": 2, "startup_energy_j": 1}
    assert repr(model) == "Model('few-relays', max_relays=2)"


@pytest.mark.slow
def test_blind_solvers_are_no_fault_and_nothing_is_called_proven(cli):
    done = cli("compare", KINK, "--model", "lte-rates", "--strict")
    assert done.status == 0
    assert "ignores the model: infeasible: the duration is" in done.out
    assert "best feasible plan found under lte-rates" in done.out
    assert "prove" not in done.out
    rows = jotrd.compare(small(), model="lte-rates").to_frame().set_index("solver")
    assert set(rows["outcome"][["exact", "jotrd", "bs-only"]]) == {"blind"}
    assert set(rows["outcome"].filter(regex="pyomo|cvxpy")) == {"optimal"}


@pytest.mark.slow
def test_a_solver_that_beats_the_search_becomes_the_reference():
    def with_a_pinhole(s, x):
        problem = paper.pyomo_model(s, x)
        problem.cost.expr *= 0.5 if x == 0.123456 * 2 else 1
        return problem

    def lucky(s):
        return 0.246912, [0.246912, 0, 0]

    found = jotrd.compare(small(), [lucky, "pyomo-grid"], model=with_a_pinhole)
    assert found.optimum.solver == "lucky"
    assert "the reference: it beats the search, pyomo-grid" in found["lucky"].verdict
    assert [row.outcome for row in found] == ["optimal", "suboptimal"]


def test_a_slip_in_either_language_is_caught(cli, write, tmp_path):
    cli("new-model", "both.py", "--language", "both", "--from", "lte-rates")
    text = (tmp_path / "both.py").read_text()
    write("both.py", text.replace("s.weight @ device_j", "1.01 * s.weight @ device_j"))
    done = cli("compare", KINK, "--model", "both.py", "--solver", "pyomo-grid", "--strict")
    assert done.status == 1
    assert "the two languages of both.py disagree" in done.out


def test_no_feasible_plan(cli):
    flags = ["--model", "lte-rates", "--deadline-s", 0.1]
    done = cli("solve", KINK, *flags)
    assert (done.status, done.err.startswith("error: no feasible plan")) == (1, True)
    scenarios = [small(deadline_s=0.1), small()]
    found = jotrd.cross_validate(["exact", lambda s: None], scenarios, model="lte-rates", workers=1)
    blind, silent = found.summaries()
    assert (blind.no_plan, blind.scenarios, blind.infeasible_share) == (1, 1, 1)
    assert (silent.no_plan, silent.disagreements) == (1, 1)
    with pytest.raises(AssertionError, match="nothing was tested"):
        assert_optimal("pyomo-grid", scenarios[0], model="lte-rates")


def test_a_batch_under_a_model():
    batch = jotrd.draw(3, devices=4).replace(deadline_s=[10, 0.1, 10])
    plans = jotrd.solve_batch(batch, model="lte-rates", workers=1)
    assert (plans.no_plan, list(plans.errors), list(plans.feasible)) == ([1], [1], [1, 0, 1])
    assert plans.cost[2] == jotrd.solve(batch[2], model="lte-rates").cost


def test_a_users_solver_gets_the_parameters_that_it_declares():
    def halves(s, *, max_share, other=7):
        return 0.3, [0.3 * max_share, 0.01 * other, 0]

    plan = jotrd.solve(small(), halves, model=jotrd.Model("fair-share", max_share=0.25))
    assert list(plan.relay_s) == [0.075, 0.07, 0]
    assert jotrd.solve(small(), halves, model="fair-share").relay_s[0] == 0.15


@pytest.mark.slow
def test_check_under_a_model(cli, write):
    model = ["--model", "lte-rates"]
    plan = write("plan.json", cli("solve", KINK, *model, "--json").out)
    done = cli("check", KINK, plan, *model)
    assert (done.status, "found none better" in done.out) == (0, True)
    slow = jotrd.check(small(), {"duration_s": LTE_S, "relay_s": [0, 0, 0]}, model="lte-rates")
    assert "more than the best plan found" in slow.reasons[0]


@pytest.mark.slow
def test_an_assertion_does_not_excuse_a_blind_solver():
    assert_optimal("exact", small(), model="paper")
    with pytest.raises(AssertionError, match="exact disagrees with the best plan found"):
        assert_optimal("exact", small(), model="lte-rates")


@pytest.mark.slow
def test_a_model_that_cannot_reach_a_worker_runs_here(caplog):
    lock = threading.Lock()

    def pyomo_model(s, x):
        with lock:
            return paper.pyomo_model(s, x)

    batch = jotrd.draw(3, devices=2)
    plans = jotrd.solve_batch(batch, model=pyomo_model, workers=2)
    assert plans.cost == pytest.approx(jotrd.solve_batch(batch).cost)
    assert caplog.text.count("Going on in one process") == 1


def test_rounding_in_a_definition_with_a_tiny_constant_breaks_nothing():
    def with_a_total(s, x):
        m = paper.pyomo_model(s, x)
        m.total = pyo.Var()
        m.defined = pyo.Constraint(expr=3 * m.total == m.relay_s[0] / 7 + m.relay_s[1] + 1e-13)
        return m

    model = jotrd.Model(with_a_total)
    assert all(
        jotrd.judge(small(), 0.3, [z, 0.1, 0], model=model).feasible for z in np.linspace(0, 0.2, 9)
    )


@pytest.mark.slow
def test_a_plan_whose_budgets_bind_to_the_last_digit_can_be_evaluated():
    model = jotrd.Model("few-relays", max_relays=2, startup_energy_j=0.002)
    assert jotrd.solve(case("kink-1"), "pyomo-bounded", model=model).feasible


def test_a_plan_that_misses_a_threshold_only_by_rounding_is_feasible():
    scenario = case("paper-1")
    on_the_threshold = jotrd.solve(scenario)
    x, z = (each * (1 - 1e-12) for each in (on_the_threshold.duration_s, on_the_threshold.relay_s))
    assert jotrd.judge(scenario, x, z, model="paper").feasible
    assert not jotrd.judge(scenario, x * (1 - 1e-9), z * (1 - 1e-9), model="paper").feasible
