"""Folders of format 1 open, grow and restart."""

import itertools
import json
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import jotrd
from jotrd.frontend.workflows import reproducing
from tests.helpers.stored import assert_same_numbers, files_in, plant, run
from tests.helpers.support import RELEASE_1

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("solved", "format_1")]


def study_of(path):
    return tomllib.loads(Path(path).read_text())


def test_it_opens_with_its_rows_in_their_order():
    then, before = pd.read_csv("reported.csv"), files_in("reported")
    now = jotrd.load_results("reported")
    pd.testing.assert_frame_equal(now[then.columns], then, rtol=1e-12, atol=0)
    assert now.attrs["format"] == 1
    assert files_in("reported") == before


@pytest.mark.parametrize("name", ["reported", "files"])
def test_a_finished_one_needs_no_solve(solved, name, caplog):
    before = jotrd.load_results(name)
    pd.testing.assert_frame_equal(jotrd.study(f"{name}.toml", name), before, check_exact=True)
    assert not solved
    assert "your own" not in caplog.text
    assert "rows</p>" in Path(name, "index.html").read_text()


def test_it_grows_whenever_it_is_killed(solved, monkeypatch):
    class Killed(BaseException):
        pass

    def or_killed(change):
        def counted(path, *arguments, **options):
            if next(steps) >= last_step:  # From here on nothing happens, not even cleaning up.
                raise Killed
            return change(path, *arguments, **options)

        return counted

    study = study_of(RELEASE_1 / "study.toml") | {"draws": 13, "solvers": ["jotrd", "exact"]}
    study["sweep"] = {"energy_budget_j": [0.1, 1], "devices": [3]}
    fresh, old = run("fresh", **study), files_in(RELEASE_1 / "study", "*.parquet")
    for last_step in itertools.count():
        out, steps = shutil.copytree(RELEASE_1 / "study", f"out-{last_step}"), itertools.count()
        solved.clear()
        with monkeypatch.context() as patch:
            patch.setattr(Path, "replace", or_killed(Path.replace))
            patch.setattr(Path, "unlink", or_killed(Path.unlink))
            try:
                run(out, **study)
                break
            except Killed:
                pass
        assert len(jotrd.load_results(out)) >= 24
        rows = run(out, **study)
        assert len(set(solved)) == 52 - 24
        numbers = rows.columns.drop(["seconds", "status", "reference_status"])
        pd.testing.assert_frame_equal(rows[numbers], fresh[numbers], rtol=1e-9, atol=1e-12)
        assert files_in(out).items() >= old.items()
        assert not files_in(out, ".partial-*")
        # The footer names the versions that solved the stored rows.
        pages = [Path(folder, "index.html").read_text() for folder in (out, "fresh")]
        assert len({page.partition("<footer>")[0] for page in pages}) == 1
        assert len(pd.read_csv(Path(out, "summary.csv"))) == 4
    assert last_step > 10
    assert json.loads(Path(out, "jotrd.json").read_text())["format"] == 4


def test_restart_takes_only_what_that_release_wrote():
    mine = plant(
        "reported",
        *("table1.csv", "figures/mine.pdf", "figures/cost.pdf", "tables/failures.csv"),
        *("results/notes.txt", "results/cell-00007-from-0000000000.parquet", "experiments/a/b"),
    )
    mine["figures/cost-v1.svg"] = Path("reported/figures/cost.svg").read_bytes()
    Path("reported/figures/cost-v1.svg").write_bytes(mine["figures/cost-v1.svg"])
    run("reported", restart=True)
    run("fresh")
    assert files_in("reported").keys() == files_in("fresh").keys() | mine.keys()
    assert files_in("reported").items() >= mine.items()


def test_so_does_that_of_a_reproduction(monkeypatch):
    monkeypatch.setattr(reproducing, "write_paper_page", lambda *_: None)
    mine = plant("paper", "table1.csv", "summary.csv", "experiments/fig12/notes.txt")
    run("paper/experiments/mine")
    mine |= {
        f"experiments/mine/{n}": data for n, data in files_in("paper/experiments/mine").items()
    }
    monkeypatch.setattr(reproducing.StudyRun, "solve", lambda *_: None)
    jotrd.reproduce("paper", ["fig12"], draws=2, seed=1, restart=True)
    left = files_in("paper")
    assert left.keys() - mine.keys() == {"jotrd.json", "experiments/fig12/jotrd.json"}
    assert left.items() >= mine.items()


def test_a_part_under_anothers_name_is_not_counted(caplog):
    first, *_, last = sorted(Path("reported/results").glob("*from-0000000000.parquet"))
    shutil.copy(first, last)
    assert jotrd.load_results("reported").attrs["missing_rows"] == 20  # The cells share the others.
    assert f"not read: {last.name}" in caplog.text


def test_old_draws_of_a_large_seed_are_never_mixed_with_new_ones(caplog):
    study, old = study_of("large-seed.toml"), jotrd.load_results("large-seed")
    for _ in range(2):  # Before its migration, and after.
        with pytest.raises(jotrd.InputError, match=r"2\^32 .* no row can be added"):
            run("large-seed", **study | {"draws": 4})
        pd.testing.assert_frame_equal(run("large-seed", **study), old)
    assert len(old) == 3
    assert caplog.text.count("those of the old draws") == 2
    run("large-seed", restart=True, **study)
    assert_same_numbers(run("large-seed", seed=2**32), run("fresh", seed=2**32))
