import itertools
import os
import threading
import time

import pytest

from jotrd.basics.parallel import Workers


def waiting_for_a_worker(folder):
    """A function whose call in this process goes on only once a worker has taken an item too."""
    caller, calls = os.getpid(), itertools.count()

    def function(item):
        if os.getpid() != caller:
            (folder / "taken").touch()
        give_up = time.monotonic() + 60
        while not (folder / "taken").exists():
            assert time.monotonic() < give_up
            time.sleep(0.01)
        return os.getpid(), next(calls)

    return function


@pytest.mark.slow
def test_the_caller_and_a_worker_share_the_items_and_each_keeps_its_state(tmp_path):
    def two_at_a_time(item):
        time.sleep(0.01)
        return function(item)

    function = waiting_for_a_worker(tmp_path)
    with Workers(2, includes_caller=True) as workers:
        done = list(workers.in_order(two_at_a_time, range(30)))
    assert [item for item, _ in done] == list(range(30))
    processes = {process for _, (process, _) in done}
    assert len(processes) == 2
    for process in processes:
        counts = [count for _, (each, count) in done if each == process]
        assert counts == list(range(len(counts)))


def test_results_come_in_order_or_as_they_finish():
    second_is_seen = threading.Event()

    def first_waits(item):
        assert item or second_is_seen.wait(60)
        return -item

    with Workers(2, releases_gil=True) as workers:
        finished = workers.as_finished(first_waits, [0, 1])
        assert next(finished) == (1, -1)
        second_is_seen.set()
        assert list(finished) == [(0, 0)]


def test_items_are_taken_only_a_little_ahead():
    items = itertools.count()
    with Workers(1, releases_gil=True) as workers:
        finished = workers.as_finished(abs, items)
        next(finished)
        finished.close()
    assert next(items) < 20


def test_a_workers_error_is_raised():
    with Workers(1, releases_gil=True) as workers, pytest.raises(ZeroDivisionError):
        list(workers.as_finished(lambda item: 1 / item, [1, 0]))


@pytest.mark.slow
def test_the_caller_finishes_the_work_of_a_worker_that_dies(tmp_path, caplog):
    caller, function = os.getpid(), waiting_for_a_worker(tmp_path)

    def dies_in_a_worker(item):
        function(item)
        return item if os.getpid() == caller else os._exit(1)

    with Workers(2, includes_caller=True) as workers:
        assert [each for _, each in workers.in_order(dies_in_a_worker, range(9))] == list(range(9))
    assert caplog.text.count("Going on in one process") == 1
