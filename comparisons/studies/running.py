"""Running studies: solve the parts that are missing, and store each as it arrives."""

import shutil
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from typing import NamedTuple, TypeVar

from ...basics.errors import InputError, SolverError, describe
from ...basics.parallel import Workers
from .definition import Part, Study
from .rows import solve_part
from .storage.store import Store

Progress = Callable[[int, int], None]
Item = TypeVar("Item")
Result = TypeVar("Result")

_BYTES_PER_ROW = 60  # On the low side, so that only a hopeless run is refused.


class _Job(NamedTuple):
    store_index: int
    part: Part
    study: Study


def complete(
    stores: Sequence[Store],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> None:
    """Fill the stores. Only a few parts are being solved at once, which keeps memory flat."""
    missing = [(k, part) for k, store in enumerate(stores) for part in store.missing()]
    if not missing:
        return
    total = sum(store.study.rows for store in stores)
    done = total - sum(part.rows for _, part in missing)
    _check_space(stores[0], total - done)

    needed = {(k, name) for k, part in missing for name in part.solvers}
    is_compiled = all(stores[k].study.solver(name).load_compiled for k, name in needed)
    jobs = (_Job(k, part, stores[k].study.narrowed_to(part)) for k, part in missing)
    with (
        Workers(workers, scheduler, releases_gil=is_compiled) as pool,
        closing(on_workers(pool, _solve, jobs)) as finished,
    ):
        for job, parquet in finished:
            stores[job.store_index].write(job.part, parquet)
            done += job.part.rows
            if progress:
                progress(done, total)


def _solve(job: _Job) -> bytes:
    return solve_part(job.study, job.part.start, job.part.draws)


def on_workers(
    pool: Workers, function: Callable[[Item], Result], items: Iterable[Item]
) -> Generator[tuple[Item, Result], None, None]:
    """Each item with its result, as soon as it is ready. A lost worker is a `SolverError`."""
    try:
        yield from pool.as_finished(function, items)
    except InputError:
        raise
    except Exception as error:
        raise SolverError(
            f"a worker was lost ({describe(error)}); the finished rows are stored, so run the "
            "same command again"
        ) from error


def _check_space(store: Store, rows: int) -> None:
    needed, free = rows * _BYTES_PER_ROW, shutil.disk_usage(store.folder).free
    if needed > free:
        raise InputError(
            f"{store.folder}: not enough disk space: {rows:,} rows need at least "
            f"{needed / 1e6:,.1f} MB, and {free / 1e6:,.1f} MB is free"
        )
