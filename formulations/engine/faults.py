"""Running a model's code, so that any fault in it is one message with its file and line."""

import contextlib
import logging
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...basics.errors import InputError
from ..models import SHIPPED

Function = Callable[..., Any]


class ModelError(InputError):
    """A fault in a model itself. It ends a run, where a solver's failure is only a row."""


class MisstatedError(Exception):
    """A model that the engine cannot take. `Model` adds the file and the line."""


@contextlib.contextmanager
def running(name: str, function: Function, when: str) -> Iterator[None]:
    """Run the user's code quietly. An overflow ends the block; any other failure is one message."""
    overflows: list[str] = []
    noisy = logging.getLogger("pyomo.core")  # It logs each error before raising it.
    was_disabled, noisy.disabled = noisy.disabled, True
    try:
        with (
            contextlib.redirect_stdout(sys.stderr),  # A print must not mix with --json.
            warnings.catch_warnings(action="ignore"),
            np.errstate(all="ignore", over="call", call=lambda kind, _: overflows.append(kind)),
        ):
            yield
    except (MisstatedError, InputError) as error:
        raise ModelError(f"{place_of(name, function)}: {error}") from None
    except (Exception, SystemExit) as error:
        if not overflows and not isinstance(error, OverflowError):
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
    lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == file]
    cause = str(error)
    if isinstance(error, SyntaxError) and error.filename == file:
        lines, cause = [error.lineno], error.msg
    place = f"{_shown(name, file)}, line {lines[-1]}" if lines else place or name
    cause = " ".join(cause.split())[:300]
    return ModelError(f"{place}: {type(error).__name__}: {cause}" + f" ({when})" * bool(when))
