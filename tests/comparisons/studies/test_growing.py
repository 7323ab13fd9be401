import dataclasses
import json
import random
import tracemalloc
from pathlib import Path

import pandas as pd
import pytest

import jotrd
from jotrd.comparisons.studies import running
from jotrd.comparisons.studies.definition import Study
from jotrd.comparisons.studies.storage.store import Store
from jotrd.comparisons.studies.summary import summarise
from jotrd.frontend.workflows import reproducing
from tests.helpers.stored import assert_same_numbers, files_in, run

pytestmark = pytest.mark.slow

FIRST = {"solvers": ["exact", "jotrd"], "fixed": {"devices": 3}, "sweep": {"distance_m": [40, 60]}}
OWN = "def f(s):\n    return {}, [0] * s.devices\n"


@pytest.mark.parametrize(
    ("change", "new_rows"),
    [
        ({"solvers": ["jotrd", "exact"]}, 0),
        ({"solvers": ["bs-only", "exact", "jotrd"]}, 8),
        ({"solvers": ["bs-only"]}, 8),
        ({"sweep": {"distance_m": [60, 40]}}, 0),
        ({"sweep": {"distance_m": [40, 50, 60]}}, 8),
        ({"sweep": {"distance_m": [40.0, 45.5, 60]}}, 8),
        ({"draws": 7}, 12),
        ({"draws": 2, "solvers": ["jotrd"], "sweep": {"distance_m": [60]}}, 0),
        ({"fixed": {}, "sweep": {"devices": [2, 3], "distance_m": [40, 60]}}, 16),
        ({"fixed": {"devices": 3, "distance_m": 60.0}, "sweep": {}}, 0),
        ({"sweep": {"distance_m": [40, 60], "weight": [1, 2], "noise_w": [8e-6]}}, 16),
        ({"solvers": ["exact", "exhaustive"], "fixed": {"devices": 3, "points": 50}}, 8),
    ],
)
def test_only_what_is_new_is_solved_and_nothing_is_lost(solved, change, new_rows):
    first, parts = run(**FIRST), files_in("out/results")
    solved.clear()
    changed = run(**FIRST | change)
    assert len(solved) == len(set(solved)) == new_rows
    assert files_in("out/results").items() >= parts.items()
    assert_same_numbers(changed, run("fresh", **FIRST | change))

    solved.clear()
    pd.testing.assert_frame_equal(run(**FIRST), first)
    assert not solved


def test_any_history_gives_a_fresh_runs_rows_and_summary(solved, monkeypatch):
    monkeypatch.setattr(Study, "part_size", lambda _, cell, solvers: 2 + len(solvers))
    monkeypatch.setattr("jotrd.comparisons.studies.storage.format_1.part_size", lambda *_: 2)
    monkeypatch.setattr("jotrd.comparisons.studies.storage.coverage._ROWS_AT_ONCE", 9)
    choose = random.Random(0)
    for _ in range(6):
        study = {
            "draws": choose.randint(1, 14),
            "solvers": choose.sample(["exact", "jotrd", "bs-only"], choose.randint(1, 3)),
            "sweep": {"devices": choose.sample([2, 3, 4], 2)},
        }
        grown = run(**study)
    assert len(solved) == len(set(solved))
    assert_same_numbers(grown, run("fresh", **study))
    grown, fresh = (
        pd.read_csv(f"{out}/summary.csv").filter(like="cost") for out in ("out", "fresh")
    )
    pd.testing.assert_frame_equal(grown, fresh, check_exact=True)


def test_an_option_matters_only_to_the_solvers_that_take_it(solved):
    study = {"solvers": ["exact", "fixed-duration"]}
    run(**study, fixed={"fixed_duration_s": 0.5})
    solved.clear()
    rows = run(**study, sweep={"fixed_duration_s": [0.5, 1]})
    assert solved == [((1.0,), "fixed-duration", k) for k in range(4)]
    assert_same_numbers(rows, run("fresh", **study, sweep={"fixed_duration_s": [0.5, 1]}))


def test_an_edited_solver_alone_is_solved_again(solved, write):
    run()
    write("Own.py", OWN.format(1))
    run(solvers=["exact", "Own.py:f"])
    write("Own.py", OWN.format(2.0))
    solved.clear()
    rows = run(solvers=["exact", "Own.py:f"])
    assert {name for _, name, _ in solved} == {"Own.py:f"}
    assert list(rows.query("solver != 'exact'")["duration_s"]) == [2] * 4


def test_a_solver_edited_during_the_run_is_not_stored(solved, write):
    edits_itself = "def f(s):\n    open(__file__, 'a').write('#')\n    return 1, [0] * s.devices\n"
    write("own.py", edits_itself)
    with pytest.raises(jotrd.InputError, match="changed during the run"):
        run(solvers=["own.py:f"])
    assert not files_in("out", "*.parquet")


@pytest.mark.parametrize(("key", "value"), [("fixed", {"devices": 4}), ("seed", 1)])
def test_a_study_that_shares_nothing_is_another_study(solved, key, value):
    first, before = run(**FIRST), files_in("out")
    with pytest.raises(jotrd.InputError, match=f"changed: {key}"):
        run(**FIRST | {key: value})
    assert files_in("out") == before
    restarted = run(restart=True, **FIRST | {key: value})
    assert not restarted["cost"].isin(first["cost"]).any()
    assert len(pd.read_parquet("out/results")) == len(restarted)


def test_a_table_of_positions_matters_to_the_cells_that_name_it(solved, write, monkeypatch):
    write("a.csv", "x_m,y_m\n40,1\n42,3\n")
    write("b.csv", "x_m,y_m\n50,1\n52,3\n")
    run(sweep={"positions": ["a.csv", "b.csv"]})
    table = write("b.csv", "x_m,y_m\n50,1\n52,3\n51,0\n")
    solved.clear()
    monkeypatch.chdir("out")  # The tables are beside the study file.
    rows = jotrd.study("../study.json", ".")
    assert {cell for cell, _, _ in solved} == {("b.csv",)}
    assert list(rows["cost"][4:]) == list(jotrd.solve_batch(jotrd.draw(4, positions=table)).cost)


def test_the_fitted_noise_is_no_default_on_a_standard_channel(solved):
    run(sweep={"channel": ["power-law", "umi"]})
    solved.clear()
    run(sweep={"channel": ["power-law", "umi"], "noise_w": [8e-6]})
    assert {cell for cell, _, _ in solved} == {("umi", 8e-6)}


def test_a_resume_under_other_versions_says_so(solved, caplog):
    run()
    assert "versions" not in caplog.text
    manifest = json.loads(Path("out/jotrd.json").read_text())
    manifest["versions"]["numpy"] = "1.0"
    Path("out/jotrd.json").write_text(json.dumps(manifest))
    rows = run(draws=5)
    assert "other versions: numpy 1.0 (now " in caplog.text
    (later,) = rows.attrs["resumed_with"]
    page = Path("out/index.html").read_text()
    assert all(f"numpy {each['versions']['numpy']}," in page for each in (rows.attrs, later))


def test_a_reproduction_grows(solved, monkeypatch, caplog):
    def reproduce(out, names, draws):
        solved.clear()
        return jotrd.reproduce(out, names, draws=draws)

    def small_studies(draws, seed, solver, studies=reproducing.paper_studies):
        return {
            name: dataclasses.replace(study, cells=study.cells[:cells], solvers=solvers)
            for name, study in studies(draws, seed, solver).items()
        }

    monkeypatch.setattr(reproducing, "paper_studies", small_studies)
    monkeypatch.setattr(reproducing, "write_paper_page", lambda _, stores: list(stores))
    cells, solvers = 1, ["exact"]
    assert reproduce("out", ["fig9", "fig12"], 2) == ["fig9", "fig12"]
    assert reproduce("out", ["fig12"], 3) == ["fig12"]
    assert [draw for _, _, draw in solved] == [2]
    assert "the page leaves out all or part of them: fig9." in caplog.text
    assert jotrd.load_results("out/experiments/fig9").attrs["missing_rows"] == 0

    cells, solvers = 2, ["bs-only", "exact"]  # As a later release might have it.
    reproduce("out", ["fig12"], 3)
    assert len(solved) == 12 - 3
    reproduce("fresh", ["fig12"], 3)
    assert_same_numbers(*(jotrd.load_results(f"{o}/experiments/fig12") for o in ("out", "fresh")))


def test_a_summary_holds_no_more_as_draws_grow(solved, tmp_path, monkeypatch):
    def peak(draws):
        store = Store(Study("", [{"devices": 2}], ["exact"], draws=draws), tmp_path)
        running.complete([store])
        tracemalloc.start()
        assert summarise(store)["draws"].item() == draws
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    monkeypatch.setattr("jotrd.comparisons.studies.tally.QUANTILE_DRAWS", 1000)
    assert 1.5 * peak(100_000) > peak(300_000)
