"""What the benchmarks share: interleaved timing, child processes and the printed table."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from typing import Any

from jotrd.reports.terminal.console import say, show_table


def interleaved(
    jobs: dict[Any, Callable[[], Any]], rounds: int
) -> tuple[dict[Any, float], dict[Any, Any]]:
    """Each job's median seconds and its result. Jobs take turns, so drift touches all alike."""
    results = {name: job() for name, job in jobs.items()}  # Imports, compilation and caches.
    seconds: dict[Any, list[float]] = {name: [] for name in jobs}
    for _ in range(rounds):
        for name, job in jobs.items():
            started = time.perf_counter()
            job()
            seconds[name].append(time.perf_counter() - started)
    return {name: statistics.median(times) for name, times in seconds.items()}, results


# A child's peak starts at its parent's size, so a small launcher stands between them.
_LAUNCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def run_child(command: Sequence[str], **environment: str) -> tuple[float, float]:
    """A command's seconds and its peak resident megabytes (on Linux)."""
    launcher = [sys.executable, "-c", _LAUNCHER, *command]
    seconds, kilobytes = subprocess.check_output(launcher, env=os.environ | environment).split()
    return float(seconds), float(kilobytes) / 1024


def against(value: float, *, least: float | None = None, most: float | None = None) -> str:
    """Whether a target is met; blank if there is none."""
    if least is not None:
        return f">= {least:,}: {'met' if value >= least else 'MISSED'}"
    return "" if most is None else f"<= {most:,}: {'met' if value <= most else 'MISSED'}"


def report(
    title: str, headers: Sequence[str], rows: Sequence[Sequence[str]], words: Sequence[int] = (0,)
) -> None:
    """Print one table."""
    say("")
    say(title, "bold")
    show_table(headers, rows, words)
