"""The parallel map that schedules all bulk work: comparisons, batches, shrinking and studies."""

import functools
import itertools
import logging
import pickle
import queue
import threading
import time
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future
from contextlib import ExitStack, closing
from typing import Any, Self, TypeVar

from .errors import InputError
from .executors import check_workers, executor, worker_count

Item = TypeVar("Item")
Result = TypeVar("Result")

# A worker process takes about this long to start, so shorter work is done sooner without one.
_START_UP_S = 1.0
# Items are taken from the caller only this far ahead for each lane, which keeps memory flat.
_ITEMS_PER_LANE = 4


class Workers:
    """A context manager for workers that start when they are first needed.

    Each worker is fed by a *lane*: a thread that takes the next item, submits it and waits.

    Args:
        count: the number of local workers; by default one for each core.
        scheduler: instead, the address of a Dask scheduler.
        releases_gil: whether threads will do in place of processes.
        includes_caller: whether this process is one of the `count`. It then works while the others
            start, and does all the work if they fail, as they do for what cannot be pickled.
    """

    def __init__(
        self,
        count: int | None = None,
        scheduler: str | None = None,
        *,
        releases_gil: bool = False,
        includes_caller: bool = False,
    ) -> None:
        check_workers(count, scheduler)
        self._count = worker_count(count) - 1 if includes_caller else count
        self._scheduler, self._releases_gil = scheduler, releases_gil
        self._includes_caller = includes_caller
        self._stack = ExitStack()
        self._pool: Any = None
        self._lanes = 0
        self._starting: list[Future[None]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: Any) -> None:
        self._count = 0
        if not all(start.done() for start in self._starting):
            self._pool.shutdown(kill_workers=True)  # Nobody need wait for their imports.
        self._stack.__exit__(*error)

    def in_order(
        self, function: Callable[[Item], Result], items: Iterable[Item], *, is_slow: bool = True
    ) -> Generator[tuple[Item, Result], None, None]:
        """Each item with its result, in the order of the items."""
        early, next_place = {}, 0
        with closing(self._numbered(function, items, is_slow)) as finished:
            for place, item, result in finished:
                early[place] = item, result
                while next_place in early:
                    yield early.pop(next_place)
                    next_place += 1

    def as_finished(
        self, function: Callable[[Item], Result], items: Iterable[Item]
    ) -> Generator[tuple[Item, Result], None, None]:
        """Each item with its result, as soon as it is ready. A worker's error is raised here."""
        with closing(self._numbered(function, items, is_slow=True)) as finished:
            for _, item, result in finished:
                yield item, result

    def _numbered(
        self, function: Callable[[Item], Result], items: Iterable[Item], is_slow: bool
    ) -> Generator[tuple[int, Item, Result], None, None]:
        """Unless the work is known to be slow, this process first tries to do it alone."""
        numbered, unfinished, lanes = enumerate(items), 0, 0
        waiting: queue.SimpleQueue[tuple[int, Item] | None] = queue.SimpleQueue()
        finished: queue.SimpleQueue[tuple[int, Item, Future[Result]]] = queue.SimpleQueue()
        alone_until = time.monotonic() + (0 if is_slow else _START_UP_S)
        try:
            while True:
                for job in itertools.islice(numbered, _ITEMS_PER_LANE * (lanes + 1) - unfinished):
                    waiting.put(job)
                    unfinished += 1
                if not unfinished:
                    return
                is_worthwhile = unfinished > 1 and time.monotonic() >= alone_until
                if not lanes and self._count != 0 and (is_worthwhile or not self._includes_caller):
                    lanes = self._start_lanes(function, waiting, finished)
                    continue
                yield self._next_result(function, waiting, finished)
                unfinished -= 1
        finally:
            while _taken(waiting):
                pass
            for _ in range(lanes):
                waiting.put(None)

    def _next_result(self, function: Callable[[Any], Any], waiting: Any, finished: Any) -> Any:
        if self._includes_caller and finished.empty() and (job := _taken(waiting)):
            return *job, function(job[1])
        place, item, future = finished.get()
        if self._includes_caller and (error := future.exception()):
            self._give_up(error)
            return place, item, function(item)
        return place, item, future.result()

    def _start_lanes(self, function: Callable[[Any], Any], waiting: Any, finished: Any) -> int:
        if self._pool is None:
            pool = executor(self._count, self._scheduler, releases_gil=self._releases_gil)
            self._pool, width = self._stack.enter_context(pool)
            # A second item for each worker hides the time that a result takes to travel.
            self._lanes = width if self._includes_caller else 2 * width
        if self._includes_caller:
            try:
                function = _SentOnce(function)
                self._starting = [self._pool.submit(function.load) for _ in range(self._lanes)]
            except Exception as error:  # Pickling can raise anything.
                self._give_up(error)
                return 0
        for start, _ in itertools.zip_longest(self._starting, range(self._lanes)):
            arguments = (self._pool, start, function, waiting, finished)
            threading.Thread(target=self._feed, args=arguments, daemon=True).start()
        return self._lanes

    def _feed(
        self, pool: Executor, start: Future[None] | None, function: Any, waiting: Any, finished: Any
    ) -> None:
        """One lane. It takes no item until its worker has started, so that none waits for that."""
        if start and (error := start.exception()):
            self._give_up(error)
        while self._count != 0 and (job := waiting.get()):
            outcome: Future[Any] = Future()
            try:
                outcome.set_result(pool.submit(function, job[1]).result())
            except BaseException as failure:
                outcome.set_exception(failure)
            finished.put((*job, outcome))

    def _give_up(self, error: BaseException) -> None:
        """Bad input needs no warning, as this process is about to meet the same error."""
        if self._count != 0 and not isinstance(error, InputError):
            logging.getLogger("jotrd").warning(
                "Going on in one process, as a worker failed: %s", repr(error)[:200]
            )
            self._count = 0


def _taken(waiting: "queue.SimpleQueue[Item]") -> Item | None:
    try:
        return waiting.get_nowait()
    except queue.Empty:
        return None


class _SentOnce:
    """A function that a worker unpickles only once, so that it keeps its imports and its state."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        from loky.backend.reduction import dumps

        self._pickled = bytes(dumps(function))

    def load(self) -> None:
        _unpickled(self._pickled)

    def __call__(self, item: Any) -> Any:
        return _unpickled(self._pickled)(item)


_unpickled = functools.lru_cache(maxsize=4)(pickle.loads)
