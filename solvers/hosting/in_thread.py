"""A user's function from a Scenario to `(duration_s, relay_s)`, made safe to call."""

import ctypes
import threading
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...basics.errors import InputError, SolverError, TimeLimitError, positive_number
from ...formulations.plans.judge import checked_proposal
from ...formulations.plans.plan import Plan, Proposal
from ...scenarios.scenario import Scenario

TIME_LIMIT_S = 30.0


def raised(error: BaseException) -> SolverError:
    """What the user's code raised, and on which line."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    is_real = Path(frame.filename).is_file()
    place = f" ({Path(frame.filename).name}, line {frame.lineno})" if is_real else ""
    return SolverError(f"it raised {type(error).__name__}: {error}{place}")


def timed_out(time_limit_s: float) -> TimeLimitError:
    """The error for a function that hangs."""
    return TimeLimitError(f"no answer within the time limit of {time_limit_s:g} s")


def attempt(function: Callable[[Scenario], Any], scenario: Scenario) -> Proposal | SolverError:
    """Call the function and check the form of its answer."""
    try:
        answer = function(scenario)
    except BaseException as error:  # sys.exit() in a solver is its failure, not ours.
        return raised(error)
    if isinstance(answer, Plan):
        answer = (answer.duration_s, answer.relay_s)
    if not isinstance(answer, tuple | list) or len(answer) != 2:
        return SolverError(f"it returned {repr(answer)[:60]}, not (duration_s, relay_s)")
    try:
        return checked_proposal(scenario, *answer)
    except InputError as error:
        return SolverError(f"in its answer, {error}")


def in_thread(function: Callable[[Scenario], Any]) -> Callable[..., Proposal]:
    """Run a callable under a time limit in this process, where its closure and state are."""

    def solve(scenario: Scenario, *, time_limit_s: float = TIME_LIMIT_S) -> Proposal:
        time_limit_s = positive_number("time_limit_s", time_limit_s)
        outcome: list[Proposal | SolverError] = []
        thread = threading.Thread(
            target=lambda: outcome.append(attempt(function, scenario)), daemon=True
        )
        thread.start()
        thread.join(min(time_limit_s, threading.TIMEOUT_MAX))
        if not outcome:
            # A thread cannot be killed, but an exception ends an endless Python loop.
            ctypes.pythonapi.PyThreadState_SetAsyncExc(
                ctypes.c_ulong(thread.ident or 0), ctypes.py_object(SystemExit)
            )
            raise timed_out(time_limit_s)
        if isinstance(outcome[0], SolverError):
            raise outcome[0]
        return outcome[0]

    return solve
