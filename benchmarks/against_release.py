"""Where users wait: this tree beside a released commit, each in fresh processes, taking turns.

The release solves one scenario after another, so its routes are timed on a tenth of the scenarios
and scaled up. With `--whole` they solve them all, which takes a quarter of an hour.
"""

import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
import tomllib
from pathlib import Path
from typing import Any, NamedTuple

from measuring import against, report

from jotrd.reports.terminal.console import duration_text, say

COMMIT = "95381ad"
ROOT = Path(__file__).parents[1]
ROUTES = {"cvxpy-grid": 8, "cvxpy-bounded": 60, "pyomo-grid": 10, "pyomo-bounded": 20}
TRIALS, SIZES = 200, (10_000, 100_000)
HEADERS = ["what", COMMIT, "this tree", "times faster", "target"]


class Version(NamedTuple):
    """One of the two, as the environment that selects it, and the share of the work it does."""

    environment: dict[str, str]
    every: int = 1

    def run(self, *arguments: object, cores: int = 1) -> tuple[float, str]:
        """A Python process's wall seconds and output."""

        def pin() -> None:
            os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])

        started = time.perf_counter()
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            env=os.environ | self.environment,
            preexec_fn=pin if hasattr(os, "sched_setaffinity") else None,
            capture_output=True,
            text=True,
        )
        if done.returncode:
            sys.exit(f"{arguments} failed:\n{done.stderr}")
        return time.perf_counter() - started, done.stdout

    def workload(self, *arguments: object) -> Any:
        return json.loads(self.run(ROOT / "benchmarks" / "workloads.py", *arguments)[1])

    def compare(self, trials: int, cores: int) -> tuple[float, list[dict[str, object]]]:
        """The seconds of `compare --random`, and all that it found but for its times."""
        flags = [f"--solver={name}" for name in ROUTES]
        seconds, printed = self.run(
            "-m", "jotrd", "compare", "--random", trials, "--json", *flags, cores=cores
        )
        rows = [row for key in ("results", "summaries") for row in json.loads(printed)[key]]
        return seconds, [{k: v for k, v in row.items() if "seconds" not in k} for row in rows]


def unpacked(scratch: Path) -> Path | None:
    """A folder from which the release imports as `jotrd`; None if git does not have it."""
    try:
        archive = subprocess.check_output(
            ["git", "-C", ROOT, "archive", COMMIT], stderr=subprocess.DEVNULL
        )
    except (OSError, subprocess.CalledProcessError):
        return None
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(scratch / "source", filter="data")
    project = tomllib.loads((scratch / "source" / "pyproject.toml").read_text())
    for package, folder in sorted(project["tool"]["setuptools"]["package-dir"].items()):
        (scratch / "source" / folder).rename(scratch.joinpath(*package.split(".")))
    return scratch


def row(what: str, before: float, now: float, least: float | None = None) -> list[str]:
    times = [duration_text(before), duration_text(now)]
    return [what, *times, f"{before / now:,.1f}", against(before / now, least=least)]


def first_solve(release: Version, tree: Version, scratch: Path) -> list[str]:
    """The tree gets an empty cache each time; the release keeps the one that its first run left."""
    command = ("-m", "jotrd", "solve", ROOT / "examples" / "three-devices.toml")
    release.run(*command)
    turns = [
        (
            release.run(*command)[0],
            Version(tree.environment | {"NUMBA_CACHE_DIR": str(scratch / f"{k}")}).run(*command)[0],
        )
        for k in range(5)
    ]
    warm, first = map(statistics.median, zip(*turns, strict=True))
    return row("jotrd solve: a warm one then, the first now", warm, first, 1)


def cross_check(release: Version, tree: Version) -> list[str]:
    for version in (release, tree):
        version.compare(9, cores=2)  # Fills the caches, as there are nine families.
    if release.every == 1:
        before = release.compare(TRIALS, cores=2)[0]
    else:  # Start-up is paid once, so it is left out of the scaling.
        one, more = (release.compare(trials, cores=2)[0] for trials in (1, 19))
        before = one + (more - one) / 18 * (TRIALS - 1)
    (now, found), (_, on_one_core) = (tree.compare(TRIALS, cores) for cores in (2, 1))
    if found != on_one_core:
        sys.exit("compare --random found one thing on two cores, and another on one")
    return row(f"compare --random {TRIALS}, those four, two cores", before, now, 20)


def measure(release: Version, tree: Version, scratch: Path) -> None:
    both, rows = (release, tree), []
    for solver, least in ROUTES.items():
        for q, words in ((0, ""), (0.01, ", q_i")):
            times = [version.workload("route", solver, q, version.every) for version in both]
            rows.append(row(f"{solver}, 200 draws of 15 devices{words}", *times, least))
    rows.append(row("exact, 20 devices, 0.01 J, q_i", *(v.workload("tight") for v in both), 4))
    large = [version.workload("large", *SIZES) for version in both]
    for size, *times in zip(SIZES, *large, strict=True):
        rows.append(row(f"exact, {size:,} devices, tight, q_i", *times))
    before, now = (big / small for small, big in large)
    rows.append(["the step between them", f"{before:.1f}", f"{now:.1f}", "", against(now, most=15)])
    report("CPU time for one scenario, on one core", HEADERS, rows)
    rows = [cross_check(release, tree), first_solve(release, tree, scratch)]
    report("Wall time of whole commands", HEADERS, rows)


def main(*, whole: bool = False) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        if folder := unpacked(Path(scratch)):
            release = Version({"PYTHONPATH": str(folder)}, every=1 if whole else 10)
            measure(release, Version({}), folder / "caches")
        else:
            say(f"Skipped the comparison with commit {COMMIT}, which git does not have here.")


if __name__ == "__main__":
    main(whole="--whole" in sys.argv)
