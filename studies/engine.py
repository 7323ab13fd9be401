"""Running studies: solve the parts that are missing, and store each as it arrives."""

import itertools
import shutil
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import TypeVar

from ..basics.errors import InputError, SolverError
from ..basics.executors import executor
from ..solvers.run import describe
from .definition import Part
from .rows import solve_part
from .storage.store import Store

Progress = Callable[[int, int], None]
Result = TypeVar("Result")

_BYTES_PER_ROW = 60  # On the low side, so that only a hopeless run is refused.


def complete(
    stores: Sequence[Store],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> None:
    """Fill the stores. Only a few parts are in flight at once, which keeps memory flat."""
    waiting = [(store, part) for store in stores for part in store.missing()]
    if not waiting:
        return
    total = sum(store.study.rows for store in stores)
    done = total - sum(part.rows for _, part in waiting)
    _check_space(stores[0], total - done)

    only_exact = all(
        part.solvers == ("exact",) and not store.study.model for store, part in waiting
    )
    with executor(workers, scheduler, releases_gil=only_exact) as (pool, width):
        jobs = iter(waiting)
        running: dict[Future[bytes], tuple[Store, Part]] = {}
        while True:
            for store, part in itertools.islice(jobs, 2 * width - len(running)):
                alone = store.study.narrowed_to(part)
                running[pool.submit(solve_part, alone, part.start, part.draws)] = store, part
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                store, part = running.pop(future)
                store.write(part, result_of(future))
                done += part.rows
                if progress:
                    progress(done, total)


def result_of(future: Future[Result]) -> Result:
    """What a worker returned; its loss is a `SolverError`."""
    try:
        return future.result()
    except InputError:
        raise
    except Exception as error:
        raise SolverError(
            f"a worker was lost ({describe(error)}); finished parts are kept, so run it again"
        ) from error


def _check_space(store: Store, rows: int) -> None:
    needed, free = rows * _BYTES_PER_ROW, shutil.disk_usage(store.folder).free
    if needed > free:
        raise InputError(
            f"{store.folder}: not enough disk space: {rows:,} rows need at least "
            f"{needed / 1e6:,.1f} MB, and {free / 1e6:,.1f} MB is free"
        )
