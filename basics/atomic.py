"""Writing a file so that it holds either its old content or all of the new."""

import logging
import os
import re
import shutil
import stat
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from .errors import InputError

PathLike = str | os.PathLike[str]
# Given an output's path and a file with its new content, says whether to put it in place.
Gate = Callable[[Path, Path], bool]

_PARTIAL_NAME = re.compile(r"\.partial-[0-9a-f]{32}(\.\w+)?")
_gates: ContextVar[tuple[Gate, ...]] = ContextVar("gates", default=())


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """A temporary path with the same suffix, which replaces `path` if the block succeeds."""
    target = Path(path).resolve()
    partial = target.with_name(f".partial-{uuid.uuid4().hex}{target.suffix}")
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: cannot write: it is not a regular file")
        partial.touch()
        yield partial
        with partial.open("rb+") as written:
            os.fsync(written.fileno())
        if all(gate(Path(path), partial) for gate in _gates.get()):
            if target.exists():
                refuse_read_only(path)
                shutil.copymode(target, partial)
            partial.replace(target)
    except OSError as error:
        raise write_error(path, error) from None
    finally:
        with suppress(OSError):
            partial.unlink()


@contextmanager
def gated(gate: Gate) -> Iterator[None]:
    """Put every output that the block writes to `gate` first, whichever code writes it."""
    token = _gates.set((*_gates.get(), gate))
    try:
        yield
    finally:
        _gates.reset(token)


def is_partial(path: Path) -> bool:
    """Whether this is a temporary file of `atomic_path`, as a killed run leaves behind."""
    return bool(_PARTIAL_NAME.fullmatch(path.name)) and path.is_file()


def is_read_only(path: PathLike) -> bool:
    """By its mode too, as the system lets root write anything."""
    file = Path(path)
    return file.exists() and not (file.stat().st_mode & stat.S_IWUSR and os.access(file, os.W_OK))


def refuse_read_only(path: PathLike) -> None:
    """Renaming and removing ask only the folder's permission, so they need this check."""
    if is_read_only(path):
        raise InputError(f"{path}: cannot write: the file is read-only")


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic_path(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="")


def make_folder(path: PathLike) -> None:
    """Make a folder and its parents, unless it exists."""
    folder = Path(path)
    try:
        if tilde_hint(folder) and not Path(folder.parts[0]).exists():
            logging.getLogger("jotrd").warning("Making %s%s.", folder.absolute(), tilde_hint(path))
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError:
        raise InputError(f"{path}: this is a file, not a folder") from None
    except OSError as error:
        raise write_error(path, error) from None


def remove(path: Path) -> None:
    """Remove a file of ours, if it is there."""
    try:
        refuse_read_only(path)
        path.unlink(missing_ok=True)
    except OSError as error:
        raise write_error(path, error) from None


def remove_if_empty(folder: Path) -> None:
    """Remove a folder of ours, unless it holds anything."""
    with suppress(OSError):
        folder.rmdir()


def tilde_hint(path: PathLike) -> str:
    """The end of a message about `path`. A path is taken as written; only a shell expands `~`."""
    hint = "; `~` is an ordinary name here, so give the full path if you meant your home folder"
    return hint if Path(path).parts[:1] == ("~",) else ""


def write_error(path: PathLike, error: OSError) -> InputError:
    """The error for an output that the system refused."""
    if isinstance(error, FileNotFoundError):
        return InputError(f"{path}: cannot write: its folder does not exist{tilde_hint(path)}")
    return InputError(f"{path}: cannot write: {os.strerror(error.errno) if error.errno else error}")
