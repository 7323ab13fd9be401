import dataclasses
import json
import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pandas as pd
import psutil
import pyarrow.parquet as pq
import pytest
import scipy.stats

import jotrd
from jotrd.comparisons.studies import running
from jotrd.comparisons.studies.definition import Study
from jotrd.comparisons.studies.storage.folder import claimed
from jotrd.comparisons.studies.storage.store import Store
from jotrd.comparisons.studies.study_file import load_study
from jotrd.comparisons.studies.summary import first_rows
from jotrd.comparisons.studies.tally import Tally
from jotrd.solvers.offloading.built_in import BUILT_IN
from jotrd.solvers.registry import find
from tests.helpers.stored import assert_same_numbers, run
from tests.helpers.support import KINK, small

STUDY = """
draws = 30
seed = 4
solvers = ["exact", "jotrd"]
[fixed]
devices = 6
[sweep]
energy_budget_j = [0.01, 1]
"""
LONG = 'draws = 400\nsolvers = ["exact", "exhaustive-plain"]\n[fixed]\npoints = 2000\n'


def stored(path, folder, **options):
    """Solve without the report."""
    store = Store(load_study(path), folder)
    with claimed(folder, "study", store.study.identity()):
        running.complete([store], **options)
    return store.frame()


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_for_parts(folder, count, pattern="results/*.parquet"):
    give_up = time.monotonic() + 100
    while len(list(folder.glob(pattern))) < count:
        assert time.monotonic() < give_up
        time.sleep(0.02)


@pytest.mark.slow
def test_a_study_from_end_to_end(write, tmp_path, monkeypatch):
    out, path = tmp_path / "out", write("s.toml", STUDY)
    rows = jotrd.study(path, out)
    assert len(rows) == len(pd.read_parquet(out / "results")) == 120
    exact = rows.query("solver == 'exact' and energy_budget_j == 0.01")
    batch = jotrd.draw(30, devices=6, seed=4, energy_budget_j=0.01)
    assert list(exact["cost"]) == list(jotrd.solve_batch(batch).cost)
    assert (rows.groupby(["energy_budget_j", "draw"])["optimal_cost"].nunique() == 1).all()

    record = json.loads(pq.read_schema(next(out.glob("results/*"))).metadata[b"jotrd"])
    assert record["format"] == rows.attrs["format"] == 4
    assert record["seed"] == rows.attrs["seed"] == 4
    assert set(exact["status"]) == set(rows["reference_status"]) == {"optimal"}
    assert record["versions"]["numpy"] == np.__version__
    assert record["machine"]["cores"] == os.cpu_count()
    summary = pd.read_csv(out / "summary.csv").iloc[0]
    assert summary["cost_mean"] == pytest.approx(exact["cost"].mean())
    assert summary["cost_median"] == pytest.approx(exact["cost"].median())

    (out / "index.html").unlink()
    monkeypatch.delattr(running, "Workers")  # Rendering again must solve nothing.
    pd.testing.assert_frame_equal(jotrd.study(path, out), rows)
    assert "Performance profiles" in (out / "index.html").read_text()
    assert {p.suffix for p in out.glob("figures/cost.*")} == {".pdf", ".svg", ".csv"}


@pytest.mark.slow
def test_killed_it_resumes_without_loss_or_repeats(write, tmp_path):
    out, path = tmp_path / "out", write("s.toml", LONG)
    with subprocess.Popen([sys.executable, "-m", "jotrd", "study", path, "--out", out]) as job:
        wait_for_parts(out, 3)
        job.kill()
    damaged, *kept = sorted(out.glob("results/cell*"))
    assert len(kept) < 19
    damaged.write_bytes(damaged.read_bytes()[:100])
    before = [part.read_bytes() for part in kept]
    resumed = stored(path, out)
    assert [part.read_bytes() for part in kept] == before
    alone = stored(path, tmp_path / "alone", workers=1)
    assert_same_numbers(resumed, alone)


@pytest.mark.slow
def test_ctrl_c_ends_a_study_and_its_processes_where_pgrep_is_missing(write, tmp_path):
    hangs = "def f(s):\n    open('begun', 'w').close()\n    __import__('time').sleep(1000)\n"
    write("hangs.py", hangs)
    write("s.toml", "solvers = ['hangs.py:f']\n[fixed]\ntime_limit_s = 1000\n")
    command = [sys.executable, "-m", "jotrd", "study", "s.toml", "--out", "out", "--workers", "1"]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        env=os.environ | {"PATH": str(tmp_path)},
        preexec_fn=lambda: signal.signal(
            signal.SIGINT, signal.SIG_DFL
        ),  # A test run may ignore it.
    ) as job:
        try:
            wait_for_parts(tmp_path, 1, "begun")
            started = psutil.Process(job.pid).children(recursive=True)
            job.send_signal(signal.SIGINT)
            assert job.wait(60) == 130
        finally:
            job.kill()
    give_up = time.monotonic() + 60
    while any(map(is_running, started)):
        assert time.monotonic() < give_up
        time.sleep(0.02)


@pytest.mark.slow
def test_dask_with_a_worker_killed_midway_gives_the_same_numbers(write, tmp_path):
    from distributed import LocalCluster

    out, path, parts_at_kill = tmp_path / "out", write("s.toml", LONG), []
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(
        n_workers=2, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **options
    ) as cluster:

        def kill_one():
            wait_for_parts(out, 3)
            os.kill(cluster.workers[0].pid, 9)
            parts_at_kill.append(len(list(out.glob("results/cell*"))))

        threading.Thread(target=kill_one, daemon=True).start()
        remote = stored(path, out, scheduler=cluster.scheduler_address)
        mistyped = write("t.toml", "solvers = ['math:nothing']")
        with pytest.raises(jotrd.InputError, match="no function 'nothing'"):
            jotrd.study(mistyped, tmp_path / "never", scheduler=cluster.scheduler_address)
    assert not (tmp_path / "never").exists()
    assert parts_at_kill[0] < 20
    local = stored(path, tmp_path / "local")
    assert_same_numbers(remote, local)


@pytest.mark.slow
def test_a_solvers_failure_is_a_row_and_is_shown(write, tmp_path, cli, refused):
    write("own.py", "def f(s):\n    raise ValueError('no luck')\n")
    path = write("s.toml", 'draws = 3\nsolvers = ["own.py:f"]\n')
    done = cli("study", path, "--out", "out", "--workers", 1)
    assert done.status == 0
    assert "own.py:f failed on 3 of 3 rows in out:\n  3 x it raised ValueError: no luck" in done.err
    rows = jotrd.load_results("out")
    assert rows["error"].str.contains("no luck").all()
    assert rows["cost"].isna().all()
    assert "no luck" in (tmp_path / "out" / "index.html").read_text()
    write("own.py", "def f(s):\n    return 1, [0] * s.devices\n")
    assert "changed: files" in refused("study", path, "--out", "out")


def test_sweeping_a_scenario_file_with_a_blind_solver(solved, write, tmp_path):
    text = f"scenario = '{KINK}'\n[fixed]\ncircuit_power_w = 0.01\n"
    text += "[sweep]\nignore_circuit_power = [false, true]\n"
    seeing, blind = stored(write("s.toml", text), tmp_path / "out").itertuples()
    assert seeing.cost == blind.optimal_cost == jotrd.solve(small(circuit_power_w=0.01)).cost
    assert blind.duration_s == jotrd.solve(small()).duration_s
    assert blind.broken == "energy_budget"


@pytest.mark.parametrize("seed", [2**63 - 1, 2**63, 2**64, 10**40])
def test_any_seed_works(solved, seed):
    rows = run(seed=seed)
    assert list(rows["cost"]) == list(jotrd.solve_batch(jotrd.draw(4, seed=seed)).cost)
    assert {int(each) for each in rows["seed"]} == {rows.attrs["seed"]} == {seed}


def test_an_axis_may_outgrow_an_int64(solved):
    assert list(run(draws=1, sweep={"max_power_w": [1, 2**64]})["max_power_w"]) == [1, 2.0**64]


def test_a_solver_is_optimal_within_its_own_accuracy(solved, monkeypatch):
    coarse = {"solvers": ["exhaustive"], "fixed": {"points": 50}}
    gaps = run(**coarse)["gap"]
    assert pd.read_csv("out/summary.csv")["optimal"].item() == 0
    stated = dataclasses.replace(find("exhaustive"), accuracy=gaps.median())
    monkeypatch.setitem(BUILT_IN, "exhaustive", stated)
    run(**coarse)
    assert pd.read_csv("out/summary.csv")["optimal"].item() == 2


def test_progress_is_reported_and_a_sample_covers_every_cell(tmp_path):
    store, reported = (
        Store(Study("", [{"devices": 2}, {"devices": 3}], ["exact"], draws=9), tmp_path),
        [],
    )
    running.complete([store], progress=lambda *counts: reported.append(counts))
    assert reported == [(9, 18), (18, 18)]
    sample = first_rows(store, 4)
    assert list(sample["devices"]) == [2, 2, 3, 3]
    assert sample["problem"].is_unique


def test_a_tally_in_parts_equals_the_whole():
    values, tally = np.random.default_rng(0).lognormal(size=1000), Tally()
    for part in np.split(values, [1, 400, 400]):
        tally.add(np.append(part, np.nan))
    low, high = scipy.stats.ttest_1samp(values, 0).confidence_interval()
    assert tally.mean == pytest.approx(values.mean())
    assert tally.ci95 == pytest.approx((high - low) / 2)
    assert tally.median == np.median(values)
