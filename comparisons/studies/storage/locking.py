"""Keeping two runs out of one output folder."""

import errno
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from ....basics.atomic import write_error
from ....basics.errors import InputError

LOCK = ".jotrd.lock"
_UNSUPPORTED = {errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP}


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder's lock. Where the file system has no locks, warn and go on without one.

    A marker file would not do instead, as one that a killed run leaves would block its resumption.
    """
    lock = FileLock(folder / LOCK, timeout=0)
    try:
        lock.acquire()
    except (OSError, NotImplementedError) as error:
        if _lacks_locks(folder / LOCK):
            logging.getLogger("jotrd").warning(
                "This file system has no file locks, so take care that no other run writes to the "
                "same output folder."
            )
        elif isinstance(error, Timeout):
            raise InputError(f"{folder}: another run is writing to this folder") from None
        elif isinstance(error, OSError):
            raise write_error(folder, error) from None
        else:
            raise
    try:
        yield
    finally:
        lock.release()


def _lacks_locks(path: Path) -> bool:
    """Ask the system itself, as some versions of filelock report every failure as a timeout."""
    if sys.platform == "win32":
        return False
    import fcntl

    try:
        with path.open("a") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno in _UNSUPPORTED
    return False
