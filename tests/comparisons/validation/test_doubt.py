"""A reference in doubt confirms nothing, but a witness still refutes."""

import json

import numpy as np
import pytest

import jotrd
from jotrd.basics.errors import SolverError, TimeLimitError
from jotrd.comparisons.problems.offloading.variant import Variant
from jotrd.solvers.any_model import completing
from jotrd.testing import assert_optimal
from tests.helpers.support import KINK, small

MODEL = jotrd.Model("lte-rates")
FLAGS = ["--model", "lte-rates"]


@pytest.fixture(scope="module")
def best():
    return jotrd.solve(small(), model=MODEL)


@pytest.fixture
def search_ends(monkeypatch):
    """Makes the search end with a status or an error. Returns the options that it is given."""
    propose, given = Variant.propose, []

    def patch(how):
        def doubtful(self, solver, instance, options):
            if not solver.search:
                return propose(self, solver, instance, options)
            given.append(options)
            if isinstance(how, Exception):
                raise how
            return propose(self, solver, instance, options)._replace(status=how)

        monkeypatch.setattr(Variant, "propose", doubtful)
        return given

    return patch


def outcomes(best):
    solvers = {
        "right": lambda s: best,
        "worse": lambda s: (best.duration_s, [0, 0, 0]),
        "infeasible": lambda s: (best.duration_s, [1, 1, 1]),
        "gives up": lambda s: None,
    }
    rows = jotrd.compare(small(), list(solvers.values()), model=MODEL)
    return dict(zip(solvers, (row.outcome for row in rows), strict=True))


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["inaccurate", "time_limit", TimeLimitError(), SolverError()])
def test_only_a_witness_settles_a_comparison(best, search_ends, ending):
    search_ends(ending)
    assert outcomes(best) == {
        "right": "inconclusive",
        "worse": "suboptimal",
        "infeasible": "infeasible",
        "gives up": "failed",
    }


def test_without_a_doubt_the_right_solver_is_confirmed(best):
    assert outcomes(best)["right"] == "optimal"


def test_giving_up_is_not_refuted_while_nobody_has_a_plan(search_ends):
    search_ends(TimeLimitError())
    comparison = jotrd.compare(small(), lambda s: None, model=MODEL)
    assert comparison[0].outcome == "inconclusive"
    assert not comparison.agrees


def test_an_answer_that_the_model_cannot_evaluate_is_no_fault(monkeypatch):
    def evaluate(model, instance, values, *limits):
        if values["duration_s"] == 0.3:
            raise SolverError("HiGHS stopped")
        return real(model, instance, values, *limits)

    real = completing.evaluate
    monkeypatch.setattr(completing, "evaluate", evaluate)
    (row,) = jotrd.compare(small(), lambda s: (0.3, [0, 0, 0]), model=MODEL)
    assert row.verdict == "inconclusive: the answer could not be evaluated: HiGHS stopped"


def test_solve_warns_with_the_cause_and_what_to_try(cli, search_ends):
    assert cli("solve", KINK, *FLAGS).err == ""
    search_ends("time_limit")
    done = cli("solve", KINK, *FLAGS, "--json")
    assert "stopped at its time limit. Try a longer --time-limit" in done.err
    assert done.json["warning"] in done.err


@pytest.mark.slow
def test_a_batch_warns_once(search_ends, caplog):
    search_ends("inaccurate")
    plans = jotrd.solve_batch(jotrd.draw(2, devices=2), model=MODEL, workers=1)
    assert (plans.status, list(plans.warnings)) == (["inaccurate"] * 2, [0, 1])
    assert caplog.text.count("2 of 2 answers may not be optimal") == 1


def test_a_compiled_batch_says_where_it_was_cut_short():
    batch = jotrd.draw(20, energy_budget_j=0.01, circuit_power_w=np.linspace(0.001, 0.05, 10))
    plans = jotrd.solve_batch(batch, max_nodes=1)
    assert plans.status == [jotrd.solve(each, max_nodes=1).status for each in batch]
    assert plans.status.count("node_limit") == len(plans.warnings) > 0


@pytest.mark.slow
def test_strict_and_an_assertion_do_not_pass(cli, best, search_ends):
    search_ends("inaccurate")
    done = cli("compare", KINK, KINK, *FLAGS, "--solver", "pyomo-grid", "--strict", "--workers", 1)
    assert done.status == 1
    assert "neither confirmed nor refuted on 2 scenarios" in done.out
    assert "No disagreement" not in done.out
    with pytest.raises(AssertionError, match=r"inconclusive: .* numerical trouble"):
        assert_optimal(lambda s: best, small(), model=MODEL)


@pytest.mark.slow
def test_a_check_is_inconclusive_unless_it_has_a_witness(cli, write, best, search_ends):
    search_ends("inaccurate")
    done = cli("check", KINK, write("plan.json", json.dumps(best.to_dict())), *FLAGS)
    assert done.status == 1
    assert "neither confirmed nor rejected" in done.out
    worse = jotrd.check(small(), {"duration_s": best.duration_s, "relay_s": [0] * 3}, model=MODEL)
    assert not worse.ok
    assert not worse.inconclusive


@pytest.mark.slow
def test_the_time_limit_reaches_the_reference(cli, write, best, search_ends):
    given = search_ends("finished")
    cli("compare", KINK, *FLAGS, "--solver", "exact", "--time-limit", 70)
    cli("check", KINK, write("p.json", json.dumps(best.to_dict())), *FLAGS, "--time-limit", 80)
    assert given == [{"time_limit_s": 70}, {"time_limit_s": 80}]


def test_rows_are_skipped_where_the_reference_is_too_slow_to_run():
    large = jotrd.draw(devices=201)[0]
    comparison = jotrd.compare(large, "bs-only", model="paper")
    assert (comparison[0].outcome, comparison.optimum) == ("skipped", None)
    assert "too slow past 200 devices" in comparison[0].verdict
    with pytest.raises(AssertionError, match="nothing was tested: no reference"):
        assert_optimal("bs-only", large, model="paper")
