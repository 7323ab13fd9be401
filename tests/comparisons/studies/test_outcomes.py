"""What a study does not count as optimal, and what it does with a solver's text."""

import dataclasses
import hashlib
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from jotrd.basics.data_files import data_to_toml, load_data
from jotrd.comparisons.problems.own_data.problem import OwnData
from jotrd.comparisons.studies.storage.references import with_shared_reference
from jotrd.comparisons.studies.study_file import load_study
from tests.helpers.stored import run

pytestmark = pytest.mark.slow

# The optimum is 0.001, so that a violation of 5e-7 gains 0.05%.
STEEP = """
def random_data(rng, size):
    return {"limit": 1.0}

def cvxpy_model(data):
    import cvxpy as cp
    y = cp.Variable(name="y")
    return cp.Problem(cp.Maximize(y - 0.999), [y <= data["limit"]])

def right(data): return {"y": 1.0}
def nearly(data): return {"y": 1 + 5e-9}
def gains(data): return {"y": 1 + 5e-7}
"""
OWN = """
import jotrd

def one_case(s):
    return jotrd.solve(s) if s.bs_gain[0] > s.bs_gain[1] else jotrd.NOT_APPLICABLE

def misstated(s):
    plan = jotrd.solve(s)
    return {"duration_s": plan.duration_s, "relay_s": plan.relay_s, "cost": 1.001 * plan.cost}

def coloured(s):
    raise ValueError("\\x1b[31mred\\x1b[0m \\x1b]0;title\\x07bell\\x07\\x00")
"""


def summary():
    return pd.read_csv("out/summary.csv").set_index("solver")


def test_an_inexact_answer_is_no_reference_and_may_not_gain(solved, write):
    write("m.py", STEEP)
    rows = run(model="m.py", draws=1, solvers=["m.py:right", "m.py:nearly", "m.py:gains"])
    assert set(rows["reference"]) <= {"cvxpy", "m.py:right"}
    assert list(rows["violation"] > 0) == [False, True, True]
    assert list(summary()["optimal"]) == [1, 1, 0]
    assert list(summary()["infeasible"]) == [0, 0, 1]


@pytest.mark.parametrize(("violation", "best"), [(1e-16, 1.9), (5e-7, 2)])
def test_nor_is_one_that_an_earlier_release_stored_as_the_reference(violation, best):
    columns = {"solver": ["a"], "reference": ["a"], "violation": [violation], "feasible": [True]}
    columns |= {"cost": [1.9], "optimal_cost": [1.9], "search_cost": [2.0], "gap": [0.0]}
    columns |= {"draw": [0], "maximised": [False], "no_plan": [False], "rounding_noise": [0.0]}
    columns |= dict.fromkeys(["broken", "error", "reference_warning"], pa.nulls(1, pa.string()))
    (row,) = with_shared_reference(pa.table(columns), "cost").to_pylist()
    assert (row["optimal_cost"], row["feasible"]) == (best, best == 1.9)


@pytest.mark.parametrize(("bound", "optimal"), [(None, 1), (0.9, 0)])
def test_an_answer_beyond_the_bound_is_in_doubt(solved, monkeypatch, bound, optimal):
    def short_search(problem, data, answer, solver, evaluate=OwnData.evaluate):
        found = evaluate(problem, data, answer, solver)
        if solver != "cvxpy":
            return found
        limit = bound and bound * found.objective
        return dataclasses.replace(found, objective=0.9 * found.objective, bound=limit)

    monkeypatch.setattr(OwnData, "evaluate", short_search)
    run(model="water-filling", draws=1, solvers=["cvxpy", "water-filling:closed_form"])
    assert list(summary()["optimal"]) == [0, optimal]
    assert list(summary()["in_doubt"]) == [1 - optimal] * 2


def test_what_does_not_apply_misstates_or_fails_in_colour(cli, write, no_figures):
    write("own.py", OWN)
    names = [f"own.py:{name}" for name in ("one_case", "misstated", "coloured")]
    done = cli(
        "study", write("s.toml", f"draws = 6\nsolvers = {names}"), "-o", "out", "--workers=1"
    )
    applied = summary().loc[names[0], "optimal"]
    assert 0 < applied < 6
    counts = summary()[["optimal", "not_applicable", "failed"]].to_numpy()
    np.testing.assert_equal(counts, [[applied, 6 - applied, 0], [0, 0, 6], [0, 0, 6]])
    assert "one_case failed" not in done.err

    texts = [done.err, *(path.read_text() for path in Path("out/tables").glob("failures.*"))]
    for text in [*texts, Path("out/index.html").read_text()]:
        assert "red bell??" in text
        assert not {"\x1b", "\x07", "\x00"} & set(text)


def test_a_data_file_keeps_the_digest_that_the_releases_stored(write):
    data = write(
        "d.toml",
        "gain = [1, 2]\nweight = [1, 1]\nnoise_w = 1\nbandwidth_hz = 18\ntotal_power_w = 3",
    )
    study = load_study(write("s.toml", "model = 'water-filling'\nscenario = 'd.toml'"))
    digest = hashlib.sha256(data_to_toml(load_data(data)).encode()).hexdigest()
    assert study.identity()["files"]["scenario"] == digest


def test_escape_codes_from_an_import_do_not_reach_the_terminal(refused, write):
    write("own.py", r"raise ValueError('\x1b[31mred\x1b[0m')")
    path = write("s.toml", "solvers = ['own.py:f']")
    assert "ValueError: red (own.py" in refused("study", path, "--out", "out")
