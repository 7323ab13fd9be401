import pandas as pd
import pyarrow as pa
import pytest

import jotrd
from jotrd.studies.rows import COLUMNS
from jotrd.studies.storage.references import with_shared_reference

MODEL = """
from jotrd.formulations.models import paper
import pyomo.environ as pyo

def durations(s, *, Slow=1.0):
    return [0.4, Slow]

def pyomo_model(s, x, *, Slow=1.0):
    m = paper.pyomo_model(s, x)
    m.cost.expr *= 1.25
    return m

def at_slow(s, *, Slow):
    return Slow, [0] * s.devices
"""
STUDY = """
model = "m.py"
draws = 3
solvers = ["exact", "m.py:at_slow"]
[fixed]
devices = 3
slow = 0.9
[sweep]
deadline_s = [0.1, 5]
"""


def test_table_1_for_any_effect(cli, refused, write, tmp_path):
    write("m.py", MODEL)
    done = cli("study", write("s.toml", STUDY), "--out", "out", "--workers", 1)
    assert (done.status, "infeasible (%)" in done.out, "failed" in done.err) == (0, True, False), (
        done.err
    )
    rows = jotrd.load_results("out")
    assert list(rows) == ["deadline_s", *COLUMNS]
    void, rows = rows[rows["deadline_s"] == 0.1], rows[rows["deadline_s"] == 5]
    assert void["no_plan"].all()
    assert set(rows.loc[rows["solver"] == "exact", "broken"]) == {"durations"}
    assert set(rows.loc[rows["solver"] != "exact", "duration_s"]) == {0.9}

    batch = jotrd.draw(3, devices=3, deadline_s=5)
    at = [jotrd.solve_batch(batch, "fixed-duration", duration_s=x).cost for x in (0.4, 0.9)]
    best = 1.25 * pd.DataFrame(at).min()
    summary = pd.read_csv(tmp_path / "out" / "summary.csv").set_index(["deadline_s", "solver"])
    assert list(summary.loc[0.1, "no_plan"]) == [3, 3]
    assert summary.loc[(5, "exact"), "infeasible"] == 3
    error = (1 - jotrd.solve_batch(batch).cost / best).mean()
    assert summary.loc[(5, "exact"), "effect_mean"] == pytest.approx(error)

    write("m.py", MODEL.replace("1.25", "1.5"))
    assert "model" in refused("study", "s.toml", "--out", "out").partition("changed:")[2]


def test_the_rows_of_a_draw_share_the_best_reference():

    nan = float("nan")
    columns = {
        "draw": [0, 1, 2, 0, 1, 2],
        "cost": [3, nan, nan, 1, 4, nan],
        "optimal_cost": [2, nan, nan, 1, 4, nan],
        "gap": [nan] * 6,
        "reference": ["search", None, None, "b", "b", None],
        "no_plan": [False, True, True] * 2,
        "error": [None, "none found", "none found", None, None, "none found"],
    }
    rows = with_shared_reference(pa.table(columns)).to_pydict()
    assert (rows["gap"][0], rows["reference"]) == (2, ["b", "b", None] * 2)
    assert rows["no_plan"] == [False, False, True] * 2
    assert rows["error"] == [None, "none found", None, None, None, None]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('model = "fair-shar"', "did you mean 'fair-share'"),
        ('model = "fair-share"\n[sweep]\nmax_shar = [1]', "did you mean 'max_share'"),
        ('model = "few-relays"\n[sweep]\nmax_relays = [1, 1.5]', "whole number"),
        ('model = "amplifiers"\n[sweep]\nbs_efficiency = [1, 2]', "an efficiency is"),
        ('model = "few-relays"\nsolvers = ["cvxpy-grid"]', "has no cvxpy_model"),
    ],
)
def test_a_bad_study_writes_nothing(refused, write, tmp_path, text, message):
    assert message in refused("study", write("s.toml", text), "--out", "out")
    assert not (tmp_path / "out").exists()
