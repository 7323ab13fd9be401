import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest

import jotrd
from jotrd.basics.errors import InputError, NoPlanError, SolverError, TimeLimitError
from jotrd.basics.user_files import import_file
from jotrd.formulations.offloading.plans.evaluating import read_plan
from jotrd.solvers.hosting.calling import Question
from jotrd.solvers.hosting.in_subprocess import IsolatedFunction
from jotrd.solvers.hosting.in_thread import in_thread
from tests.helpers.support import KINK

pytestmark = pytest.mark.slow

SCENARIO = jotrd.load(KINK)
QUESTION = Question(SCENARIO, read_plan)
POOLED = """
import multiprocessing, os, pathlib, signal, subprocess, time
from concurrent.futures import ProcessPoolExecutor

def half(_): return 0.5

def spawned(s):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(half, 0).result(), [0] * s.devices

def tree(s, then="hang", parent=0):
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("fork"))
    worker = pool.submit(os.getpid).result()
    stray = subprocess.Popen(["sh", "-c", "trap '' TERM; exec sleep 100"], start_new_session=True)
    pids = pathlib.Path(__file__).with_name("pids")
    pids.with_suffix(".new").write_text(f"{os.getpid()} {worker} {stray.pid}")
    pids.with_suffix(".new").rename(pids)
    if then == "crash":
        os._exit(3)
    if then == "interrupt":
        os.kill(parent, signal.SIGINT)
    pool.submit(time.sleep, 100).result()
"""
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")


def soon(condition):
    give_up_at = time.monotonic() + 60
    while not condition() and time.monotonic() < give_up_at:
        time.sleep(0.02)
    return condition()


def running(folder):
    return [pid for pid in (folder / "pids").read_text().split() if Path("/proc", pid).exists()]


@on_linux
@pytest.mark.parametrize(
    ("then", "limit_s", "error", "says"),
    [
        ("hang", 2, TimeLimitError, "time limit of 2 s"),
        ("crash", 60, SolverError, "died with status 3"),
        ("interrupt", 60, KeyboardInterrupt, None),
    ],
)
def test_the_whole_tree_is_ended(write, tmp_path, then, limit_s, error, says):
    solver = IsolatedFunction(f"{write('pooled.py', POOLED)}:tree")
    solver.start()
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(error, match=says):
        solver(QUESTION, time_limit_s=limit_s, parameters={"then": then, "parent": os.getpid()})
    signal.signal(signal.SIGINT, before)
    assert not running(tmp_path)


@on_linux
def test_the_tree_ends_when_our_own_process_is_killed(write, tmp_path):
    solver = f"{write('pooled.py', POOLED)}:tree"
    with subprocess.Popen([sys.executable, "-m", "jotrd", "solve", KINK, "--solver", solver]) as us:
        assert soon((tmp_path / "pids").exists)
        assert len(running(tmp_path)) == 3
        us.kill()
    assert soon(lambda: not running(tmp_path))


@on_linux
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_callable_loses_its_pool_and_no_other_process(tmp_path):
    def pooled(scenario):
        with ProcessPoolExecutor(1) as pool:
            (tmp_path / "pids").write_text(str(pool.submit(os.getpid).result()))
            pool.submit(time.sleep, 100).result()

    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as bystander:
        with pytest.raises(TimeLimitError):
            jotrd.solve(SCENARIO, pooled, time_limit_s=2)
        assert soon(lambda: not running(tmp_path))
        assert bystander.poll() is None


def test_a_spawned_pool_finds_the_file(write):
    assert jotrd.solve(SCENARIO, f"{write('pooled.py', POOLED)}:spawned").duration_s == 0.5


@pytest.mark.parametrize("name", ["pickle.py", "v1.2.py"])
def test_a_file_that_cannot_be_imported_by_name_can_fork_but_not_spawn(write, name):
    forking = write(name, POOLED.replace('"spawn"', '"fork"'))
    assert jotrd.solve(SCENARIO, f"{forking}:spawned").duration_s == 0.5
    with pytest.raises(SolverError, match=f"BrokenProcessPool.*rename {name}"):
        jotrd.solve(SCENARIO, f"{write(name, POOLED)}:spawned")


def test_the_users_numba_cache_serves_their_own_import(write, tmp_path):
    source = """
import numba, numpy
@numba.njit("f8[:](i8)", cache=True)
def zeros(count): return numpy.zeros(count)
def solve(s): return 0.5, zeros(s.devices)
"""
    jotrd.solve(SCENARIO, f"{write('cached.py', source)}:solve")
    use = "import cached; assert cached.zeros.stats.cache_hits"
    subprocess.run([sys.executable, "-c", use], cwd=tmp_path, check=True)


@pytest.mark.parametrize("host", ["thread", "process"])
def test_parameters_and_no_plan(write, monkeypatch, host):
    monkeypatch.setattr(sys, "path", list(sys.path))
    path = write("asks.py", "def f(s, x=1.0, *, y=0): return (x + y, [0, 0, 0]) if x else None")
    solver = in_thread(import_file(path).f) if host == "thread" else IsolatedFunction(f"{path}:f")
    assert solver(QUESTION).values["duration_s"] == 1
    assert (
        solver(QUESTION, parameters={"x": 2, "y": 3, "s": 0, "other": 0}).values["duration_s"] == 5
    )
    with pytest.raises(NoPlanError, match="it returned None"):
        solver(QUESTION, parameters={"x": 0})
    with pytest.raises(InputError, match="parameters must map"):
        solver(QUESTION, parameters=[1])


def test_open_keywords_get_every_parameter():
    solver = in_thread(lambda s, **given: (sum(given.values()), [0, 0, 0]))
    assert solver(QUESTION, parameters={"x": 2, "y": 3}).values["duration_s"] == 5
