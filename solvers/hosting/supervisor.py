"""A process supervisor: it runs a command, and ends every process that the command started.

    python supervisor.py PARENT_PID COMMAND...

The processes are ended when the command ends, on SIGTERM, and when the parent is gone. The
supervisor must be a third process, because the parent may be killed, and the command may hang in
compiled code. It imports nothing of ours, so that it starts at once. The script is for POSIX.
"""

import contextlib
import ctypes
import os
import select
import signal
import subprocess
import sys
from collections.abc import Iterable
from typing import Any

_POLL_S = 0.2  # How soon a killed parent is noticed.
_GRACE_S = 0.5  # Enough for a pool to free its shared memory.
_MAX_ROUNDS = 5  # A process may start another while it is being ended.
_PR_SET_CHILD_SUBREAPER = 36  # From <linux/prctl.h>.


def terminate_trees(roots: Iterable[int]) -> list[Any]:
    """Send SIGTERM to these processes and all their descendants, and return them all."""
    import psutil

    processes = []
    for pid in roots:
        with contextlib.suppress(psutil.Error):
            root = psutil.Process(pid)
            processes += [root, *root.children(recursive=True)]
    for process in processes:
        with contextlib.suppress(psutil.Error):
            process.terminate()
    return processes


def _end_own_descendants(group: int) -> None:
    import psutil

    for _ in range(_MAX_ROUNDS):
        if not (children := psutil.Process().children()):
            break
        _, survivors = psutil.wait_procs(terminate_trees(each.pid for each in children), _GRACE_S)
        for process in survivors:
            with contextlib.suppress(psutil.Error):
                process.kill()
    # Only Linux hands the orphans to us. Elsewhere, they are found by their process group.
    with contextlib.suppress(OSError):
        os.killpg(group, signal.SIGKILL)


def _supervise(parent: int, arguments: list[str]) -> int:
    signalled, wakeup = os.pipe()
    os.set_blocking(wakeup, False)
    signal.set_wakeup_fd(wakeup, warn_on_full_buffer=False)
    for number in (signal.SIGTERM, signal.SIGCHLD):
        signal.signal(number, lambda *_: None)  # Python then writes its number to the pipe.
    if sys.platform == "linux":  # Orphans then come to us, even those that left the group.
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)

    command = subprocess.Popen(arguments, process_group=0)
    while command.poll() is None and os.getppid() == parent:
        is_signalled = select.select([signalled], [], [], _POLL_S)[0]
        if is_signalled and signal.SIGTERM in os.read(signalled, 64):
            break
    status = command.poll()
    _end_own_descendants(command.pid)
    return -signal.SIGTERM if status is None else status


if __name__ == "__main__":
    status = _supervise(int(sys.argv[1]), sys.argv[2:])
    sys.exit(status if status >= 0 else 128 - status)  # As a shell reports a signal.
