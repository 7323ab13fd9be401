import dataclasses
import shutil
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pytest

import jotrd
from jotrd.basics.parallel import Workers
from jotrd.comparisons.problems.offloading.variant import Variant
from jotrd.comparisons.studies import running
from jotrd.comparisons.studies.storage.references import with_shared_reference
from jotrd.comparisons.studies.storage.store import NO_STATUSES
from tests.helpers.stored import run
from tests.helpers.support import RELEASE_2

# The models import the languages late, which saves a second in each process that hosts a solver.
MODEL = """
def durations(s, *, Slow=1.0):
    return [0.4, Slow]

def pyomo_model(s, x, *, Slow=1.0):
    from jotrd.formulations.models import paper
    m = paper.pyomo_model(s, x)
    m.cost.expr *= 1.25
    return m

def at_slow(s, *, Slow):
    return Slow, [0] * s.devices
"""
COLUMNS = """
seed draw solver cost optimal_cost gap duration_s rate_bps relayed_share energy_j link_cost feasible
violation broken seconds error reference no_plan search_cost paper_cost status reference_status
reference_warning maximised rounding_noise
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


@pytest.mark.slow
def test_table_1_for_any_effect(cli, refused, write, tmp_path, no_figures):
    write("m.py", MODEL)
    done = cli("study", write("s.toml", STUDY), "--out", "out", "--workers", 1)
    assert done.status == 0, done.err
    assert "failed" not in done.err
    assert "infeasible (%)" in done.out
    rows = jotrd.load_results("out")
    assert list(rows) == ["deadline_s", *COLUMNS.split()]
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
    effect, solvers = (pd.read_csv(f"out/tables/{name}.csv") for name in ("effect", "ignoring"))
    assert "solver" not in effect
    assert effect["effect of the model (%)"][1] == pytest.approx(100 * error)
    assert list(solvers)[1:5] == ["solver", "optimal", "infeasible (%)", "mean gap if feasible (%)"]
    effects = 1 - jotrd.solve_batch(batch).cost / best
    tail = summary.loc[(5, "exact"), ["effect_p95", "effect_max"]]
    assert list(tail) == pytest.approx([effects.quantile(0.95), effects.max()])

    write("m.py", MODEL.replace("1.25", "1.5"))
    assert "model" in refused("study", "s.toml", "--out", "out").partition("changed:")[2]


@pytest.mark.slow
def test_an_optimum_of_zero_is_no_error(solved, write):
    write("m.py", MODEL.replace("m.cost.expr *= 1.25", "m.cost.expr = 0 * m.broadcast_s + x - 0.4"))
    rows = run(model="m.py", draws=2, solvers=["pyomo-grid", "m.py:at_slow"], fixed={"slow": 0.9})
    assert list(rows["optimal_cost"]) == [0] * 4
    assert list(rows["gap"]) == [0, 0, 1, 1]
    assert list(pd.read_csv("out/summary.csv")["optimal"]) == [2, 0]


ZERO_SHORTFALL = """
def durations(s):
    return [0.9]

def pyomo_model(s, x, *, floor=0.0):
    from jotrd.formulations.models import paper
    m = paper.pyomo_model(s, x)
    m.cost.expr = x - sum(m.relay_s.values()) + floor
    return m

def rounded(s):
    return 0.9, (s.worst_d2d_gain == s.worst_d2d_gain.max()) * 0.9 * (1 - 1e-11)

def short(s):
    return 0.9, rounded(s)[1] * (1 - 1e-7)
"""


@pytest.mark.slow
def test_rounding_round_an_optimum_of_zero_is_no_gap_in_a_study_or_a_comparison(solved, write):
    write("m.py", ZERO_SHORTFALL)
    solvers, group = ["m.py:rounded", "m.py:short"], {"devices": 3}
    rows = run(model="m.py", draws=1, solvers=solvers, fixed=group)
    assert (rows["cost"] > 0).all()
    assert list(rows["gap"]) == [0, 1]
    assert list(pd.read_csv("out/summary.csv")["optimal"]) == [1, 0]
    compared = jotrd.compare(jotrd.draw(**group)[0], solvers, model="m.py")
    assert [row.outcome for row in compared] == ["optimal", "suboptimal"]


def test_a_steep_objective_that_is_not_zero_gets_no_allowance(write):
    path = write("m.py", ZERO_SHORTFALL)
    model = jotrd.Model(path, floor=1e-11)
    (row,) = jotrd.compare(jotrd.draw(devices=3)[0], f"{path}:rounded", model=model)
    assert row.gap == pytest.approx(0.9, rel=1e-3)


@pytest.mark.slow
def test_a_reference_in_doubt_is_counted_apart(cli, write, monkeypatch, no_figures):
    def doubting(problem, scenario, answer, solver, evaluate=Variant.evaluate):
        plan = evaluate(problem, scenario, answer, solver)
        is_doubted = solver == "pyomo-grid" and scenario.bs_gain[0] == doubted
        return dataclasses.replace(plan, status="inaccurate", cost=145_953) if is_doubted else plan

    doubted = jotrd.draw(3, devices=3)[1].bs_gain[0]
    monkeypatch.setattr(Variant, "evaluate", doubting)
    monkeypatch.setattr(running, "Workers", lambda *_, **__: Workers(1, releases_gil=True))
    write("m.py", MODEL)
    study = (
        'model = "m.py"\ndraws = 3\nsolvers = ["pyomo-grid", "pyomo-bounded"]\nfixed.devices = 3'
    )
    done = cli("study", write("s.toml", study), "--out", "out")
    assert "the reference of 2 of the 6 rows is in doubt" in done.err
    page = Path("out/index.html").read_text()
    assert "never counted as optimal" in page
    assert "The figure covers 2 problems" in page

    rows = jotrd.load_results("out")
    assert list(rows["status"] == "inaccurate") == [False, True] + [False] * 4
    assert list(rows["reference_status"] == "inaccurate") == [False, True, False] * 2
    summary, sure = pd.read_csv("out/summary.csv"), rows.query("draw != 1")
    assert list(summary["in_doubt"]) == [1, 1]
    assert list(summary["optimal"]) == [2, 2]
    assert list(summary["cost_mean"]) == pytest.approx([sure["cost"].mean()] * 2)
    effect = (1 - sure["paper_cost"] / sure["cost"]).mean()
    assert list(summary["effect_mean"]) == pytest.approx([effect] * 2)


def test_released_rows_have_no_status_and_the_user_is_told(solved, caplog):
    shutil.copytree(RELEASE_2 / "shipped-model-study", "out")
    rows = jotrd.study(RELEASE_2 / "shipped-model-study.toml", "out")
    assert rows["reference_status"].isna().all()
    assert NO_STATUSES in caplog.text


@pytest.mark.parametrize("sign", [1, -1])
def test_the_rows_of_a_draw_share_the_best_reference(sign):
    nan = float("nan")
    columns = {
        "draw": [0, 1, 2, 0, 1, 2],
        "cost": [sign * cost for cost in (3, nan, nan, 1, 4, nan)],
        "optimal_cost": [sign * cost for cost in (2, nan, nan, 1, 4, nan)],
        "maximised": [sign < 0] * 6,
        "search_cost": [sign * 2, nan, nan] * 2,
        "solver": ["a"] * 3 + ["b"] * 3,
        "feasible": [True, False, False, True, True, False],
        "violation": [0, nan, nan, 0, 0, nan],
        **dict.fromkeys(["broken", "reference_warning"], pa.nulls(6, pa.string())),
        "gap": [nan] * 6,
        "reference": ["search", None, None, "b", "b", None],
        "no_plan": [False, True, True] * 2,
        "rounding_noise": [0.0] * 6,
        "error": [None, "none found", "none found", None, None, "none found"],
    }
    rows = with_shared_reference(pa.table(columns), "cost").to_pydict()
    assert rows["gap"][0] == 2
    assert rows["reference"] == ["b", "b", None] * 2
    assert rows["no_plan"] == [False, False, True] * 2
    assert rows["error"] == [None, "none found", None, None, None, None]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('model = "fair-shar"', "did you mean 'fair-share'"),
        ('model = "fair-share"\n[sweep]\nmax_shar = [1]', "did you mean 'max_share'"),
        ('model = "few-relays"\n[sweep]\nmax_relays = [1, 1.5]', "whole number"),
        ('model = "amplifiers"\n[sweep]\nbs_efficiency = [1, 2]', "bs_efficiency = 2: amplifiers"),
        ('model = "few-relays"\nsolvers = ["cvxpy-grid"]', "has no cvxpy_model"),
    ],
)
def test_a_bad_study_writes_nothing(refused, write, tmp_path, text, message):
    assert message in refused("study", write("s.toml", text), "--out", "out")
    assert not (tmp_path / "out").exists()
