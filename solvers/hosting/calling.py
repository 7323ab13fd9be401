"""One call of a user's function from an instance to an answer, wherever it runs."""

import inspect
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ...basics.errors import InputError, SolverError, TimeLimitError, shown

TIME_LIMIT_S = 30.0  # Far more than a closed form needs, and short enough to wait out a hang.


class Question(NamedTuple):
    """An instance, and the problem's function that checks what a solver returns for it.

    `read(instance, returned)` runs where the solver does, as that value may not survive pickling.
    """

    instance: Any
    read: Callable[[Any, Any], Any]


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


def attempt(function: Callable[..., Any], question: Question, parameters: Mapping[str, Any]) -> Any:
    """The function's answer, or a `SolverError`. It is given the parameters that it declares."""
    try:
        returned = function(question.instance, **_declared(function, parameters))
    except BaseException as error:  # sys.exit() in a solver is its failure, not ours.
        return raised(error)
    try:
        return question.read(question.instance, returned)
    except SolverError as error:
        return error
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
