"""Running a model's code, so that any fault in it is one message with its file and line."""

import contextlib
import logging
import os
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...basics.errors import InputError
from ..models import SHIPPED
from .errors import MisstatedError, UndefinedError

Function = Callable[..., Any]


class ModelError(InputError):
    """A fault in a model itself. It ends a run, where a solver's failure is only a row."""

    def on(self, instance: object) -> "ModelError":
        """The same error, with the file or the draw on which the model failed."""
        return ModelError(f"{self} [on {instance}]")


def working_folder() -> str | None:
    """The current folder; None if it has been deleted."""
    try:
        return os.getcwd()  # noqa: PTH109
    except OSError:
        return None


@contextlib.contextmanager
def working_in(folder: str | None) -> Iterator[None]:
    """Undo any `os.chdir` in the block, which would redirect the user's relative paths."""
    ours = working_folder()
    try:
        if folder:
            os.chdir(folder)
        yield
    finally:
        if ours and working_folder() != ours:
            os.chdir(ours)


@contextlib.contextmanager
def running(
    name: str,
    function: Function,
    when: str = "",
    *,
    may_overflow: bool = False,
    folder: str | None = None,
) -> Iterator[list[str]]:
    """Run the user's code quietly. The list gains an item whenever a number overflows.

    The code runs in `folder` if that is given, and cannot change our own working folder.

    Raises:
        UndefinedError: the code failed after an overflow, and `may_overflow` allows that.
        ModelError: it failed in any other way.
    """
    overflows: list[str] = []
    noisy = logging.getLogger("pyomo.core")  # It logs each error before raising it.
    was_disabled, noisy.disabled = noisy.disabled, True
    try:
        with (
            working_in(folder),
            contextlib.redirect_stdout(sys.stderr),  # A print must not mix with --json.
            warnings.catch_warnings(action="ignore"),
            np.errstate(all="ignore", over="call", call=lambda kind, _: overflows.append(kind)),
        ):
            yield overflows
    except UndefinedError:
        raise
    except (MisstatedError, InputError) as error:
        raise ModelError(f"{place_of(name, function)}: {error}") from None
    except (Exception, SystemExit) as error:
        if may_overflow and (overflows or isinstance(error, OverflowError)):
            raise UndefinedError("its numbers overflow") from None
        file = getattr(getattr(function, "__code__", None), "co_filename", "")
        raise raised(name, file, error, when, place_of(name, function)) from None
    finally:
        noisy.disabled = was_disabled


def place_of(name: str, function: Function) -> str:
    """Where one of the model's functions is defined."""
    code = getattr(function, "__code__", None)
    if code is None:
        return name
    return f"{_shown(name, code.co_filename)}, line {code.co_firstlineno} ({code.co_name})"


def _shown(name: str, file: str) -> str:
    """The file as the user named it, or its name alone."""
    return name if name in SHIPPED or Path(name).resolve() == Path(file) else Path(file).name


def raised(name: str, file: str, error: BaseException, when: str, place: str = "") -> ModelError:
    """What the user's code raised, at the last line of theirs that ran."""
    frames = [each for each in traceback.extract_tb(error.__traceback__) if each.filename == file]
    cause, place = str(error), place or name
    if isinstance(error, SyntaxError) and error.filename == file:
        place, cause = f"{_shown(name, file)}, line {error.lineno}", error.msg
    elif frames:
        place = f"{_shown(name, file)}, line {frames[-1].lineno}"
        if not frames[0].name.startswith("<"):
            when = f"in {frames[0].name} {when}".strip()
    if type(error) is KeyError:
        cause = f"there is no key {cause}"
    message = f"{place}: {type(error).__name__}: {' '.join(cause.split())[:300]}"
    return ModelError(f"{message} ({when})" if when else message)
