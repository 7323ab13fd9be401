"""Table 1's error in a user's own study, against direct solves."""

import html
import json
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import jotrd
from jotrd.comparisons.problems.offloading.sweeping import OffloadingSweeping
from jotrd.comparisons.studies.tally import Tally
from jotrd.formulations.offloading.random.draws import DRAW_KEYS
from tests.helpers.stored import files_in, run
from tests.helpers.support import DATA, EXAMPLES, KINK, small

pytestmark = pytest.mark.slow

GROUP = {"devices": 4, "energy_budget_j": 0.03}
STATISTICS = ["mean", "median", "p95", "max"]


def errors_of(batch):
    cost = jotrd.solve_batch(batch).cost
    return (cost - jotrd.solve_batch(batch.replace(circuit_power_w=0)).cost) / cost


def assert_summarises(row, errors):
    expected = [errors.mean(), np.median(errors), np.percentile(errors, 95), errors.max()]
    assert [row[f"circuit_error_{kind}"] for kind in STATISTICS] == pytest.approx(expected)
    assert row["circuit_error_worst_draw"] == errors.argmax()


def test_the_summary_has_the_error_and_its_tail_whatever_the_solver(solved, monkeypatch):
    monkeypatch.setattr(OffloadingSweeping, "draws_per_part", lambda *_: 7)
    rows = run(draws=20, solvers=["bs-only"], fixed=GROUP, sweep={"circuit_power_w": [0, 0.02]})
    without, with_q = pd.read_csv("out/summary.csv").to_dict("records")
    batch = jotrd.draw(20, circuit_power_w=0.02, **GROUP)
    errors = errors_of(batch)
    assert list(rows["circuit_error"][20:]) == pytest.approx(errors)
    assert_summarises(with_q, errors)
    assert with_q["circuit_error_ci95"] == pytest.approx(2.093 * errors.std(ddof=1) / 20**0.5, 1e-3)
    assert without["circuit_error_max"] == without["circuit_infeasible_mean"] == 0

    blind = jotrd.solve_batch(batch.replace(circuit_power_w=0))
    is_feasible = [
        jotrd.solve(scenario, lambda _, plan=(x, z): plan).feasible
        for scenario, x, z in zip(batch, blind.duration_s, blind.relay_s, strict=True)
    ]
    assert 0 < with_q["circuit_infeasible_mean"] == pytest.approx(1 - np.mean(is_feasible))
    gaps = rows["gap"][20:]
    assert [with_q["gap_p95"], with_q["gap_max"]] == pytest.approx(
        [gaps.quantile(0.95), gaps.max()]
    )


def test_a_study_without_circuit_power_says_nothing_of_it(solved):
    columns = [*run(), *pd.read_csv("out/summary.csv")]
    assert not [name for name in columns if "circuit" in name]


def code_on_the_page():
    page = Path("out/index.html").read_text()
    return html.unescape(re.search(r"<code>(.*)</code>", page)[1])


def test_the_page_gives_the_command_for_the_worst_draw(cli, write, no_figures):
    fixed = {"noise_dbm": -25, "fading": False, "limit_includes_circuit_power": True, **GROUP}
    sweep = {"circuit_power_w": [0.001, 0.02], "ignore_circuit_power": [True]}
    study = {"draws": 8, "seed": 5, "fixed": fixed, "sweep": sweep}
    done = cli("study", write("s.json", json.dumps(study)), "--out", "out", "--workers", 1)
    assert cli(*shlex.split(code_on_the_page())[1:]).status == 0
    worst = jotrd.load("worst.toml")
    error = 1 - jotrd.solve(worst.replace(circuit_power_w=0)).cost / jotrd.solve(worst).cost
    assert error == pytest.approx(pd.read_csv("out/summary.csv")["circuit_error_max"].max())

    assert done.out.count("(with ignore_circuit_power)") == 2
    tables = [*Path("out/tables").glob("*.md"), *Path("out/tables").glob("*.tex")]
    assert len(tables) == 4
    assert all("are told that the devices have no circuit power" in t.read_text() for t in tables)


def test_every_single_setting_of_a_draw_has_a_flag(cli):
    flags = set(re.findall(r"--([\w-]+)", cli("draw", "--help").out))
    assert {key for key in DRAW_KEYS if key.replace("_", "-") not in flags} == {"name"}


def test_values_for_each_device_give_a_line_of_python(tmp_path, monkeypatch, no_figures):
    monkeypatch.chdir(tmp_path)
    rows = run(fixed={"devices": 2, "circuit_power_w": [0.0, 0.05]})
    exec(code_on_the_page(), names := {"jotrd": jotrd})
    assert jotrd.solve(names["scenario"]).cost == rows["cost"][rows["circuit_error"].idxmax()]


def test_a_scenario_file_has_the_error_too(tmp_path, monkeypatch, no_figures):
    monkeypatch.chdir(tmp_path)
    rows = run(draws=1, scenario=str(KINK), sweep={"circuit_power_w": [0.01, 0.02]})
    error = 1 - jotrd.solve(small()).cost / jotrd.solve(small(circuit_power_w=0.02)).cost
    assert rows["circuit_error"][1] == pytest.approx(error)
    table = pd.read_csv("out/tables/circuit_error.csv")
    assert table.iloc[1].to_dict() == pytest.approx(
        {"circuit_power_w": 0.02, "error (%)": 100 * error, "infeasible (%)": 100}
    )


def test_rows_of_format_3_get_the_error_without_being_solved_again(solved):
    shutil.copytree(DATA / "format-3-circuit-study", "out")
    old, study = files_in("out/results"), {"solvers": ["exact", "jotrd"], "fixed": GROUP}
    study["sweep"] = {"circuit_power_w": [0.02]}
    assert jotrd.load_results("out").attrs["format"] == 3
    for draws in (6, 9):
        rows = run(draws=draws, **study)
        errors = errors_of(jotrd.draw(draws, circuit_power_w=0.02, **GROUP))
        for row in pd.read_csv("out/summary.csv").to_dict("records"):
            assert_summarises(row, errors)
    assert {draw for _, _, draw in solved} == {6, 7, 8}
    assert rows.attrs["format"] == 4
    assert files_in("out/results").items() >= old.items()


def test_the_example_runs(solved):
    study = (EXAMPLES / "circuit-study.toml").read_text().replace("draws = 500", "draws = 2")
    Path("s.toml").write_text(study)
    assert (jotrd.study("s.toml", "out")["circuit_error"] > 0).all()


def test_the_largest_value_is_of_all_draws_and_not_of_those_kept(monkeypatch):
    monkeypatch.setattr("jotrd.comparisons.studies.tally.QUANTILE_DRAWS", 2)
    tally = Tally()
    for start, values in enumerate([[1, 3], [np.nan, 9], [9, 2]]):
        tally.add(values, [2 * start, 2 * start + 1])
    assert (tally.median, tally.max, tally.worst_draw) == (2, 9, 3)
