"""Editing a module that the model or a solver imports never mixes two versions in one study."""

import json
import shutil
import sys
from pathlib import Path

import pytest

import jotrd
from jotrd.comparisons.studies.storage.store import Store
from jotrd.comparisons.studies.study_file import load_study
from tests.helpers.stored import files_in
from tests.helpers.support import RELEASE_2

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def _released_folder(solved, tmp_path, monkeypatch):
    """`out` is of format 2. Its model imports scale.py, and its solver imports pace.py."""
    shutil.copytree(RELEASE_2 / "with-helpers", tmp_path, dirs_exist_ok=True)
    monkeypatch.setattr(sys, "path", list(sys.path))


def run(out="out", restart=False, **changes):
    study = json.loads((RELEASE_2 / "with-helpers" / "study.json").read_text())
    Path("study.json").write_text(json.dumps(study | changes))
    return jotrd.study("study.json", out, restart=restart)


def test_a_released_folder_grows_and_says_once_what_it_assumes(solved, caplog):
    before = jotrd.load_results("out")
    assert not Store(load_study("study.json"), Path("out")).missing()
    assert len(run(draws=3)) == 6
    assert {draw for _, _, draw in solved} == {2}
    assert set(before["seconds"]) < set(run(draws=3)["seconds"])
    assert caplog.text.count("did not watch imported modules (pace.py, scale.py)") == 1


@pytest.mark.parametrize("out", ["out", "new"])
def test_editing_the_models_helper_makes_another_study(write, out):
    first = run(out, solvers=["pyomo-grid"])
    write("scale.py", "FACTOR = 2.5")
    before = files_in(out)
    with pytest.raises(jotrd.InputError, match=r"changed: files \(the module scale\)"):
        run(out, solvers=["pyomo-grid"], draws=3)
    assert files_in(out) == before
    restarted = run(out, restart=True, solvers=["pyomo-grid"])
    assert list(restarted["cost"]) == pytest.approx(list(2 * first["cost"]))


def test_editing_a_solvers_helper_solves_its_rows_again(solved, write):
    run()
    write("pace.py", "DURATION_S = 0.4")
    rows = run()
    assert {name for _, name, _ in solved} == {"own.py:f"}
    assert list(rows.query("solver == 'own.py:f'")["duration_s"]) == [0.4, 0.4]


def test_a_helper_edited_during_the_run_is_noticed(write):
    write("pace.py", "DURATION_S = 0.9\nopen(__file__, 'a').write('#')\n")
    with pytest.raises(jotrd.InputError, match="changed during the run"):
        run("new")
    assert not files_in("new", "*.parquet")


def test_a_worker_that_outlives_a_run_imports_an_edited_package_again(write):
    Path("factors").mkdir()
    write("factors/__init__.py", "FACTOR = 1")
    write("scale.py", "from factors import FACTOR")
    first = run("first", solvers=["pyomo-grid"])
    write("factors/__init__.py", "FACTOR = 3.0")
    second = run("second", solvers=["pyomo-grid"])
    assert list(second["cost"]) == pytest.approx(list(3 * first["cost"]))


def test_code_that_cannot_be_watched_is_named_on_resuming(write, caplog):
    write("scale.py", "import sys\nsys.path.append('lib')\nFACTOR = 1\n")
    run("new", solvers=["pyomo-grid"])
    assert "sys.path" not in caplog.text
    run("new", solvers=["pyomo-grid"])
    assert "scale.py: it changes sys.path" in caplog.text
