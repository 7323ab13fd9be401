"""What the benchmarks share: interleaved timing, child processes and the printed table."""

import os
import statistics
import subprocess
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


def run_child(command: Sequence[str], **environment: str) -> tuple[float, float]:
    """A command's seconds and its peak resident megabytes (on Linux)."""
    started = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, env=os.environ | environment, **quiet) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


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
