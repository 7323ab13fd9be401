"""One call of a user's function from an instance to an answer, wherever it runs."""

import inspect
import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...basics.errors import InputError, NotApplicableError, SolverError, TimeLimitError, shown
from ...formulations.answers import NOT_APPLICABLE

TIME_LIMIT_S = 30.0  # Far more than a closed form needs, and short enough to wait out a hang.
AT_HINT = "if that is a fixed duration or other outer scalar, use `jotrd compare --at`"


class Question(NamedTuple):
    """What a user's function is asked, and how its reply is read.

    Attributes:
        read: checks what the function returned for the instance. It runs where the function does,
            as that value may not survive pickling.
        extra: the arguments that follow the instance, by name, such as a fixed duration.
        variables: gives the names of the variables that an answer for an instance may have.
        values: gives an instance's values by name, for a function that takes them one by one.
    """

    instance: Any
    read: Callable[[Any, Any], Any]
    extra: Mapping[str, Any] = {}
    variables: Callable[[Any], Sequence[str]] = lambda _: ()
    values: Callable[[Any], Mapping[str, Any]] = dict

    def __reduce__(self) -> tuple[Any, ...]:
        # Without the last two fields, which would make the function's own process load the model.
        return Question, (self.instance, self.read, self.extra)

    def answer_from(self, returned: Any) -> Any:
        """The answer in what the function returned, or a `SolverError`."""
        if returned is NOT_APPLICABLE:
            return NotApplicableError("it returned NOT_APPLICABLE")
        try:
            return self.read(self.instance, returned)
        except SolverError as error:
            return error
        except InputError as error:
            return SolverError(f"in its answer, {error}")


def raised(error: BaseException) -> SolverError:
    """What the user's code raised, and on which line."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    # The last frame is ours if the file has a syntax error, or the arguments do not fit.
    is_ours = isinstance(error, SyntaxError) or frame.filename == __file__
    is_real = Path(frame.filename).is_file() and not is_ours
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
    """The function's answer, or the error to raise. It is given the parameters that it declares."""
    signature = _signature(function)
    declared = {
        name: value
        for name, value in parameters.items()
        if signature and _fits(signature.bind_partial, 1, [name])
    }
    try:
        returned = function(question.instance, *question.extra.values(), **declared)
    except TypeError as error:  # Not checked first, as a decorator may hide the true signature.
        return (signature and _misfit(signature, question, declared)) or raised(error)
    except BaseException as error:  # sys.exit() in a solver is its failure, not ours.
        return raised(error)
    return question.answer_from(returned)


def _signature(function: Callable[..., Any]) -> inspect.Signature | None:
    try:
        return inspect.signature(function)
    except (ValueError, TypeError):  # Compiled functions may have none.
        return None


def _misfit(
    signature: inspect.Signature, question: Question, keywords: Iterable[str]
) -> Exception | None:
    """The error for a function that has one argument too few for `--at`, or needs that flag."""
    if _fits(signature.bind, 1 + len(question.extra), keywords):
        return None
    if question.extra:
        expected = ", ".join(["instance", *question.extra, *keywords])
        found = ", ".join(signature.parameters)
        return InputError(f"with --at, the solver must take ({expected}), but it takes ({found})")
    if _fits(signature.bind, 2, keywords):
        second = [*signature.parameters][1]
        return SolverError(f"it needs a second argument, {second}; {AT_HINT}")
    return None


def _fits(bind: Callable[..., object], count: int, keywords: Iterable[str]) -> bool:
    """Whether a signature's `bind` accepts `count` positional arguments and these keywords."""
    try:
        bind(*[None] * count, **dict.fromkeys(keywords))
    except TypeError:
        return False
    return True
