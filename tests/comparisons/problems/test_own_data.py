"""A problem with its own data, through every command and function."""

import json
import shlex
from types import SimpleNamespace

import cvxpy as cp
import numpy as np
import pytest
import scipy.io

import jotrd
from jotrd.comparisons.problems.choosing import problem_of
from jotrd.formulations.answers import Answer
from jotrd.testing import assert_optimal

# A fractional knapsack: a maximised LP, whose greedy solution and dual are known.
SOURCE = """
import cvxpy as cp, numpy as np

def random_data(rng, size, *, load=0.4):
    return {"Value": rng.uniform(1, 9, size), "budget": load * size + rng.uniform(0, 0.1)}

def is_valid(data):
    return data["budget"] % 1 != 0

def cvxpy_model(data, *, cap=1.0):
    taken = cp.Variable(len(data["Value"]), "Taken", nonneg=True)
    total = cp.Variable(name="<total>")
    limits = [(total <= data["budget"]).set_label("budget"), taken <= cap, total == cp.sum(taken)]
    return cp.Problem(cp.Maximize(data["Value"] @ taken), limits)

def closed_form(data, *, cap=1.0):
    data["Value"] *= -1  # A solver may change its own copy.
    return {"Taken": (data["budget"] - cap * data["Value"].argsort().argsort()).clip(0, cap)}

def unsorted(data):
    return {"Taken": (data["budget"] - np.arange(len(data["Value"]))).clip(0, 1)}
"""
DATA = {"Value": np.array([2.0, 5.0, 3.0]), "budget": 1.5}
RIGHT = [0, 1, 0.5]
FUNCTIONS = {}
exec(SOURCE, FUNCTIONS)
MODEL = jotrd.Model(SimpleNamespace(**FUNCTIONS))
FLAGS = ["--model", "sack.py"]


@pytest.fixture(autouse=True)
def files(write, tmp_path):
    write("sack.py", SOURCE)
    jotrd.save(DATA, tmp_path / "case.toml")


def test_a_solution_has_the_variables_and_duals():
    solution = jotrd.solve(DATA, model=MODEL)
    assert solution.objective == pytest.approx(6.5)
    assert solution.variables["Taken"] == pytest.approx(RIGHT)
    assert solution.duals["budget"] == pytest.approx(3)
    assert (solution.solver, solution.status, solution.feasible) == ("cvxpy", "optimal", True)
    assert "&lt;total&gt;" in solution._repr_html_()


@pytest.mark.slow
def test_solve_reads_each_format_and_prints_for_people_and_programs(cli):
    np.savez("case.npz", **DATA)
    scipy.io.savemat("case.mat", DATA)
    jotrd.save(DATA, "case.json")
    for file in ("case.toml", "case.json", "case.npz", "case.mat"):
        found = cli("solve", file, *FLAGS, "--json").json
        assert found["variables"]["Taken"] == pytest.approx(RIGHT)
    rows = [line.split() for line in cli("solve", "case.toml", *FLAGS).out.splitlines()]
    assert ["Taken[2]", "0.5"] in rows
    assert [row[1] for row in rows if row and row[0].startswith("budget")] == ["3"]


def test_a_draw_depends_only_on_its_seed_and_number(cli):
    draws = jotrd.draw(60, model=MODEL, seed=3)
    assert {len(each["Value"]) for each in draws} == set(range(2, 11))
    assert cli("draw", *FLAGS, "--seed", 3, "--index", 7, "-o", "d.toml").status == 0
    assert list(jotrd.load("d.toml", model=MODEL)["Value"]) == list(draws[7]["Value"])
    assert draws[0]["budget"] != jotrd.draw(model=MODEL, seed=4)[0]["budget"]
    cli("draw", *FLAGS, "--size", 20, "--set", "load=2", "-o", "d.toml")
    assert jotrd.load("d.toml", model=MODEL)["budget"] == pytest.approx(40, abs=0.1)


def test_load_overrides_only_the_keys_that_are_there(tmp_path):
    assert jotrd.load(tmp_path / "case.toml", model=MODEL, budget=2.5)["budget"] == 2.5
    with pytest.raises(jotrd.InputError, match="did you mean 'budget'"):
        jotrd.load(tmp_path / "case.toml", model=MODEL, budgets=2.5)


@pytest.mark.slow
def test_the_closed_form_is_compared_by_default_and_gets_the_parameters(cli):
    done = cli("compare", "case.toml", *FLAGS, "--set", "cap=0.7", "--strict", "--json")
    assert [row["solver"] for row in done.json["results"]] == ["cvxpy", "sack.py:closed_form"]
    assert done.status == 0
    assert [row.outcome for row in jotrd.compare(DATA, model=MODEL)] == ["optimal", "optimal"]


@pytest.mark.slow
def test_a_shipped_closed_form_and_the_longer_names_are_found():
    solvers = ["water-filling:closed_form", "cvxpy-grid", "cvxpy-bounded"]
    found = jotrd.cross_validate(solvers, count=2, size=3, model="water-filling", workers=1)
    assert list(found.to_frame()["outcome"]) == ["optimal"] * 6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("answer", "outcome", "words"),
    [
        ({"Taken": [1, 0.5, 0]}, "suboptimal", "30.8% below the best solution found"),
        ({"Taken": [0, 1, 0.6], "<total>": 1.6}, "infeasible", "budget is broken"),
        ({"<total>": 1.5}, "optimal", "agrees"),
        ({"taken": RIGHT}, "failed", "it has Taken of shape (3,), <total>"),
        ({"Taken": [1, 0]}, "failed", "shape (3,)"),
        ({"Taken": "all"}, "failed", "Taken must hold numbers"),
        (RIGHT, "failed", "not a dict"),
        (None, "failed", "says that nothing is feasible"),
    ],
)
def test_each_kind_of_answer(answer, outcome, words):
    (row,) = jotrd.compare(DATA, lambda data: answer, model=MODEL)
    assert row.outcome == outcome
    assert words in row.verdict


def test_the_tolerance_bounds_the_violation_but_makes_no_witness():
    solvers = [lambda data: {"Taken": [0, 1, 0.5001], "<total>": 1.5001}, "cvxpy"]
    assert jotrd.compare(DATA, solvers, model=MODEL)[0].outcome == "infeasible"
    loose = jotrd.compare(DATA, solvers, model=MODEL, tolerance=1e-3)
    assert loose.agrees
    assert loose.optimum.solver == "cvxpy"


@pytest.mark.slow
def test_check_takes_a_bare_answer_or_the_output_of_solve(cli, refused, write):
    def check(document, *flags):
        return cli("check", "case.toml", write("a.json", json.dumps(document)), *FLAGS, *flags)

    assert check({"Taken": RIGHT}).status == 0
    assert check(cli("solve", "case.toml", *FLAGS, "--json").json).status == 0
    assert "the stated objective is 7" in check({"Taken": RIGHT, "objective": 7}).out
    wrong = check({"Taken": [1, 0.5, 0]})
    assert "30.8% less than the best solution found" in wrong.out
    assert ["Taken[0]", "1", "0", "differs"] in [line.split() for line in wrong.out.splitlines()]
    unknown = write("b.json", '{"x": 1}')
    assert "b.json: the model has no variable 'x'" in refused("check", "case.toml", unknown, *FLAGS)


@pytest.mark.slow
def test_rounding_is_allowed_for():
    data, rounded = {"Value": [3, 3, 1], "budget": 1 + 1 / 3}, {"Taken": [0.667, 0.667, 0]}
    assert "--decimals 3 allows for it" in jotrd.check(data, rounded, model=MODEL).note
    assert jotrd.check(data, rounded, model=MODEL, decimals=3)


@pytest.mark.slow
@pytest.mark.usefixtures("no_figures")
def test_a_counterexample_is_small_round_valid_and_reproduced(cli, tmp_path):
    flags = ["--solver", "sack.py:unsorted", "--save", "found", "--max-saved", 1, "--workers", 1]
    done = cli("compare", "--random", 2, "--size", 8, *FLAGS, *flags, "--strict", "--report", "out")
    assert done.status == 1
    assert "&lt;total&gt;" in (tmp_path / "out" / "index.html").read_text()
    (file,) = tmp_path.glob("found/*.toml")
    data = jotrd.load(file, model=MODEL)
    assert len(data["Value"]) == 2
    assert all(float(f"{value:.2g}") == value for value in [*data["Value"], data["budget"]])
    assert "differs" in file.read_text()
    command = shlex.split(file.read_text().splitlines()[2].removeprefix("# jotrd "))
    assert cli(*command, "--json").json["results"][0]["outcome"] == "suboptimal"


def test_shrinking_asks_is_valid():
    data = {"Value": [1.0, 2.0], "budget": 1.04}
    (found,) = jotrd.cross_validate(FUNCTIONS["unsorted"], data, model=MODEL).counterexamples()
    assert found.data["budget"] == 1.04


@pytest.mark.slow
def test_an_assertion_shows_the_values_and_a_file(write):
    assert_optimal(FUNCTIONS["closed_form"], count=3, model=MODEL, workers=1)
    with pytest.raises(AssertionError, match=r"Taken\[0\] .* differs") as caught:
        assert_optimal(FUNCTIONS["unsorted"], DATA, model=MODEL)
    data = jotrd.load(write("found.toml", str(caught.value).split("\n\n", 1)[1]), model=MODEL)
    assert not jotrd.compare(data, FUNCTIONS["unsorted"], model=MODEL).agrees


def test_a_search_that_stops_early_gives_its_gap():
    answer = Answer({"Taken": [1, 0.5, 0]}, "time_limit", bound=9.0)
    solution = problem_of(MODEL).evaluate(DATA, answer, "cvxpy")
    assert solution.gap == pytest.approx(1)
    assert "--time-limit" in solution.warning


@pytest.mark.parametrize(("shortfall", "outcome"), [(1e-15, "optimal"), (1e-7, "suboptimal")])
@pytest.mark.parametrize("is_flat", [False, True])
def test_rounding_round_an_optimum_of_zero_is_no_gap(shortfall, outcome, is_flat):
    def cvxpy_model(data):
        rate = cp.Variable(2, "rate", bounds=[0, 1e6])
        if is_flat:
            return cp.Problem(cp.Minimize(cp.norm(cp.pos(data["demand"] - rate))))
        return cp.Problem(cp.Minimize(cp.sum(data["demand"] - rate)), [rate <= data["demand"]])

    model = SimpleNamespace(cvxpy_model=cvxpy_model, random_data=lambda rng, size: {})
    data = {"demand": np.array([2e5, 7e5])}
    (row,) = jotrd.compare(data, lambda d: {"rate": d["demand"] * (1 - shortfall)}, model=model)
    assert row.outcome == outcome


def test_an_answer_beside_a_pole_gets_no_allowance_for_rounding():
    def cvxpy_model(data):
        load = cp.Variable(name="load", bounds=[0, 1])
        return cp.Problem(cp.Minimize(cp.inv_pos(1 - load)))

    model = SimpleNamespace(cvxpy_model=cvxpy_model, random_data=lambda rng, size: {})
    (row,) = jotrd.compare({"a": 1}, lambda d: {"load": 1 - 1.5e-10}, model=model)
    assert row.outcome == "suboptimal"


def test_an_answer_that_gives_nothing_does_not_pass():
    (row,) = jotrd.compare(DATA, lambda data: {}, model=MODEL)
    assert row.outcome == "failed"
    with pytest.raises(jotrd.InputError, match="gives no variable"):
        jotrd.check(DATA, {}, model=MODEL)
    assert jotrd.check(DATA, {"objective": 6.5}, model=MODEL)


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "compare case.toml lacking.toml --solver cvxpy",
        "solve lacking.toml",
        "check lacking.toml answer.json",
    ],
)
def test_a_fault_in_the_model_names_the_instance(refused, write, command):
    jotrd.save({"Value": [1.0]}, "lacking.toml")
    write("answer.json", '{"objective": 1}')
    message = refused(*command.split(), *FLAGS)
    assert "there is no key 'budget'" in message
    assert "lacking.toml" in message


def test_a_matrix_past_the_limit_is_refused_before_it_is_made():
    def random_data(rng, size):
        assert size < 3000
        return {"gain": np.zeros((size, size), bool)}

    model = SimpleNamespace(**FUNCTIONS | {"random_data": random_data})
    with pytest.raises(jotrd.InputError, match="over the limit of 5,000,000 numbers"):
        jotrd.draw(model=model, size=100_000)


def test_a_batch_has_a_row_for_each_instance():
    solutions = jotrd.solve_batch([DATA, DATA | {"budget": -1}], model=MODEL, workers=1)
    assert solutions.objective == pytest.approx([6.5, np.nan], nan_ok=True)
    assert (solutions.no_plan, solutions[1], solutions.is_maximised) == ([1], None, True)
    assert list(solutions.to_frame()["feasible"]) == [True, False]


@pytest.mark.slow
def test_the_curve_of_a_maximised_objective_peaks_at_the_optimum():
    data = jotrd.draw(model="max-min-sinr", size=2)[0]
    curve, *_, mark = jotrd.cost_curve(data, model="max-min-sinr").axes[0].lines
    assert np.nanmax(curve.get_ydata()) == pytest.approx(mark.get_ydata()[0])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "case.toml", "--solver", "exact"], "the solver 'exact' belongs to the paper's"),
        (["compare", "case.toml", "--solver", "highs-grid"], "'highs-grid' belongs to the paper's"),
        (["solve", "case.toml", "--solver", "cvxpi"], "did you mean 'cvxpy'"),
        (["solve", "case.toml", "--solver", "pyomo"], "sack.py has no pyomo_model"),
        (["solve", "case.toml", "--noise-dbm", -90], "--noise-dbm belongs to the paper's"),
        (["solve", "case.toml", "--explain"], "--explain belongs"),
        (["solve", "case.toml", "--step", 1], "--step belongs"),
        (["solve", "case.toml", "--plot", "p.png"], "outer scalar, but sack.py has none"),
        (["compare", "--random", 2, "--family", "kinks"], "--family belongs"),
        (["compare", "case.toml", "--size", 2], "--size goes with --random"),
        (["draw", "--devices", 3], "--devices belongs"),
        (["draw", "--size", 0], "size must be at least 1"),
        (["export", "case.toml", "-o", "m.lp"], "export belongs"),
    ],
)
def test_what_belongs_to_the_papers_problem_is_refused_by_name(refused, arguments, message):
    assert message in refused(*arguments, *FLAGS)


def test_what_belongs_to_own_data_is_refused_for_a_scenario(refused):
    assert "--size is for a --model that has its own data" in refused("draw", "--size", 3)
    assert "name that problem's model with --model" in refused("solve", "case.toml")
    with pytest.raises(TypeError, match=r"takes a dict, not list; .* `draw\(...\)\[k\]`"):
        jotrd.solve(jotrd.draw(model=MODEL), model=MODEL)
