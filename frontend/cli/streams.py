"""The standard streams while a command runs: a full disk, a closed pipe, a narrow locale."""

import errno
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any

from ...basics.atomic import write_error
from ...basics.printable import printable

_CLOSED_PIPE = 141  # What a shell reports for a program that SIGPIPE ends.
_IS_WINDOWS = os.name == "nt"


class _Guarded:
    """A text stream that tells its own failures from any other OSError."""

    def __init__(self, stream: Any, *, is_needed: bool) -> None:
        self._stream, self._is_needed = stream, is_needed

    def __getattr__(self, name: str) -> Any:
        if name == "buffer":  # Typer would write past us.
            raise AttributeError(name)
        return getattr(self._stream, name)

    def isatty(self) -> bool:
        return self._stream is not None and bool(self._stream.isatty())

    def write(self, text: str) -> int:
        if self._stream is not None:
            with self._watched():
                self._stream.write(text)
        elif text and self._is_needed:
            raise write_error("stdout", OSError(errno.EBADF, os.strerror(errno.EBADF)))
        return len(text)

    def flush(self) -> None:
        if self._stream is not None:
            with self._watched():
                self._stream.flush()

    @contextmanager
    def _watched(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            with suppress(OSError):
                self._stream.close()  # Or Python would try it again at exit, and complain.
            self._stream = None
            if self._is_needed and _is_closed_pipe(error):
                raise SystemExit(_CLOSED_PIPE) from None
            if self._is_needed:
                raise write_error("stdout", error) from None


def _is_closed_pipe(error: OSError) -> bool:
    return isinstance(error, BrokenPipeError) or (_IS_WINDOWS and error.errno == errno.EINVAL)


def reserve_stdout() -> None:
    """Move `sys.stdout` to a descriptor of its own, and point descriptor 1 at stderr.

    Compiled code and child processes write to descriptor 1 directly, so a model that calls them
    would break `--json`. This is never undone, as such code may flush its buffers only at exit.
    """
    old = sys.__stdout__
    if old is None or sys.stderr is None or old.isatty() or sys.stdout != old:
        return
    old.flush()
    by_line = 1 if getattr(old, "write_through", False) else -1  # As `python -u` asks.
    sys.stdout = os.fdopen(os.dup(1), "w", by_line, old.encoding)
    os.dup2(2, 1)


@contextmanager
def guarded_stdout() -> Iterator[None]:
    """Output that cannot be written is an `InputError`; a reader that has left ends us quietly."""
    if hasattr(sys.stdout, "reconfigure"):  # A name must not crash a legacy console.
        sys.stdout.reconfigure(errors="backslashreplace")
    stdout: Any = _Guarded(sys.stdout, is_needed=True)
    with redirect_stdout(stdout):
        try:
            yield
        finally:
            stdout.flush()


class _PrintableFormatter(logging.Formatter):
    """A message may quote a user's file or code, whose escape codes would command the terminal."""

    def format(self, record: logging.LogRecord) -> str:
        return "\n".join(map(printable, super().format(record).splitlines()))


@contextmanager
def messages_on_stderr() -> Iterator[None]:
    """Show our log, each warning once. The work goes on if nobody can be told."""
    said: set[str] = set()

    def is_news(record: logging.LogRecord) -> bool:
        if record.levelno < logging.WARNING:
            return True
        is_new = record.getMessage() not in said
        said.add(record.getMessage())
        return is_new

    stderr: Any = _Guarded(sys.stderr, is_needed=False)
    logger, handler = logging.getLogger("jotrd"), logging.StreamHandler(stderr)
    handler.addFilter(is_news)
    handler.setFormatter(_PrintableFormatter())
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with redirect_stderr(stderr):
            yield
    finally:
        logger.removeHandler(handler)
