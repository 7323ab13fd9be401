"""Studies of a problem with its own data."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import jotrd
from jotrd.comparisons.problems.own_data.problem import OwnData
from jotrd.comparisons.studies.definition import Study
from tests.helpers.stored import assert_same_numbers, run

pytestmark = pytest.mark.slow

# The best is to take the most valuable item. Pyomo keeps the solvers' processes quick to start.
MODEL = """
def random_data(rng, size, *, Scale=1.0):
    return {"Value": Scale * rng.uniform(1, 2, size), "Room": 1.0}

def pyomo_model(data, *, note="", weight=1.0):
    import pyomo.environ as pyo

    m, value = pyo.ConcreteModel(), data["Value"]
    m.taken = pyo.Var(range(len(value)), within=pyo.NonNegativeReals)
    m.room = pyo.Constraint(expr=sum(m.taken.values()) <= data["Room"])
    total = sum(weight * each * m.taken[i] for i, each in enumerate(value))
    m.total = pyo.Objective(expr=total, sense=pyo.maximize)
    return m

def best(data):
    return {"taken": 1.0 * (data["Value"] == data["Value"].max())}

def half(data):
    return {"taken": best(data)["taken"] / 2}

def greedy(data):
    return {"taken": best(data)["taken"] * 2}
"""
COLUMNS = """
size seed draw solver objective optimal_objective gap feasible violation broken seconds error
reference no_plan search_objective status reference_status reference_warning maximised
rounding_noise
"""


@pytest.fixture(autouse=True)
def _model(write):
    write("m.py", MODEL)


def best_values(size, draws=4):
    return np.array([data["Value"].max() for data in jotrd.draw(draws, model="m.py", size=size)])


def test_a_maximised_objective_has_positive_gaps_when_worse(solved):
    rows = run(model="m.py", solvers=["pyomo", "m.py:half", "m.py:greedy"], sweep={"size": [3]})
    assert list(rows) == COLUMNS.split()
    assert list(rows["optimal_objective"]) == pytest.approx(np.tile(best_values(3), 3))
    assert list(rows["gap"]) == pytest.approx([0] * 4 + [0.5] * 4 + [-1] * 4)
    assert list(rows["broken"].dropna()) == ["room"] * 4
    summary = pd.read_csv("out/summary.csv")
    assert list(summary["optimal"]) == [4, 0, 0]
    assert list(summary["infeasible"]) == [0, 0, 4]
    assert summary["objective_mean"][0] == pytest.approx(best_values(3).mean())
    assert summary["saving_mean_of_ratios"][1] == pytest.approx(1)
    assert summary["saving_ratio_of_means"][1] == pytest.approx(1)


def test_a_better_solver_becomes_the_reference_of_stored_rows(solved, monkeypatch):
    def poor_search(problem, solver, data, options, propose=OwnData.propose):
        if solver.search:
            data = data | {"Room": 0.5}
        return propose(problem, solver, data, options)

    monkeypatch.setattr(OwnData, "propose", poor_search)
    assert set(run(model="m.py", fixed={"size": 3})["gap"]) == {0}
    rows = run(model="m.py", fixed={"size": 3}, solvers=["pyomo", "m.py:best"])
    assert set(rows["reference"]) == {"m.py:best"}
    assert list(rows["gap"]) == pytest.approx([0.5] * 4 + [0] * 4)
    assert list(pd.read_csv("out/summary.csv")["beats_search"]) == [0, 4]


def test_nothing_is_optimal_where_the_search_failed(solved, monkeypatch):
    def failing_search(problem, solver, data, options, propose=OwnData.propose):
        if solver.search:
            raise jotrd.SolverError("no luck")
        return propose(problem, solver, data, options)

    monkeypatch.setattr(OwnData, "propose", failing_search)
    rows = run(model="m.py", solvers=["m.py:half"])
    assert rows["gap"].isna().all()
    assert set(rows["error"]) == {"there is no reference: no luck"}


def test_the_search_does_not_beat_itself_by_failing_under_an_option(solved, monkeypatch):
    def impatient(problem, solver, data, options, propose=OwnData.propose):
        if options:
            raise jotrd.SolverError("out of time")
        return propose(problem, solver, data, options)

    monkeypatch.setattr(OwnData, "propose", impatient)
    run(model="m.py", fixed={"time_limit_s": 1})
    summary = pd.read_csv("out/summary.csv")
    assert summary["failed"].item() == 4
    assert summary["beats_search"].item() == 0


def test_large_instances_make_small_parts(solved):
    assert Study("", [{"size": 10**6}], ["pyomo"], model="m.py").part_size(0, ["pyomo"]) == 9


def test_it_grows_and_parameters_reach_every_function(solved):
    run(model="m.py", draws=2, fixed={"scale": 3}, sweep={"size": [2]})
    solved.clear()
    study = {"model": "m.py", "fixed": {"scale": 3}, "sweep": {"size": [2, 5]}}
    rows = run(**study)
    assert len(solved) == 6
    assert list(rows["objective"]) == pytest.approx(3 * np.append(best_values(2), best_values(5)))
    assert_same_numbers(rows, run("fresh", **study))


def test_a_default_of_the_papers_problem_is_none_here(solved):
    default = jotrd.draw()[0].weight[0]
    plain = run(model="m.py", fixed={"size": 2})
    weighted = run("other", model="m.py", fixed={"size": 2, "weight": default})
    assert list(weighted["objective"]) == pytest.approx(list(default * plain["objective"]))
    with pytest.raises(jotrd.InputError, match="changed: fixed"):
        run(model="m.py", fixed={"size": 2, "weight": default})


def test_the_keys_of_a_data_file_can_be_swept(solved):
    jotrd.save({"Value": [1.0, 3.0], "Room": 1.0}, "case.toml")
    rows = run(model="m.py", scenario="case.toml", draws=1, sweep={"room": [1, 2]})
    assert list(rows["objective"]) == pytest.approx([3, 6])


def test_the_page_keeps_text_as_text_and_speaks_of_no_radio(cli, write):
    study = """
name = "<b>mine</b>"
model = "m.py"
draws = 2
solvers = ["m.py:half"]
sweep.note = ["<b>$x", "=1+1"]
"""
    assert "mean objective" in cli("study", write("s.toml", study), "-o", "out", "--workers", 1).out
    page = Path("out/index.html").read_text()
    assert "It maximises its objective" in page
    assert "<b>" not in page
    assert "&lt;b&gt;$x" in page
    assert [word for word in ("cost", "plan", "exact", "noise") if f" {word}" in page] == []
    assert "\n'=1+1," in Path("out/tables/summary.csv").read_text()
    assert Path("out/figures/objective.svg").exists()
    assert "leave out the draws" not in page


def test_the_page_says_whose_means_leave_out_draws(cli, write, no_figures):
    study = 'model = "m.py"\ndraws = 2\nsolvers = ["pyomo", "m.py:greedy"]'
    assert cli("study", write("s.toml", study), "-o", "out", "--workers", 1).status == 0
    assert "This affects m.py:greedy." in Path("out/index.html").read_text()


@pytest.mark.parametrize(
    ("edit", "text", "message"),
    [
        (("", ""), "sweep.devices = [2]", "unknown key 'devices'"),
        (("", ""), "sweep.size = [2, 0]", "size = 0: size must be at least 1"),
        (("", ""), "solvers = ['exact']", "belongs to the paper's problem"),
        (("", ""), "solvers = ['cvxpy']", "has no cvxpy_model"),
        (("", ""), "scenario = 'case.toml'\nfixed.size = 2", "it is for random draws"),
        (("note", "gap"), "sweep.gap = ['a']", "two meanings"),
        (("note", "optimal"), "sweep.optimal = ['a']", "two meanings"),
        (("note", "scale"), "fixed.scale = 1", "two meanings"),
        (('data["Room"]', 'data["Rom"]'), "", "Rom"),
    ],
)
def test_a_bad_study_writes_nothing(refused, write, edit, text, message):
    write("m.py", MODEL.replace(*edit))
    write("case.toml", "Value = [1.0]\nRoom = 1.0")
    assert message in refused("study", write("s.toml", f"model = 'm.py'\n{text}"), "--out", "out")
    assert not Path("out").exists()
