"""One call of a user's function from a Scenario to `(duration_s, relay_s)`, wherever it runs."""

import inspect
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ...basics.errors import InputError, NoPlanError, SolverError, TimeLimitError, shown
from ...formulations.plans.judge import checked_proposal
from ...formulations.plans.plan import Plan, Proposal
from ...scenarios.scenario import Scenario

TIME_LIMIT_S = 30.0


def raised(error: BaseException) -> SolverError:
    """What the user's code raised, and on which line."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    # A syntax error names its own place; its frame is only where we compiled the file.
    is_real = Path(frame.filename).is_file() and not isinstance(error, SyntaxError)
    place = f" ({Path(frame.filename).name}, line {frame.lineno})" if is_real else ""
    return SolverError(f"it raised {type(error).__name__}: {error}{place}")


def timed_out(time_limit_s: float) -> TimeLimitError:
    """The error for a function that hangs."""
    return TimeLimitError(f"no answer within the time limit of {time_limit_s:g} s")


def checked_parameters(parameters: object) -> dict[str, Any]:
    """The option `parameters` as a dict."""
    if not isinstance(parameters, Mapping | None):
        raise InputError(f"parameters must map names to values, not {shown(parameters)}")
    return dict(parameters or {})


def attempt(
    function: Callable[..., Any], scenario: Scenario, parameters: Mapping[str, Any]
) -> Proposal | SolverError:
    """Call the function with the parameters that it declares, and check the form of its answer."""
    try:
        answer = function(scenario, **_declared(function, parameters))
    except BaseException as error:  # sys.exit() in a solver is its failure, not ours.
        return raised(error)
    if isinstance(answer, Plan):
        answer = (answer.duration_s, answer.relay_s)
    if not isinstance(answer, tuple | list) or len(answer) != 2:
        failure = NoPlanError if answer is None else SolverError
        return failure(f"it returned {shown(answer)}, not (duration_s, relay_s)")
    try:
        return checked_proposal(scenario, *answer)
    except InputError as error:
        return SolverError(f"in its answer, {error}")


def _declared(function: Callable[..., Any], parameters: Mapping[str, Any]) -> dict[str, Any]:
    if not parameters:
        return {}
    try:
        signature = inspect.signature(function)
    except ValueError:  # Compiled functions may have none.
        return {}

    def takes(name: str) -> bool:
        try:
            signature.bind_partial(None, **{name: None})
        except TypeError:
            return False
        return True

    return {name: value for name, value in parameters.items() if takes(name)}
