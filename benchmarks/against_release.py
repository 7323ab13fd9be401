"""This tree beside a released commit. The two take turns, each in processes of its own.

It is a contributor's check on what a change costs.

models     one solve of each shipped variant and convex problem, and one check of a closed form
solvers    the solvers of the paper's problem
commands   whole commands
readme     the README's search for counterexamples, which takes a minute
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
import tomllib
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from benchmarks import workloads
from benchmarks.measuring import against, chosen_parts, report, write_survey
from jotrd.reports.terminal.console import duration_text, say

COMMIT = "67831e8"
ROOT = Path(__file__).parents[1]
RELEASE = ROOT / "build" / f"release-{COMMIT}"  # It is kept, and so is its compiled code.
# The environments that select the release and this tree.
VERSIONS = (os.environ | {"PYTHONPATH": str(RELEASE)}, dict(os.environ))
HEADERS = ["what", COMMIT, "this tree", "times as long", "target"]

MAX_SLOWDOWN = 1.2
# These do more work than in the release: a dense survey, and a second solve of each draw.
MAX_SLOWDOWNS = {"max-min-sinr, solve": 3, "study with q_i, 1,000,000 draws": 2}


def unpack_release() -> bool:
    """Lay the release out so that it imports as `jotrd`. False if git does not have it."""
    if RELEASE.exists():
        return True
    try:
        command = ["git", "-C", ROOT, "archive", COMMIT]
        archive = subprocess.check_output(command, stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        return False
    RELEASE.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=RELEASE.parent) as scratch:
        source, laid_out = Path(scratch, "source"), Path(scratch, "laid-out")
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(source, filter="data")
        laid_out.mkdir()
        project = tomllib.loads((source / "pyproject.toml").read_text())
        for package, folder in sorted(project["tool"]["setuptools"]["package-dir"].items()):
            (source / folder).rename(laid_out.joinpath(*package.split(".")))
        laid_out.rename(RELEASE)
    return True


def row(what: str, before: float, now: float) -> list[str]:
    target = against(now / before, at_most=MAX_SLOWDOWNS.get(what, MAX_SLOWDOWN))
    return [what, duration_text(before), duration_text(now), f"{now / before:.2f}", target]


def median_round(rounds: list[list[float]]) -> list[float]:
    """The two times of the round with the median ratio.

    A shared machine's speed drifts, so only times that were taken together can be compared.
    """
    return sorted(rounds, key=lambda times: times[0] / times[1])[len(rounds) // 2]


def cpu_seconds(names: Iterable[str], rounds: int) -> dict[str, list[float]]:
    """Each workload's time in each version, after one round that imports and compiles."""

    def timed(server: subprocess.Popen[str], name: str) -> float:
        print(name, file=server.stdin, flush=True)
        return float(server.stdout.readline() or sys.exit(f"The workload {name!r} failed."))

    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    command, seconds = [sys.executable, workloads.__file__], {}
    with ExitStack() as stack:
        servers = [stack.enter_context(subprocess.Popen(command, env=v, **pipes)) for v in VERSIONS]
        for name in names:
            turns = [[timed(server, name) for server in servers] for _ in range(1 + rounds)]
            seconds[name] = median_round(turns[1:])
    return seconds


def wall_seconds(arguments: list[object], rounds: int) -> list[float]:
    """A command's time in each version. Each run has an empty folder to write in."""

    def timed(version: dict[str, str]) -> float:
        command = [sys.executable, "-m", "jotrd", *map(str, arguments)]
        with tempfile.TemporaryDirectory() as folder:
            started = time.perf_counter()
            done = subprocess.run(command, env=version, cwd=folder, capture_output=True, text=True)
            if done.returncode:
                sys.exit(f"jotrd {arguments[0]} failed:\n{done.stderr}")
            return time.perf_counter() - started

    return median_round([[timed(version) for version in VERSIONS] for _ in range(rounds)])


def models() -> None:
    seconds = cpu_seconds(workloads.under_a_model() | workloads.with_own_data(), rounds=7)
    rows = [row(name, *times) for name, times in seconds.items()]
    report("One instance under a model, in CPU time", HEADERS, rows)


def solvers() -> None:
    seconds = cpu_seconds(workloads.at_twenty_devices() | workloads.large_groups(), rounds=5)
    rows = [row(name, *times) for name, times in seconds.items()]
    report("One scenario of the paper's problem, in CPU time", HEADERS, rows)


def commands() -> None:
    routes = [
        f"--solver={name}" for name in workloads.ROUTES if name.startswith(("pyomo", "cvxpy"))
    ]
    with tempfile.TemporaryDirectory() as scratch:
        study = Path(scratch, "study.toml")
        study.write_text("draws = 1000000\n[fixed]\ndevices = 20\n")
        circuit = Path(scratch, "circuit.toml")
        circuit.write_text(f"{study.read_text()}circuit_power_w = 0.01\n")
        timed = {
            "solve, three devices": (["solve", ROOT / "examples" / "three-devices.toml"], 5),
            "compare --random 200, by Pyomo and CVXPY": (["compare", "--random", 200, *routes], 3),
            "import, 100,000 links": (write_survey(Path(scratch, "links.csv"), 100_000), 3),
            "study, 1,000,000 draws": (["study", study, "--out", "results"], 3),
            "study with q_i, 1,000,000 draws": (["study", circuit, "--out", "results"], 3),
        }
        rows = [row(name, *wall_seconds(*command)) for name, command in timed.items()]
    report("Whole commands, in wall time", HEADERS, rows)


def readme() -> None:
    mine = ROOT / "examples" / "mine.py"
    flags = ["--model", mine, "--solver", f"{mine}:closed_form", "--save", "found"]
    seconds = wall_seconds(["compare", "--random", 100, *flags], rounds=1)
    rows = [row("compare --random 100 --model mine.py", *seconds)]
    report("From an edited model to counterexamples, in wall time", HEADERS, rows)


PARTS = (models, solvers, commands, readme)


def main(parts=PARTS) -> None:
    if not unpack_release():
        say(f"Skipped the comparison with commit {COMMIT}, which git does not have here.")
        return
    for part in parts:
        part()


if __name__ == "__main__":
    main(chosen_parts(__doc__, PARTS))
