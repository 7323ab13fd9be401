"""The process that hosts a user's solver, so that a hang or a crash there is only a verdict."""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import time
import weakref
from collections.abc import Callable, Sequence
from typing import IO, Any, TypeVar

from ...basics.errors import SolverError
from . import supervisor
from .calling import timed_out

START_ALLOWANCE_S = 10  # Added to the time limit for starting, as a tight one is meant for solving.
_EXIT_ALLOWANCE_S = 2  # For an idle solver to close its pools and files.

Reply = TypeVar("Reply")


class HostProcess:
    """A running command that answers requests over its standard pipes.

    It ends, with every process that it started, when it fails or when this object is dropped.
    """

    def __init__(self, command: Sequence[str], **popen_options: Any) -> None:
        if os.name == "posix":
            command = [sys.executable, "-P", supervisor.__file__, str(os.getpid()), *command]
        self._child = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # So the supervisor outlives whatever kills our process group.
            **popen_options,
        )
        self._stop = weakref.finalize(self, _stop, self._child)

    @property
    def is_open(self) -> bool:
        """Whether it can take another request."""
        return self._stop.alive

    def close(self) -> None:
        """End it now."""
        _end_tree(self._child)
        self._stop()

    def ask(
        self, request: bytes, read_reply: Callable[[IO[bytes]], Reply], time_limit_s: float
    ) -> Reply:
        """Send a request and read the reply. `read_reply` raises `EOFError` if there is none."""
        child, asked_at = self._child, time.monotonic()
        assert child.stdin is not None
        assert child.stdout is not None
        alarm = threading.Timer(min(time_limit_s, threading.TIMEOUT_MAX), _end_tree, [child])
        alarm.daemon = True
        alarm.start()
        try:
            child.stdin.write(request)
            child.stdin.flush()
            reply = read_reply(child.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            self.close()
        except BaseException:  # After Ctrl-C, its answer would be taken for the next one's.
            self.close()
            raise
        finally:
            alarm.cancel()
        if time.monotonic() - asked_at >= time_limit_s:
            self.close()
            raise timed_out(time_limit_s)
        if not self.is_open:
            raise SolverError(f"its process died with status {child.returncode}")
        return reply


def _end_tree(child: "subprocess.Popen[bytes]") -> None:
    if os.name == "posix":
        child.terminate()  # The supervisor does the rest.
    elif child.poll() is None:
        supervisor.terminate_trees([child.pid])


def _stop(child: "subprocess.Popen[bytes]") -> None:
    """An idle process may leave by itself, so that its pools and files are closed in good order."""
    assert child.stdin is not None
    with contextlib.suppress(OSError, subprocess.TimeoutExpired), child:
        try:
            child.stdin.close()
            child.wait(_EXIT_ALLOWANCE_S)
        finally:
            _end_tree(child)
