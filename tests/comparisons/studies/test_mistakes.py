"""Mistakes are refused before anything is written; failures that remain are explained."""

import shutil

import pytest

import jotrd
from jotrd.comparisons.studies import running
from jotrd.comparisons.studies.definition import Study
from jotrd.frontend.workflows import reproducing
from tests.helpers.stored import files_in, run
from tests.helpers.support import KINK


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("drawz = 5", "did you mean 'draws'"),
        ("[sweep]\ndevises = [1]", "did you mean 'devices'"),
        ("[sweep]\ndevices = []", "sweep.devices: the axis is empty"),
        ("[sweep]\ndevices = 5", "sweep.devices: expected a list"),
        ("[sweep]\ndevices = [5, 5]", "twice"),
        ("[sweep]\ndevices = [5, 100000000]", "at most 5,000"),
        ("[sweep]\nweight = [1, -1]", "weight = -1: devices.weight: must not be negative"),
        ("[sweep]\nweight = [[1], [2]]", "flat list"),
        ("[fixed]\nweight = 1\n[sweep]\nweight = [1]", "both"),
        ("[fixed]\nstep_s = 1", "none of the solvers"),
        ("draws = 1000000000000", "the limit is"),
        ('solvers = ["exakt"]', "did you mean 'exact'"),
        ("solvers = ['own.py:g']", "s.toml: solvers: own.py:g: "),
        ("solvers = ['needy.py:f']", "No module named 'no_such_library'"),
        ("solvers = ['no_such_library:f']", "No module named 'no_such_library'"),
        ("solvers = ['greedy-grid']\n[sweep]\nstep_s = [0.1, 99]", "with step_s = 99.0: step_s"),
        ("solvers = ['exhaustive']\n[fixed]\npoints = 100000000", "points must be at most"),
        ("solvers = ['fixed-duration']\n[fixed]\nfixed_duration_s = 99", "fixed_duration_s = 99"),
        ("solvers = ['conic']\n[fixed]\ncircuit_power_w = 0.01", "supports only"),
        ("format = 2", "newer"),
        ("fixed.ignore_circuit_power = 1", "must be true or false"),
        ("fixed.points = 1", "points must be at least 2"),
        ("fixed.time_limit_s = 0", "time_limit_s must be a finite number"),
        ("solvers = ['exact', 'exact']", "only once"),
        (f"scenario = '{KINK}'\ndraws = 2", "leave draws out"),
        ("fixed.noise_dbm = -30\nsweep.noise_w = [1e-6]", "under both"),
        pytest.param(f"sweep.weight = {[*range(10_001)]}", "10,001 cells", id="many cells"),
    ],
)
def test_a_bad_study_writes_nothing(refused, write, tmp_path, text, message):
    write("own.py", "def f(s): ...")
    write("needy.py", "import no_such_library")
    assert message in refused("study", write("s.toml", text), "--out", "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
@pytest.mark.parametrize("flags", [["--workers", 0], ["--workers", 1, "--scheduler", "unused"]])
def test_a_bad_flag_does_not_restart(solved, refused, flags):
    run()
    before = files_in("out")
    assert "workers" in refused("study", "study.json", "--out", "out", "--restart", *flags)
    assert files_in("out") == before


@pytest.mark.slow
def test_reproduce_refuses_a_mistyped_function(refused, write, tmp_path):
    write("own.py", "def f(s): ...")
    assert "no function 'g'" in refused("reproduce", "table1", "--solver", "own.py:g", "-o", "out")
    assert not (tmp_path / "out").exists()


def test_a_solver_that_suits_some_cells_fails_aloud_in_the_others(solved, monkeypatch, caplog):
    study = Study("fig9", [{"deadline_s": 1}, {"deadline_s": 5}], ["fixed-duration"], 2)
    study.fixed["fixed_duration_s"] = 2
    monkeypatch.setattr(reproducing, "paper_studies", lambda *_: {"fig9": study})
    monkeypatch.setattr(reproducing, "write_paper_page", lambda *_: None)
    for _ in range(2):  # Stored failures are shown too.
        caplog.clear()
        jotrd.reproduce("out", ["fig9"])
        reason = jotrd.load_results("out/experiments/fig9")["error"][0]
        assert "fixed-duration failed on 2 of 4 rows" in caplog.text
        assert f"2 x {reason}" in caplog.text


def test_a_solver_is_tried_on_what_it_will_be_shown(solved):
    fixed = {"circuit_power_w": 0.01, "ignore_circuit_power": True, "devices": 2}
    assert run(draws=1, solvers=["conic"], fixed=fixed)["error"].isna().all()


def test_a_study_that_cannot_fit_on_the_disk_is_not_begun(solved, monkeypatch):
    nearly_full = shutil.disk_usage(".")._replace(free=100)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: nearly_full)
    with pytest.raises(jotrd.InputError, match="not enough disk space"):
        run()
    assert not solved


def test_a_lost_worker_is_explained(solved, monkeypatch):
    monkeypatch.setattr(running, "solve_part", lambda *_: 1 / 0)
    with pytest.raises(jotrd.SolverError, match=r"a worker was lost .* same command again"):
        run()


@pytest.mark.slow
def test_only_so_many_reasons_for_failure_are_kept(solved, write, monkeypatch, caplog):
    monkeypatch.setattr("jotrd.comparisons.studies.summary._MAX_REASONS", 1)
    write("own.py", "def f(s):\n    raise ValueError(s.bs_gain[0])\n")
    run(solvers=["own.py:f"])
    assert "3 x other reasons" in caplog.text
