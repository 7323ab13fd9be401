"""A kernel as Numba's machine code: one set of options, and a notice when it must be compiled."""

import functools
import hashlib
import inspect
import logging
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.core.options import DefaultOptions

from . import cache


def dispatcher(
    function: Callable[..., Any], callees: Mapping[str, Any], *, allocates: bool, inline: bool
) -> Any:
    """The function, compiled or loaded at its first call. `callees` are the kernels it calls."""
    function.__qualname__ += "_" + _fingerprint(function, callees)
    # Counting references to array views takes a fifth of a small scenario's time. Numba's switch
    # for it is not public, so it is used only while it exists.
    counting = {"_nrt": allocates} if hasattr(DefaultOptions, "_nrt") else {}
    compiled = numba.njit(function, nogil=True, error_model="numpy", forceinline=inline, **counting)
    cache.attach(compiled, function)
    return compiled


def _fingerprint(function: Callable[..., Any], callees: Mapping[str, Any]) -> str:
    """A digest of the kernels and constants in scope, which goes into the cache file's name.

    Numba watches only a kernel's own file, so an upgrade that changed a callee or a constant
    in another file would otherwise go on running the old machine code.
    """
    parts = [_source_digest(name) for name in (inspect.getfile(function), __file__, cache.__file__)]
    parts += [callees[name].__qualname__ for name in sorted(callees)]
    parts += [f"{k}={v}" for k, v in function.__globals__.items() if isinstance(v, int | float)]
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
