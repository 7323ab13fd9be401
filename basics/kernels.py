"""The decorator for Numba kernels: one set of options, a cache and a first-run notice."""

import functools
import hashlib
import inspect
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.options import DefaultOptions

Function = TypeVar("Function", bound=Callable[..., Any])


# Counting references to array views takes a fifth of a small scenario's time. Numba's switch for
# it is not public, so it is used only while it exists.
_UNCOUNTED = {"_nrt": False} if hasattr(DefaultOptions, "_nrt") else {}


def allocating_kernel(function: Function) -> Function:
    """Compile `function` on first use and cache it on disk. It releases the GIL."""
    return _compile(function, **dict.fromkeys(_UNCOUNTED, True))


def kernel(function: Function) -> Function:
    """The same, and faster, for a function that makes no array or list, and returns none."""
    return _compile(function, **_UNCOUNTED)


def inlined(function: Function) -> Function:
    """A `kernel` that merges into its callers, for steps that take only nanoseconds."""
    return _compile(function, forceinline=True, **_UNCOUNTED)


def _compile(function: Function, **options: bool) -> Function:
    function.__qualname__ += "_" + _fingerprint(function)
    jit = functools.partial(numba.njit, nogil=True, error_model="numpy", **options)
    try:
        return cast(Function, jit(cache=True)(function))
    except RuntimeError:  # Neither the install nor the user's cache folder can be written.
        return cast(Function, jit()(function))


def _fingerprint(function: Callable[..., Any]) -> str:
    """A digest of the kernels and constants in scope, which goes into the cache file's name.

    Numba watches only a kernel's own file, so an upgrade that changed a callee or a constant
    in another file would otherwise go on running the old machine code.
    """
    parts = [_source_digest(inspect.getfile(function))]
    for name, value in function.__globals__.items():
        if isinstance(value, int | float):
            parts.append(f"{name}={value}")
        elif isinstance(value, numba.core.dispatcher.Dispatcher):
            parts.append(value.py_func.__qualname__)
    return hashlib.sha256(" ".join(parts).encode()).hexdigest()[:8]


@functools.cache
def _source_digest(filename: str) -> str:
    return hashlib.sha256(Path(filename).read_bytes()).hexdigest()


class _CompileNotice(event.Listener):  # type: ignore[misc]
    announced = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("jotrd.") and not self.announced:
            self.announced = True
            logging.getLogger("jotrd").warning(
                "Compiling on first use; this takes some seconds and is then cached."
            )

    def on_end(self, ended: Any) -> None:
        """Nothing to add once the kernel is ready."""


event.register("numba:compile", _CompileNotice())
