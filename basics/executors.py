"""Where parallel work runs: threads, local processes or a Dask cluster."""

import functools
import logging
import math
import os
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from .errors import InputError, whole_number
from .user_folders import hidden_folders, hide_from_libraries

_CONNECT_TIMEOUT_S = 10
_WATCH_EVERY_S = 5
_MIN_CLUSTER_WIDTH = 32  # Workers may join later, or be started only on demand.
_SAFE_PATH = "PYTHONSAFEPATH"  # Keeps the working folder out of a new Python's `sys.path`.


def usable_cores() -> int:
    """The cores that this process may run on, within its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(cores or 1, _quota_in_cores()))


@functools.cache
def _quota_in_cores(root: Path = Path("/")) -> float:
    """The tightest CPU quota of our Linux control group and of those above it.

    Loky's `cpu_count` reads the topmost, but importing loky takes longer than most batches.
    """
    top, groups, quotas = root / "sys/fs/cgroup", [Path()], [math.inf]
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, place = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                own = Path(place.lstrip("/"))
                groups += [own, *own.parents]
    for group in groups:
        version_1 = [top / "cpu" / group / f"cpu.cfs_{part}_us" for part in ("quota", "period")]
        for files in ([top / group / "cpu.max"], version_1):
            with suppress(OSError, ValueError):  # No quota is written as "max" or as -1.
                quota, period = map(int, " ".join(file.read_text() for file in files).split())
                quotas.append(quota / period if quota > 0 else math.inf)
    return min(quotas)


def worker_count(workers: int | None) -> int:
    """The number asked for, or by default one for each core."""
    return usable_cores() if workers is None else whole_number("workers", workers, 1, 1024)


def check_workers(workers: int | None, scheduler: str | None) -> None:
    """Refuse a choice of workers that `executor` cannot follow."""
    if workers is not None:
        if scheduler:
            raise InputError("give --workers or --scheduler, not both")
        worker_count(workers)


@contextmanager
def executor(
    workers: int | None, scheduler: str | None, *, releases_gil: bool
) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many parts it can run at once."""
    check_workers(workers, scheduler)
    if scheduler:
        with _cluster(scheduler) as found:
            yield found
        return
    count = worker_count(workers)
    if releases_gil:
        with ThreadPoolExecutor(count) as threads:
            yield threads, count
        return
    processes = _process_pool(count)
    try:
        yield processes, count
    except BaseException:
        processes.shutdown(kill_workers=True)
        raise
    processes.shutdown()


def _process_pool(count: int) -> Any:
    """A pool whose processes do not take a user's `copy.py` for the standard module."""
    from multiprocessing import resource_tracker

    import loky  # Unlike multiprocessing, it needs no `__main__` guard in the user's script.

    own_setting = os.environ.get(_SAFE_PATH)
    os.environ[_SAFE_PATH] = "1"  # For the two resource trackers, which take no `env`.
    try:
        if os.name == "posix":
            resource_tracker.ensure_running()
        return loky.ProcessPoolExecutor(
            count,
            initializer=_start_worker,
            initargs=(os.getpid(), own_setting, hidden_folders),
            env={_SAFE_PATH: "1"},
        )
    finally:
        _restore_safe_path(own_setting)


def _restore_safe_path(own_setting: str | None) -> None:
    """A script that the user's code starts must still find the files beside it."""
    if own_setting is None:
        os.environ.pop(_SAFE_PATH, None)
    else:
        os.environ[_SAFE_PATH] = own_setting


def _start_worker(parent: int, own_setting: str | None, user_folders: set[str]) -> None:
    import multiprocessing

    _restore_safe_path(own_setting)
    hide_from_libraries(*user_folders)
    # Pyomo makes a lock as it is imported. Under loky's start method that is a named semaphore,
    # and if the worker is killed, Python warns the user of a leak.
    if sys.platform == "linux":
        multiprocessing.set_start_method("fork", force=True)
    _follow(parent)


def _follow(parent: int) -> None:
    """End this worker when the process that started it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    if os.getppid() == parent:  # A launcher may stand between them, as on Windows.
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, int]]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs the optional extra jotrd[dask]: run `pip install distributed`"
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: no Dask scheduler answers there ({error})") from None
    with client:
        threads, finished = sum(client.nthreads().values()), threading.Event()
        watcher = threading.Thread(target=_watch, args=(client, address, finished), daemon=True)
        watcher.start()
        try:
            yield client.get_executor(pure=False), max(threads, _MIN_CLUSTER_WIDTH)
        finally:
            finished.set()
            watcher.join(1)


def _watch(client: Any, address: str, finished: threading.Event) -> None:
    """Say when the cluster has no workers. That is no error: they may wait in a batch queue."""
    had_workers = True
    with suppress(Exception):  # If the scheduler is lost, the work that waits on it says so.
        while not finished.is_set():
            has_workers = bool(client.nthreads())
            if had_workers and not has_workers:
                logging.getLogger("jotrd").warning(
                    "%s: the Dask scheduler has no workers. Waiting until one joins "
                    "(`dask worker %s`); Ctrl-C stops, and keeps what is stored.",
                    address,
                    address,
                )
            had_workers = has_workers
            finished.wait(_WATCH_EVERY_S)
