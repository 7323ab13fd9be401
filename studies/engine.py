"""Running studies: solve the parts that are missing, and store each as it arrives."""

import shutil
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

from ..basics.errors import InputError, SolverError, describe
from ..basics.parallel import Workers
from .definition import Part, Study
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
    jobs = (_Job(k, store.study.narrowed_to(part), part) for k, (store, part) in enumerate(waiting))
    with Workers(workers, scheduler, releases_gil=only_exact) as pool:
        for job, rows in _lost_as_error(pool.as_finished(_solve, jobs)):
            waiting[job.place][0].write(job.part, rows)
            done += job.part.rows
            if progress:
                progress(done, total)


class _Job(NamedTuple):
    place: int
    study: Study
    part: Part


def _solve(job: _Job) -> bytes:
    return solve_part(job.study, job.part.start, job.part.draws)


def _lost_as_error(results: Iterator[Result]) -> Iterator[Result]:
    with _watching_for_loss():
        yield from results


def result_of(future: Future[Result]) -> Result:
    """What a worker returned; its loss is a `SolverError`."""
    with _watching_for_loss():
        return future.result()


@contextmanager
def _watching_for_loss() -> Iterator[None]:
    try:
        yield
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
