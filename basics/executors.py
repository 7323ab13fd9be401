"""Where parallel work runs: threads, local processes or a Dask cluster."""

import os
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager

from .errors import InputError, whole_number

_CONNECT_TIMEOUT_S = 10


def usable_cores() -> int:
    """The cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def executor(
    workers: int | None, scheduler: str | None, *, releases_gil: bool
) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many parts it can run at once."""
    if scheduler:
        if workers is not None:
            raise InputError("give --workers or --scheduler, not both")
        with _cluster(scheduler) as found:
            yield found
        return
    count = usable_cores() if workers is None else whole_number("workers", workers, 1, 1024)
    if releases_gil:
        with ThreadPoolExecutor(count) as threads:
            yield threads, count
        return
    import loky  # Unlike multiprocessing, it needs no `__main__` guard in the user's script.

    processes = loky.ProcessPoolExecutor(count, initializer=_follow, initargs=(os.getpid(),))
    try:
        yield processes, count
    except BaseException:
        processes.shutdown(kill_workers=True)
        raise
    processes.shutdown()


def _follow(parent: int) -> None:
    """End this worker when the study's process is killed."""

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
        yield client.get_executor(pure=False), max(sum(client.nthreads().values()), 2)
