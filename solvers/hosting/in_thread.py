"""A user's function in a thread of this process, where its closure and state are."""

import contextlib
import ctypes
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ...basics.errors import positive_number
from .calling import TIME_LIMIT_S, Question, attempt, checked_parameters, timed_out
from .supervisor import terminate_trees


def in_thread(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function as a solver with a time limit."""

    def solve(
        question: Question,
        *,
        time_limit_s: float = TIME_LIMIT_S,
        parameters: Mapping[str, Any] | None = None,
    ) -> Any:
        time_limit_s = positive_number("time_limit_s", time_limit_s)
        given = checked_parameters(parameters)
        outcome: list[Any] = []
        thread = threading.Thread(
            target=lambda: outcome.append(attempt(function, question, given)), daemon=True
        )
        thread.start()
        try:
            thread.join(min(time_limit_s, threading.TIMEOUT_MAX))
        finally:
            if is_late := not outcome:
                _abandon(thread)
        if is_late:
            raise timed_out(time_limit_s)
        if isinstance(outcome[0], Exception):
            raise outcome[0]
        return outcome[0]

    return solve


def _abandon(thread: threading.Thread) -> None:
    """A thread cannot be killed, but an exception ends an endless Python loop."""
    started = _started_by(thread)
    ctypes.pythonapi.PyThreadState_SetAsyncExc(
        ctypes.c_ulong(thread.ident or 0), ctypes.py_object(SystemExit)
    )
    if started:  # Python would wait for a pool's workers at exit.
        terminate_trees(started)


def _started_by(thread: threading.Thread) -> list[int]:
    """The thread's own child processes. Only Linux records this, and psutil does not read it."""
    with contextlib.suppress(OSError):
        children = Path(f"/proc/self/task/{thread.native_id}/children").read_text()
        return [int(pid) for pid in children.split()]
    return []
