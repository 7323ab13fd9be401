"""A user's solver in a process of its own, so that a hang or a crash there is only a verdict."""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import time
import weakref
from collections.abc import Mapping
from typing import Any

from ...basics.errors import InputError, SolverError, positive_number
from ...basics.user_folders import hidden_folders
from . import supervisor
from .calling import TIME_LIMIT_S, Question, checked_parameters, timed_out

_IMPORT_ALLOWANCE_S = 10  # A tight limit is meant for solving.
_EXIT_ALLOWANCE_S = 2  # For an idle solver to close its pools and files.


class IsolatedFunction:
    """Calls `file.py:function` or `module:function`, and starts a new process after a failure."""

    def __init__(self, target: str) -> None:
        self._target = target
        self._child: subprocess.Popen[bytes] | None = None

    def __call__(
        self,
        question: Question,
        *,
        time_limit_s: float = TIME_LIMIT_S,
        parameters: Mapping[str, Any] | None = None,
    ) -> Any:
        """One solve. The function gets those of `parameters` that it declares."""
        self.start(time_limit_s=time_limit_s, parameters=parameters)
        return self._ask((question, dict(parameters or {})), float(time_limit_s))

    def start(
        self, *, time_limit_s: float = TIME_LIMIT_S, parameters: Mapping[str, Any] | None = None
    ) -> None:
        """Check the options. Start the process and import the solver, unless that is done."""
        time_limit_s = positive_number("time_limit_s", time_limit_s)
        _pickled(checked_parameters(parameters))
        if self._child:
            return
        command = [sys.executable, "-P", "-m", f"{__package__}.child"]
        if os.name == "posix":
            command = [sys.executable, "-P", supervisor.__file__, str(os.getpid()), *command]
        # In a session of its own, the supervisor outlives whatever kills our process group.
        self._child = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
        )
        self._stop = weakref.finalize(self, _stop, self._child)
        try:
            self._ask((self._target, sys.path, hidden_folders), time_limit_s + _IMPORT_ALLOWANCE_S)
        except (SolverError, InputError):
            self._close()
            raise

    def _close(self) -> None:
        if self._child:
            _end_tree(self._child)
        self._stop()
        self._child = None

    def _ask(self, request: object, time_limit_s: float) -> Any:
        child, message, asked_at = self._child, _pickled(request), time.monotonic()
        assert child is not None
        assert child.stdin is not None
        assert child.stdout is not None
        alarm = threading.Timer(min(time_limit_s, threading.TIMEOUT_MAX), _end_tree, [child])
        alarm.daemon = True
        alarm.start()
        try:
            child.stdin.write(message)
            child.stdin.flush()
            reply = pickle.load(child.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            reply = None
            self._close()
        except BaseException:  # After Ctrl-C, its answer would be taken for the next one's.
            self._close()
            raise
        finally:
            alarm.cancel()
        if time.monotonic() - asked_at >= time_limit_s:
            self._close()
            raise timed_out(time_limit_s)
        if self._child is None:
            raise SolverError(f"its process died with status {child.returncode}")
        if isinstance(reply, Exception):
            raise reply
        return reply


def _pickled(request: object) -> bytes:
    try:
        return pickle.dumps(request)
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise InputError(f"parameters cannot be sent to the solver's process: {error}") from None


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
