"""Runs a command, and ends every process that it started. A script, for POSIX systems.

    python keeper.py PARENT_PID COMMAND...

The tree is ended when the command ends, on SIGTERM, and when the parent is gone. That takes a
process apart from both: the parent may be killed, and the command may hang in compiled code.
It imports nothing of ours, so that it starts at once.
"""

import contextlib
import ctypes
import os
import select
import signal
import subprocess
import sys
import time
from pathlib import Path

_POLL_S = 0.2
_GRACE_S = 0.5
_PR_SET_CHILD_SUBREAPER = 36


def descendants(process: int, thread: int | None = None) -> list[int]:
    """The processes below a process, or below one of its threads. Only Linux tells."""
    found: list[int] = []
    with contextlib.suppress(OSError):
        for task in Path(f"/proc/{process}/task").iterdir():
            if thread in (None, int(task.name)):
                with contextlib.suppress(OSError):
                    found += map(int, (task / "children").read_text().split())
    return [each for child in found for each in (child, *descendants(child))]


def send(number: int, processes: list[int]) -> None:
    """Signal those of the processes that are still there. A negative one is a group."""
    for process in processes:
        with contextlib.suppress(OSError):
            os.kill(process, number)


def _end_tree(command: "subprocess.Popen[bytes]") -> None:
    # SIGTERM comes first: a pool's resource tracker outlives it, and frees the shared memory.
    for number in (signal.SIGTERM, signal.SIGKILL):
        give_up_at = time.monotonic() + _GRACE_S
        while time.monotonic() < give_up_at:
            send(number, [-command.pid, *descendants(os.getpid())])
            time.sleep(0.005)
            if command.poll() is not None and _all_gone(command.pid):
                return


def _all_gone(group: int) -> bool:
    with contextlib.suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass
        return False
    try:
        os.killpg(group, 0)
    except OSError:
        return True
    return False


def _keep(parent: int, arguments: list[str]) -> int:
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
    _end_tree(command)
    return command.wait()


if __name__ == "__main__":
    status = _keep(int(sys.argv[1]), sys.argv[2:])
    sys.exit(status if status >= 0 else 128 - status)  # As a shell reports a signal.
