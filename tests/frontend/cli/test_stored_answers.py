"""`draw --count` and `compare --answers`: checking answers that another program computed."""

import json
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import jotrd
from jotrd.basics.matlab_values import mat_bytes
from jotrd.basics.records import save_cases
from jotrd.comparisons.problems.choosing import problem_of
from jotrd.formulations.models.water_filling import closed_form
from tests.helpers.octave import OCTAVE, needs_octave
from tests.helpers.support import KINK, small, some_scenarios

WATER = "--model", "water-filling"
FORMATS = pytest.mark.parametrize("suffix", [".mat", ".json"])


def cases_in(path, model=None):
    return [trial.scenario for trial in problem_of(model).instances.load_trials(path, {})]


def best_plan(scenario, late=1.0):
    plan = jotrd.solve(scenario)
    return {"duration_s": plan.duration_s * late, "relay_s": plan.relay_s}


@pytest.fixture
def stored(write):
    """Saves answers, and gives the arguments that compare them."""

    def save(answers, suffix=".json"):
        if suffix == ".mat":
            write("answers.mat", mat_bytes({"answers": [each or {} for each in answers], "k": 3}))
        else:
            write("answers.json", json.dumps(answers, default=np.ndarray.tolist))
        return "compare", f"cases{suffix}", "--answers", f"answers{suffix}", "--workers", 1

    return save


def outcomes(done):
    return [row["outcome"] for row in done.json["results"]]


@FORMATS
def test_drawn_scenarios_come_back_exactly(cli, suffix):
    flags = "--devices", 1, "--limit-includes-circuit-power", "--seed", 4, "--index", 2
    assert "3 cases" in cli("draw", "--count", 3, *flags, "-o", f"a{suffix}").err
    drawn = jotrd.draw(3, devices=1, limit_includes_circuit_power=True, seed=4, start=2)
    assert cases_in(f"a{suffix}") == list(drawn)
    cli("draw", "--count", 20, "--family", "all", "-o", f"b{suffix}")
    assert cases_in(f"b{suffix}") == some_scenarios(20)


@FORMATS
@pytest.mark.parametrize("size", [1, 3])
def test_own_data_come_back_with_their_types_and_shapes(tmp_path, suffix, size):
    def random_data(rng, n):
        values = {"K": n, "on": rng.random(n) < 0.5, "H": rng.random((n, 2)) + 1j, "p": 0.5}
        return values | {"index": np.arange(n), "cube": rng.random((2, n, n)), f"only_{n}": 1.0}

    def cvxpy_model(data):
        return data[f"only_{data['K']}"]

    model = jotrd.Model(SimpleNamespace(random_data=random_data, cvxpy_model=cvxpy_model))
    drawn = [jotrd.draw(model=model, size=n)[0] for n in (size, 7)]
    save_cases(drawn, tmp_path / f"a{suffix}")
    for found, data in zip(cases_in(tmp_path / f"a{suffix}", model), drawn, strict=True):
        assert found.keys() == data.keys()
        for key, value in data.items():
            np.testing.assert_array_equal(found[key], value, strict=True)


@FORMATS
def test_each_answer_gets_its_verdict_even_on_equal_cases(cli, stored, suffix):
    cli("draw", "--count", 1, "-o", "one.json")
    (scenario,) = cases_in("one.json")
    save_cases([problem_of(None).instances.values_of(scenario)] * 5, f"cases{suffix}")
    right, cost = best_plan(scenario), jotrd.solve(scenario).cost
    answers = [right | {"cost": cost}, best_plan(scenario, 1.01), None, right | {"cost": 2 * cost}]
    done = cli(*stored([*answers, right | {"note": "x"}], suffix), "--json", "--strict")
    assert outcomes(done) == ["optimal", "suboptimal", "failed", "wrong_objective", "optimal"]
    assert "nothing is feasible" in done.json["results"][2]["verdict"]
    assert done.json["results"][1]["scenario"] == f"cases{suffix}, case 2"
    assert {row["seconds"] for row in done.json["results"]} == {None}
    assert (done.status, "not read: note" in done.err) == (1, True)


@pytest.mark.slow
def test_under_a_model_with_a_report_and_saved_cases(cli, stored, no_figures):
    cli("draw", *WATER, "--count", 3, "-o", "cases.mat")
    cases = cases_in("cases.mat", "water-filling")
    answers = [closed_form(case) for case in cases]
    assert cli(*stored(answers, ".mat"), *WATER, "--strict").status == 0
    answers[1]["power_w"] *= 0.99
    done = cli(*stored(answers, ".mat"), *WATER, "--strict", "--save", "found", "--report", "page")
    assert (done.status, "not shrunk" in done.err) == (1, True)
    assert "cases.mat, case 2" in Path("page/index.html").read_text()
    (saved,) = Path("found").iterdir()
    assert saved.name == "answers_mat-cases-2.toml"
    assert saved.read_text().startswith("# Not shrunk: this is cases.mat, case 2.")
    np.testing.assert_equal(jotrd.load(saved, model="water-filling"), cases[1])


def test_another_solver_is_still_shrunk(cli, stored):
    save_cases([problem_of(None).instances.values_of(small())], "cases.json")
    cli(*stored([best_plan(small(), 1.01)]), "--solver", "jotrd", "--save", "found")
    heads = {file.name: file.read_text()[:10] for file in Path("found").iterdir()}
    assert heads == {"answers_json-cases-1.toml": "# Not shru", "jotrd-cases-1.toml": "# Shrunk f"}


def test_an_empty_answer_is_right_where_nothing_is_feasible(cli, stored, write):
    write(
        "box.py",
        "import cvxpy as cp\ndef random_data(rng, size): return {'low': 0.5}\n"
        "def cvxpy_model(d):\n    x = cp.Variable(name='x')\n"
        "    return cp.Problem(cp.Minimize(x), [x >= d['low'], x <= 1])",
    )
    write("cases.json", '[{"low": 2}, {"low": 2}, {"low": 0.5}]')
    done = cli(*stored([{"x": []}, None, 0.5]), "--model", "box.py", "--json", "--strict")
    assert (done.status, outcomes(done)) == (0, ["no_plan", "no_plan", "optimal"])


def test_at_a_fixed_duration_a_skipped_case_keeps_its_answer(cli, stored, refused):
    scenarios = small(deadline_s=0.3), small(), small(weight=3)
    save_cases([*map(problem_of(None).instances.values_of, scenarios)], "cases.json")
    best = jotrd.compare(small(), "highs", at=0.5)[0].solution.relay_s
    command = stored([[9, 9, 9], {"relay_s": best}, [9, 9, 9]])
    assert outcomes(cli(*command, "--at", 0.5, "--json")) == ["skipped", "optimal", "infeasible"]
    assert "give --at a number" in refused(*command, "--at", "random")


@pytest.mark.parametrize(
    ("answers", "cause"),
    [
        ([None], "answers.json: it has 1 answer for 2 cases"),
        ([None, {"x": 1}], "answers.json, answer 2: it has x; name its fields after"),
        ([{"duration_s": 1, "relays_s": [0]}, None], "did you mean 'relay_s'"),
        (3, "expected a list"),
    ],
)
def test_answers_that_do_not_fit_are_refused(cli, stored, refused, answers, cause):
    cli("draw", "--count", 2, "-o", "cases.json")
    assert cause in refused(*stored(answers))


@pytest.mark.slow
def test_other_mistakes(cli, refused, write):
    cli("draw", "--count", 2, "-o", "cases.mat")
    cli("draw", *WATER, "-o", "water.mat")
    write("other.mat", mat_bytes({"results": [{"x": 1}]}))
    write("matrix.mat", mat_bytes({"answers": np.ones((2, 2))}))
    write("newer.mat", mat_bytes({"cases": [{"x": 1}], "cases_format": 2}))
    assert "it holds results" in refused("compare", "cases.mat", "--answers", "other.mat")
    assert "must be a struct array" in refused("compare", KINK, "--answers", "matrix.mat")
    assert "needs the file" in refused("compare", "--random", 2, "--answers", "other.mat")
    assert "format 2 is newer" in refused("compare", "newer.mat")
    assert "with --model" in refused("compare", "water.mat")
    assert "it holds 2 cases" in refused("solve", "cases.mat")
    assert ".mat or a .json" in refused("draw", "--count", 2, "-o", "cases.toml")
    assert "--devices does not go" in refused("draw", "--family", "all", "--devices", 2)


@needs_octave
@pytest.mark.slow
def test_files_that_octave_writes(cli, write, refused):
    cli("draw", *WATER, "--count", 3, "-o", "cases.mat")
    write(
        "loop.m",
        """load cases.mat
        for k = 1:numel(cases)
            c = cases(k); floor_w = c.noise_w ./ c.gain; [~, order] = sort(floor_w ./ c.weight);
            level = min((c.total_power_w + cumsum(floor_w(order))) ./ cumsum(c.weight(order)));
            answers(k, 1).power_w = max(c.weight * level - floor_w, 0)';
        end
        note = 'text'; gap = NaN; on = sparse([1 0 1]) > 0;
        save -v7 all.mat
        save text.mat answers
        answers = {answers(1), [], answers(3).power_w / 2};
        save -v6 cells.mat answers""",
    )
    subprocess.run([OCTAVE, "--norc", "loop.m"], check=True, capture_output=True)
    command = "compare", "all.mat", *WATER, "--workers", 1, "--json", "--answers"
    assert outcomes(cli(*command, "all.mat")) == ["optimal"] * 3
    assert outcomes(cli(*command, "cells.mat")) == ["optimal", "failed", "suboptimal"]
    assert "save('text.mat', '-v7')" in refused(*command, "text.mat")
    assert cli("solve", "all.mat", *WATER).status == 0  # The workspace's only single case is `c`.


@FORMATS
def test_a_stored_answer_may_be_for_another_case(cli, stored, suffix):
    cli("draw", "--count", 3, "--devices", 3, "-o", f"cases{suffix}")
    best = best_plan(cases_in(f"cases{suffix}")[0])
    in_a_field = {"duration_s": "NOT_APPLICABLE", "relay_s": []}
    answers = [best, in_a_field, "NOT_APPLICABLE" if suffix == ".json" else in_a_field]
    done = cli(*stored(answers, suffix), "--json", "--strict")
    assert outcomes(done) == ["optimal", "not_applicable", "not_applicable"]
    assert done.status == 0
