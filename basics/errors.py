"""The errors that users see, and helpers that word them."""

import difflib
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from decimal import Decimal

from .printable import printable_line

_place = ContextVar("place", default="")


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cause.

    Examples:
        >>> try:
        ...     jotrd.draw(devices=0)
        ... except jotrd.InputError as error:
        ...     print(error)
        devices must be at least 1, not 0
    """


class SolverError(RuntimeError):
    """A solver gave no usable answer, or a model has no feasible one.

    Examples:
        >>> try:
        ...     jotrd.solve(jotrd.draw()[0], lambda scenario: 1 / 0)
        ... except jotrd.SolverError as error:
        ...     print(error)
        it raised ZeroDivisionError: division by zero
    """


class TimeLimitError(SolverError):
    """A solver had no answer when its time ran out."""


class EvaluationError(SolverError):
    """A model could not evaluate an answer, which is no fault of the solver that gave it."""


class NoPlanError(SolverError):
    """A solver has no answer to offer, as a user's says by returning None."""


class NotApplicableError(SolverError):
    """A formula for one case was given an instance outside that case."""


class InfeasibleError(NoPlanError):
    """A search found nothing feasible under a model."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of any `InputError` raised inside."""
    token = _place.set(f"{_place.get()}{place}: ")
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    finally:
        _place.reset(token)


def current_place() -> str:
    """What `located` would put in front of an error here, for a warning."""
    return _place.get()


def shown(value: object) -> str:
    """A user's value for a message, cut short."""
    if isinstance(value, int) and abs(value) >= 10**40:  # repr refuses the longest.
        return f"{Decimal(value):.3g}"
    try:
        text = repr(value)
    except ValueError:
        return f"a {type(value).__name__} with a huge number"
    return text if len(text) <= 60 else f"{text[:57]}..."


def unknown(kind: str, name: str, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among `choices`, with the nearest one."""
    known = list(choices)
    name = name if len(name) <= 200 else f"{name[:60]}..."
    nearest = difflib.get_close_matches(name.lower(), known, n=1)
    hint = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {listed(known, 24)}"
    return InputError(f"unknown {kind} {name!r}; {hint}")


def listed(names: Iterable[object], most: int = 12) -> str:
    """Names joined by commas, cut short so that a message stays readable."""
    words = [str(name) for name in names]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def counted(count: int, noun: str) -> str:
    """Such as "1 device" or "1,000 devices"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def describe(error: BaseException) -> str:
    """A failure in one line, without the escape codes that a user's code may have put in it."""
    is_ours = isinstance(error, SolverError | InputError)
    return printable_line(str(error) if is_ours else f"{type(error).__name__}: {error}")


def seven_digits(number: float) -> str:
    """An objective for people, with its trailing zeros, so that a column of them lines up."""
    return f"{number:#.7g}".removesuffix(".")


def percent(share: float) -> str:
    """A share in per cent, to three digits."""
    return f"{100 * share:,.0f}%" if 1 <= share < 1e6 else f"{100 * share:.3g}%"


def whole_number(name: str, value: object, least: int, most: float = float("inf")) -> int:
    """`value` as an int within the limits."""
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise InputError(f"{name} must be a whole number, not {shown(value)}")
    number: int = value.__index__()
    if number < least:
        raise InputError(f"{name} must be at least {least}, not {shown(number)}")
    if number > most:
        found = f"{number:,}" if number < 10**40 else shown(number)
        raise InputError(f"{name} must be at most {most:,}, not {found}")
    if number > sys.float_info.max:
        raise InputError(f"{name} is too large: {shown(number)}")
    return number


def positive_number(name: str, value: object, *, or_zero: bool = False) -> float:
    """`value` as a finite float above zero."""
    number = float("nan")
    if hasattr(value, "__float__") and not isinstance(value, bool):
        with suppress(OverflowError, TypeError):  # A huge integer, or an array.
            number = float(value)
    if not 0 <= number < float("inf") or (number == 0 and not or_zero):
        rule = "zero or more" if or_zero else "above zero"
        raise InputError(f"{name} must be a finite number, {rule}, not {shown(value)}")
    return number
