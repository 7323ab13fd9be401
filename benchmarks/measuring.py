"""What the benchmarks share: interleaved timing, child processes and the printed table."""

import argparse
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from jotrd.reports.terminal.console import say, show_table

SURVEY_NODES = 50


def interleaved(
    jobs: dict[Any, Callable[[], Any]], rounds: int
) -> tuple[dict[Any, float], dict[Any, Any]]:
    """Each job's median seconds and its result. Jobs take turns, so drift affects them alike."""
    results = {name: job() for name, job in jobs.items()}  # Imports, compilation and caches.
    seconds: dict[Any, list[float]] = {name: [] for name in jobs}
    for _ in range(rounds):
        for name, job in jobs.items():
            started = time.perf_counter()
            job()
            seconds[name].append(time.perf_counter() - started)
    return {name: statistics.median(times) for name, times in seconds.items()}, results


# A child process starts with its parent's peak memory, so a small launcher starts it instead.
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


def against(value: float, *, at_least: float | None = None, at_most: float | None = None) -> str:
    """Whether a target is met; blank if there is none."""
    if at_least is not None:
        return f">= {round(at_least, 2):,}: {'met' if value >= at_least else 'MISSED'}"
    if at_most is not None:
        return f"<= {at_most:,}: {'met' if value <= at_most else 'MISSED'}"
    return ""


def chosen_parts(description: str, parts: Sequence[Callable[[], None]]) -> list[Callable[[], None]]:
    """The parts of a benchmark that the command line names, or else all of them."""
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", help="by default, all of them")
    names = parser.parse_args().parts or by_name
    if unknown := [name for name in names if name not in by_name]:
        parser.error(f"there is no part {unknown[0]!r}; the parts are {', '.join(by_name)}")
    return [by_name[name] for name in names]


def write_survey(path: Path, links: int) -> list[str]:
    """Write a list of measured links, and return the arguments of `jotrd` that import it."""
    with path.open("w") as file:
        file.write("src,dst,rssi\n")
        for k in range(links):
            sender, receiver = k % SURVEY_NODES, k // SURVEY_NODES % SURVEY_NODES
            file.write(f"{sender},{receiver},{-40 - k % 4999 / 100:.2f}\n")
    return ["import", str(path), "--base-station=0", "--tx-power-dbm=0", "--noise-dbm=-100"]


def report(
    title: str, headers: Sequence[str], rows: Sequence[Sequence[str]], words: Sequence[int] = (0,)
) -> None:
    """Print one table."""
    say("")
    say(title, "bold")
    show_table(headers, rows, words)
