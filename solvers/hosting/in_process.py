"""A user's solver in a process of its own, so that a hang or a crash there is only a verdict.

The parent and the child, which runs this module, exchange pickles over the child's pipes.
"""

import contextlib
import faulthandler
import importlib
import importlib.util
import operator
import os
import pickle
import subprocess
import sys
import time
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...basics.errors import InputError, SolverError, positive_number
from ...formulations.plans.plan import Proposal
from ...scenarios.scenario import Scenario
from .in_thread import TIME_LIMIT_S, attempt, raised, timed_out

_READY = "ready"


class IsolatedFunction:
    """Calls `file.py:function` or `module:function`, and starts a new process after a failure."""

    def __init__(self, target: str) -> None:
        self._target = target
        self._child: subprocess.Popen[bytes] | None = None

    def __call__(self, scenario: Scenario, *, time_limit_s: float = TIME_LIMIT_S) -> Proposal:
        """One solve."""
        self.start(time_limit_s=time_limit_s)
        proposal: Proposal = self._ask(scenario, time_limit_s)
        return proposal

    def start(self, *, time_limit_s: float = TIME_LIMIT_S) -> None:
        """Start the process and import the solver, unless that is done."""
        time_limit_s = positive_number("time_limit_s", time_limit_s)
        if self._child:
            return
        command = [sys.executable, "-P", "-m", __name__]
        self._child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._stop = weakref.finalize(self, _stop, self._child)
        try:  # A tight limit is meant for solving, so imports get a little longer.
            self._ask((self._target, sys.path), time_limit_s + 10)
        except (SolverError, InputError):
            self._close()
            raise

    def _close(self) -> None:
        self._stop()
        self._child = None

    def _ask(self, request: object, time_limit_s: float) -> Any:
        child, asked_at = self._child, time.monotonic()
        assert child is not None
        assert child.stdin is not None
        assert child.stdout is not None
        try:
            pickle.dump((request, time_limit_s), child.stdin)
            child.stdin.flush()
            reply = pickle.load(child.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            self._close()
            if time.monotonic() - asked_at >= time_limit_s:
                raise timed_out(time_limit_s) from None
            raise SolverError(f"its process died with status {child.returncode}") from None
        if isinstance(reply, Exception):
            raise reply
        return reply


def _stop(child: "subprocess.Popen[bytes]") -> None:
    with contextlib.suppress(OSError), child:
        child.kill()


def _import(target: str, search_path: list[str]) -> Callable[[Scenario], Any] | Exception:
    source, _, name = target.rpartition(":")
    sys.path[:] = search_path
    try:
        if source.endswith(".py"):
            sys.path.insert(0, str(Path(source).resolve().parent))  # For the file's own imports.
            spec = importlib.util.spec_from_file_location("jotrd_user_solver", source)
            assert spec is not None
            assert spec.loader is not None
            module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
        else:
            module = importlib.import_module(source)
    except BaseException as error:
        return SolverError(f"on import, {raised(error)}")
    try:
        function: Callable[[Scenario], Any] = operator.attrgetter(name)(module)
    except AttributeError:
        return InputError(f"{source}: it has no function {name!r}")
    return function


def _serve() -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(2, 1)  # What the solver prints must not mix with replies, nor with --json.
    function: Any = None
    with contextlib.suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        while True:
            request, time_limit_s = pickle.load(requests)
            # This watchdog needs no GIL, so it also ends a hang in compiled code.
            faulthandler.dump_traceback_later(min(time_limit_s, 1e6), exit=True, file=nowhere)
            if function is None:
                function = _import(*request)
                reply: object = function if isinstance(function, Exception) else _READY
            else:
                reply = attempt(function, request)
            faulthandler.cancel_dump_traceback_later()
            sys.stdout.flush()
            pickle.dump(reply, replies)
            replies.flush()


if __name__ == "__main__":
    _serve()
