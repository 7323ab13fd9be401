"""Commands beside code that changes the folder or prints, older files, and a full disk."""

import errno
import io
import json
import os
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path

import highspy
import pytest

import jotrd
from jotrd.basics.errors import InputError
from jotrd.formulations.models import paper
from jotrd.frontend.cli import main
from tests.helpers.support import KINK, small

MODEL = """
import ctypes, os
import cvxpy as cp
{on_import}

def random_data(rng, size):
    return {{"least": 1.0}}

def cvxpy_model(data):
    {on_building}
    x = cp.Variable(name="x")
    return cp.Problem(cp.Minimize(x), [x >= data["least"]])

def closed_form(data):
    return {{"x": data["least"]}}
"""
TO_ITS_FOLDER = "os.chdir(os.path.dirname(__file__))"


@pytest.fixture
def model_elsewhere(write, tmp_path):
    """Its folder has a data file with the same name as the user's."""

    def make(on_import="", on_building=""):
        (tmp_path / "elsewhere").mkdir()
        write("data.toml", "least = 2.0")
        write("elsewhere/data.toml", "least = 5.0")
        write("elsewhere/own.txt", "")
        write("elsewhere/mine.py", MODEL.format(on_import=on_import, on_building=on_building))
        return "--model", "elsewhere/mine.py"

    return make


@pytest.mark.parametrize(
    ("on_import", "on_building"), [(TO_ITS_FOLDER, "open('own.txt').close()"), ("", TO_ITS_FOLDER)]
)
def test_a_model_cannot_redirect_relative_paths(
    cli, model_elsewhere, tmp_path, on_import, on_building
):
    done = cli("solve", "data.toml", *model_elsewhere(on_import, on_building), "--json")
    assert done.json["objective"] == pytest.approx(2)
    assert Path.cwd() == tmp_path


@pytest.mark.slow
def test_nor_can_a_solvers_file(cli, model_elsewhere):
    solver = ["--solver", "elsewhere/mine.py:closed_form", "--workers", 1]
    done = cli("compare", "data.toml", *model_elsewhere(TO_ITS_FOLDER), *solver, "--json")
    assert done.json["results"][0]["objective"] == 2


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="it calls the C library")
def test_compiled_code_that_prints_leaves_the_json_whole(model_elsewhere, tmp_path):
    model = model_elsewhere("os.system('echo a child')", "ctypes.CDLL(None).printf(b'buffered')")
    command = [sys.executable, "-m", "jotrd", "solve", "data.toml", *model, "--json"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["objective"] == pytest.approx(2)
    assert "a child" in done.stderr
    assert "buffered" in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(("is_windows", "status"), [(True, 141), (False, 2)])
def test_on_windows_a_closed_pipe_gives_einval(monkeypatch, is_windows, status):
    class Closed(io.StringIO):
        def write(self, _):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr("jotrd.frontend.cli.streams._IS_WINDOWS", is_windows)
    with redirect_stdout(Closed()), pytest.raises(SystemExit) as stopped:
        main(["--version"])
    assert stopped.value.code == status


def test_a_new_failure_is_saved_beside_an_older_one_with_another_verdict(cli, tmp_path):
    command = ["compare", KINK, "--solver", "jotrd", "--save", "found", "--workers", 1]
    cli(*command)
    (older,) = (tmp_path / "found").iterdir()
    edited = older.read_text().replace("# jotrd: ", "# jotrd: an older verdict, ")
    older.write_text(edited)
    for _ in range(2):
        assert f"Saved found{os.sep}{older.stem}-2.toml" in cli(*command).err
    assert older.read_text() == edited
    assert len([*older.parent.iterdir()]) == 2


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_export_renames_variables_that_are_keywords(tmp_path, suffix):
    import pyomo.environ as pyo

    names = ["end", "max", "NAME", "OBJSENSE", "free", "inflow", "bound", "sos"]

    def pyomo_model(scenario, duration_s):
        m = paper.pyomo_model(scenario, duration_s)
        for name in names:
            m.add_component(name, pyo.Var(bounds=(0, 9)))
            m.add_component(f"of_{name}", pyo.Constraint(expr=m.component(name) >= m.relay_s[0]))
        return m

    jotrd.export(small(), 0.5, tmp_path / f"a{suffix}", model=pyomo_model)
    assert {f"_{name}" for name in names} <= {*(tmp_path / f"a{suffix}").read_text().split()}


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_export_says_when_the_disk_is_full(tmp_path, monkeypatch, suffix):
    write = highspy.Highs.writeModel

    def write_half(highs, name):
        write(highs, name)
        os.truncate(name, Path(name).stat().st_size // 2)

    monkeypatch.setattr(highspy.Highs, "writeModel", write_half)
    with pytest.raises(InputError, match=r"cannot write: .* disk full"):
        jotrd.export(small(), 0.5, tmp_path / f"a{suffix}")
    assert not [*tmp_path.iterdir()]
