"""What a call of a MATLAB function adds, against the time that Octave takes to start.

    python -m benchmarks.octave [CALLS]

Each function does almost nothing, so the time of a call is all ours: matching names, the exchange
with Octave, and reading the answer. The start is that of a bare `octave-cli` with no start-up
files, which is the quickest that there is. The times are medians of interleaved rounds. They are
wall times, as the work is in two processes.
"""

import functools
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import against, interleaved, report
from jotrd.comparisons.problems.choosing import problem_of
from jotrd.comparisons.problems.interface import Problem
from jotrd.solvers.hosting.octave.session import octave_program
from jotrd.solvers.solver import Solver

ROUNDS = 7
MAX_SHARE_OF_START = 0.2
PLAN = "function [duration_s, relay_s] = f(s)\nduration_s = 1; relay_s = 0 * s.bs_gain;"
POWERS = "function power_w = f(gain)\npower_w = 0 * gain;"
CASES = {
    "the paper's problem, 20 devices": (None, {"devices": 20}, PLAN),
    "few-relays (Pyomo), 20 devices": ("few-relays", {"devices": 20}, PLAN),
    "water-filling (CVXPY), 20 channels": ("water-filling", {"size": 20}, POWERS),
}


def call_on_each(problem: Problem, solver: Solver, instances: list[object]) -> None:
    for instance in instances:
        problem.propose(solver, instance, {})


def main(calls: int = 100) -> None:
    if not (octave := octave_program()):
        sys.exit("GNU Octave is not on the PATH")
    start = [octave, "--norc", "--no-history", "--no-window-system", "--quiet", "--eval", "1;"]
    jobs = {"start": functools.partial(subprocess.run, start, check=True)}
    with tempfile.TemporaryDirectory() as folder:
        for place, (name, (model, settings, source)) in enumerate(CASES.items()):
            path = Path(folder, f"f{place}.m")
            path.write_text(source)
            problem = problem_of(model)
            instances = list(problem.instances.sample(calls, **settings))
            solver = problem.solvers.find(str(path))
            jobs[name] = functools.partial(call_on_each, problem, solver, instances)
        seconds, _ = interleaved(jobs, ROUNDS)

    shares = {name: seconds[name] / calls / seconds["start"] for name in CASES}
    rows = [
        [
            name,
            f"{1e3 * seconds[name] / calls:.1f} ms",
            f"{share:.3f}",
            against(share, at_most=MAX_SHARE_OF_START),
        ]
        for name, share in shares.items()
    ]
    title = f"Octave starts in {1e3 * seconds['start']:.0f} ms"
    report(title, ["problem", "a call", "share of the start", "target"], rows)
    sys.exit(max(shares.values()) > MAX_SHARE_OF_START)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
