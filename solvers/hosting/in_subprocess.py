"""A user's Python function in a process of its own."""

import pickle
import sys
from collections.abc import Mapping
from typing import Any

from ...basics.errors import InputError, SolverError, positive_number
from ...basics.user_folders import hidden_folders
from .calling import TIME_LIMIT_S, Question, checked_parameters
from .process import START_ALLOWANCE_S, HostProcess


class IsolatedFunction:
    """Calls `file.py:function` or `module:function`, and starts a new process after a failure."""

    def __init__(self, target: str) -> None:
        self._target = target
        self._process: HostProcess | None = None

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
        if self._process and self._process.is_open:
            return
        self._process = HostProcess([sys.executable, "-P", "-m", f"{__package__}.child"])
        try:
            self._ask((self._target, sys.path, hidden_folders), time_limit_s + START_ALLOWANCE_S)
        except (SolverError, InputError):
            self._process.close()
            raise

    def _ask(self, request: object, time_limit_s: float) -> Any:
        assert self._process is not None
        reply = self._process.ask(_pickled(request), pickle.load, time_limit_s)
        if isinstance(reply, Exception):
            raise reply
        return reply


def _pickled(request: object) -> bytes:
    try:
        return pickle.dumps(request)
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise InputError(f"parameters cannot be sent to the solver's process: {error}") from None
