"""One Octave process, and our requests to it. `jotrd_serve.m` is the other side."""

import os
import secrets
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np
import scipy.io

from ....basics.errors import InputError, NotApplicableError, SolverError
from ....basics.matlab_values import from_matlab, mat_bytes
from ..process import HostProcess
from .function_file import FunctionFile

_SERVER = "jotrd_serve"
_NOT_APPLICABLE = "jotrd:notApplicable"  # The identifier of an error that is no failure.
_FLAGS = ("--quiet", "--no-window-system", "--no-history", "--no-line-editing")
_LAST_WORDS = b"fatal: caught signal Terminated"  # What Octave prints when we end it.

_sessions = threading.local()


def octave_program() -> str | None:
    """Octave on the PATH. `octave-cli` starts sooner, as it loads no graphical interface."""
    return shutil.which("octave-cli") or shutil.which("octave")


def own_session() -> "Session":
    """The calling worker's Octave, which starts on first use, and again after a failure."""
    session: Session | None = getattr(_sessions, "session", None)
    if session is None or not session.is_usable:
        session = _sessions.session = Session()
    return session


class Session:
    """It serves one function at a time, in that function's folder."""

    def __init__(self) -> None:
        if not (program := octave_program()):
            raise InputError(
                "a .m solver runs in GNU Octave, which is not on the PATH. Install it with "
                "`apt install octave` or `brew install octave`, or from https://octave.org. Or "
                "run your function in MATLAB on the cases of `jotrd draw --count 100 -o "
                "cases.mat`, and test the results with `jotrd compare cases.mat --answers "
                "answers.mat`"
            )
        # It starts in our folder, because any file in its folder would hide a function of Octave's.
        here = Path(__file__).parent
        command = [program, *_FLAGS, "--path", str(here), "--eval", _SERVER]
        self._process = HostProcess(command, cwd=here, stderr=subprocess.STDOUT)
        self._started_by = os.getpid()
        self._selected: FunctionFile | None = None

    @property
    def is_usable(self) -> bool:
        """Whether it still runs, and is not a parent's that we inherited by a fork."""
        return self._process.is_open and self._started_by == os.getpid()

    def select(self, function: FunctionFile, time_limit_s: float) -> None:
        """Have Octave read the function and forget any other, unless that is done."""
        if function is not self._selected:
            self._selected = None
            folder = np.frombuffer(os.fsencode(function.folder), np.uint8)
            request = {"folder": folder, "encoding": function.encoding}
            self._ask(function, request, time_limit_s)
            self._selected = function

    def call(self, arguments: Sequence[Any], output_count: int, time_limit_s: float) -> list[Any]:
        """The first outputs of the selected function."""
        assert self._selected is not None
        inputs = {f"argument_{place}": _encoded(value) for place, value in enumerate(arguments)}
        return self._ask(self._selected, {"inputs": inputs, "count": output_count}, time_limit_s)

    def _ask(
        self, function: FunctionFile, request: Mapping[str, Any], time_limit_s: float
    ) -> list[Any]:
        marker = secrets.token_hex()
        content = mat_bytes({**request, "name": function.name, "marker": marker})
        # A folder for each request, so that a worker that is killed while idle leaves none.
        with tempfile.TemporaryDirectory(prefix="jotrd-") as exchange:
            Path(exchange, "request.mat").write_bytes(content)
            name = os.fsencode(exchange)
            self._process.ask(
                b"%06d%b" % (len(name), name),
                lambda printed: _relay_until(marker.encode(), printed),
                time_limit_s,
            )
            reply = scipy.io.loadmat(Path(exchange, "reply.mat"))
        if "message" in reply:
            raise _failure(reply, function.folder)
        outputs: list[Any] = from_matlab(reply["outputs"])
        return outputs


def _encoded(value: Any) -> Any:
    """With its texts as UTF-8 bytes. Octave reads only as many bytes as a text has characters."""
    if isinstance(value, str):
        return value if value.isascii() else value.encode()
    if isinstance(value, Mapping):
        return {name: _encoded(each) for name, each in value.items()}
    if isinstance(value, list | tuple) and all(isinstance(each, str) for each in value):
        return np.array([_encoded(each) for each in value], object) if value else value
    return value


def _relay_until(marker: bytes, printed: IO[bytes]) -> None:
    """Pass on what the function prints. It goes to stderr, so that it cannot mix with --json."""
    while line := printed.readline():
        text, is_done, _ = line.partition(marker)
        if not text.startswith(_LAST_WORDS):
            sys.stderr.write(text.decode(errors="replace"))
        if is_done:
            return
    raise EOFError


def _failure(reply: Mapping[str, Any], folder: Path) -> SolverError:
    """Octave's message, and the innermost line that is the user's and not Octave's own."""
    message = _text(reply["message"])
    if _text(reply["identifier"]) == _NOT_APPLICABLE:
        return NotApplicableError(message)
    for file, line in zip(reply["files"].flat, reply["lines"].flat, strict=True):
        path = Path(_text(file))
        if path.is_relative_to(folder) and path.stem != _SERVER and line.item() > 0:
            message += f" ({path.name}, line {line.item():.0f})"
            break
    return SolverError(f"Octave says: {message}")


def _text(codes: Any) -> str:
    return bytes(codes.astype(np.uint8).ravel()).decode(errors="replace").strip()
