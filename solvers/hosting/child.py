"""The process in which a user's solver runs. It exchanges pickles over its standard pipes."""

import contextlib
import copy  # noqa: F401  Loaded now, so that a solver's `import copy` is not a `copy.py` beside it.
import importlib
import io
import operator
import os
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...basics.errors import InputError, SolverError
from ...basics.user_files import import_file
from ...basics.user_folders import hide_from_libraries
from .calling import attempt, raised


def _import(
    target: str, search_path: list[str], hidden_folders: set[str]
) -> Callable[..., Any] | Exception:
    source, _, name = target.rpartition(":")
    sys.path[:] = search_path
    hide_from_libraries(*hidden_folders)
    try:
        if source.endswith(".py"):
            sys.path.insert(0, str(Path(source).resolve().parent))  # For good, as for a script.
            module = import_file(source)
        else:
            module = importlib.import_module(source)
    except BaseException as error:
        return SolverError(f"on import, {raised(error)}")
    function: Callable[..., Any] | None = None
    with contextlib.suppress(AttributeError):
        function = operator.attrgetter(name)(module)
    return function if callable(function) else InputError(f"{source}: it has no function {name!r}")


def _with_advice(reply: SolverError, function: object) -> SolverError:
    """A pool's own words do not say that a file such as `random.py` or `v1.2.py` is to blame."""
    home = getattr(function, "__globals__", {})
    if home.get("__name__", "").startswith("_file_") and "BrokenProcessPool" in str(reply):
        name = Path(home["__file__"]).name
        return SolverError(f"{reply}; rename {name}, as a pool cannot import it by that name")
    return reply


def _serve() -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # What the solver prints must not mix with replies, nor with --json.
    if isinstance(sys.stdout, io.TextIOWrapper):  # A pipe on Windows has no Greek letters.
        sys.stdout.reconfigure(errors="backslashreplace")
    function: Any = None
    with contextlib.suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        while True:
            request = pickle.load(requests)
            if function is None:
                function = _import(*request)
                reply: object = function if isinstance(function, Exception) else None
            else:
                reply = attempt(function, *request)
                if isinstance(reply, SolverError):
                    reply = _with_advice(reply, function)
            sys.stdout.flush()
            pickle.dump(reply, replies)
            replies.flush()


if __name__ == "__main__":
    _serve()
