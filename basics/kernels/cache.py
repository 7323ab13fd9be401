"""Numba's cache on disk, made harmless: what cannot be read is compiled, and need not be saved."""

import contextlib
import hashlib
import logging
import pickle
from collections.abc import Callable
from typing import Any

from numba.core import caching, serialize

_said: set[str] = set()


def attach(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Do what `cache=True` does, with the cache below."""
    try:
        dispatcher._cache = _ForgivingCache(function)
    except (RuntimeError, OSError):
        _say_unwritable("neither the install nor the user's cache folder can be written")


class _Checksummed(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Machine code with a changed byte would crash the process, or give wrong numbers."""

    def reduce(self, compiled: Any) -> tuple[bytes, bytes]:
        payload = serialize.dumps(super().reduce(compiled))
        return hashlib.sha256(payload).digest(), payload

    def rebuild(self, context: Any, stored: tuple[bytes, bytes]) -> Any:
        digest, payload = stored
        if hashlib.sha256(payload).digest() != digest:
            raise ValueError("its checksum is wrong")
        return super().rebuild(context, pickle.loads(payload))


class _ForgivingCache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Checksummed

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # Unpickling damaged bytes can raise anything.
            _say_once(
                "The cache of compiled code in %s is damaged or unreadable, so it is rebuilt.",
                self.cache_path,
            )
            with contextlib.suppress(OSError):  # Saving meets the same fault, and says so.
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:  # Saving reads the index too.
            _say_unwritable(f"{self.cache_path}: {getattr(error, 'strerror', None) or error}")


def _say_unwritable(reason: str) -> None:
    _say_once(
        "Compiled code cannot be cached (%s), so each run compiles it again; set NUMBA_CACHE_DIR "
        "to a folder that can be written.",
        reason,
    )


def _say_once(message: str, detail: str) -> None:
    if message not in _said:
        _said.add(message)
        logging.getLogger("jotrd").warning(message, detail)
