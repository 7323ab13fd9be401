import math
import sys
import time

import pytest

from jotrd.basics import executors


@pytest.mark.slow
def test_trap_local_workers_are_not_forked(monkeypatch):
    monkeypatch.setattr(sys, "inherited", True, raising=False)
    with executors.executor(1, None, releases_gil=False) as (pool, _):
        assert not pool.submit(eval, "hasattr(__import__('sys'), 'inherited')").result()


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux forks safely.")
def test_a_lock_in_a_worker_leaves_nothing_to_leak():
    with executors.executor(1, None, releases_gil=False) as (pool, _):
        name = pool.submit(eval, "__import__('multiprocessing').Lock()._semlock.name")
        assert name.result() is None


@pytest.mark.parametrize(
    ("group", "files", "cores"),
    [
        ("0::/", {"cpu.max": "150000 100000\n"}, 1.5),
        ("0::/", {"cpu.max": "max 100000\n"}, math.inf),
        ("0::/job/step", {"job/cpu.max": "50000 100000", "job/step/cpu.max": "8 1"}, 0.5),
        ("4:cpu,cpuacct:/a", {"cpu/cpu.cfs_quota_us": "300", "cpu/cpu.cfs_period_us": "100"}, 3),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, math.inf),
        ("", {}, math.inf),
    ],
)
def test_a_containers_quota_is_read(tmp_path, group, files, cores):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": group}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert executors._quota_in_cores(tmp_path) == cores


def test_a_quota_limits_the_cores(monkeypatch):
    monkeypatch.setattr(executors.os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(executors, "_quota_in_cores", lambda: 2.5)
    assert executors.usable_cores() == 3


@pytest.mark.slow
def test_a_scheduler_without_workers_is_waited_for_aloud(caplog):
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=0, processes=False, **local) as cluster,
        executors.executor(None, cluster.scheduler_address, releases_gil=False) as (pool, _),
    ):
        waiting, give_up = pool.submit(abs, -1), time.monotonic() + 60
        while "has no workers" not in caplog.text:
            assert time.monotonic() < give_up
            time.sleep(0.01)
        cluster.scale(1)
        assert waiting.result(60) == 1
