"""The shipped problems with their own data.

beside_cvxpy   the time and the share of right answers, beside CVXPY by itself
growth         the time and the memory of `water-filling` against its size
"""

import functools
import itertools
import math
import statistics
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from typing import Any

import cvxpy as cp
import numpy as np

import jotrd
from benchmarks.measuring import against, chosen_parts, report
from jotrd.formulations.models import shipped_module
from jotrd.reports.terminal.console import duration_text
from tests.helpers.shipped_problems import OPTIMUM

TOLERANCE = 1e-6
MAX_TIME_OVER_CVXPY = 3
MAX_GROWTH = 15  # For ten times the size.
GROWTH_DRAWS = 15  # Clarabel stalls on some large draws, so their times vary widely.
# In SI units SCS often runs to its limit of iterations, which takes it seconds for each solve.
SCS_TIME_LIMIT_S = 0.5
BISECTIONS = 30  # These narrow a range of up to 12 decades to 3e-8.


def attempt(problem: cp.Problem, solver: str) -> float:
    """The objective that CVXPY reports at its default tolerances; NaN if it reports none."""
    options = {"time_limit_secs": SCS_TIME_LIMIT_S} if solver == cp.SCS else {}
    try:
        with warnings.catch_warnings(action="ignore"):
            value = problem.solve(solver, **options)
    except cp.SolverError:
        return math.nan
    return value if value is not None and math.isfinite(value) else math.nan


def at_once(module: Any, data: Any, solver: str) -> float:
    return attempt(module.cvxpy_model(data), solver)


def by_bisection(module: Any, data: Any, solver: str) -> float:
    """The highest outer scalar at which the solver says that the model is feasible."""
    low, high = module.search_range(data)
    for _ in range(BISECTIONS):
        middle = math.sqrt(low * high)
        if math.isnan(attempt(module.cvxpy_model(data, middle), solver)):
            high = middle
        else:
            low = middle
    return low


def by_every_mode(module: Any, data: Any, solver: str) -> float:
    """Neither solver takes binaries, so they become a parameter that is given every value."""
    stated = module.cvxpy_model(data)
    modes = cp.Parameter(len(data["gain"]))
    swap = {id(stated.var_dict["offloads"]): modes}
    objective = cp.Maximize(stated.objective.expr.tree_copy(swap))
    problem = cp.Problem(objective, [each.tree_copy(swap) for each in stated.constraints])
    best = math.nan
    for choice in itertools.product((0, 1), repeat=modes.size):
        modes.value = np.array(choice)
        best = np.fmax(best, attempt(problem, solver))
    return best


# Each problem's size, its number of draws, and how a user would solve it with CVXPY alone.
BY_HAND = {
    "water-filling": (10, 20, at_once),
    "cpu-frequencies": (10, 20, at_once),
    "max-min-sinr": (10, 20, by_bisection),
    "wireless-power": (3, 10, by_every_mode),
}


def by_jotrd(model: jotrd.Model, data: Any) -> float:
    try:
        solution = jotrd.solve(data, model=model)
    except jotrd.SolverError:
        return math.nan
    return solution.objective if solution.feasible else math.nan


def rows_of(name: str) -> list[list[str]]:
    (size, draws, by_hand), module = BY_HAND[name], shipped_module(name)
    methods: dict[str, Callable[[Any], float]] = {
        "jotrd": functools.partial(by_jotrd, jotrd.Model(name)),
        "CVXPY on Clarabel": lambda data: by_hand(module, data, cp.CLARABEL),
        "CVXPY on SCS": lambda data: by_hand(module, data, cp.SCS),
    }
    seconds, right = {method: [] for method in methods}, dict.fromkeys(methods, 0)
    for k in range(draws):
        data = module.random_data(np.random.default_rng(k), size)
        optimum = OPTIMUM[name](data)
        for method, solve in methods.items():
            started = time.process_time()
            objective = solve(data)
            seconds[method].append(time.process_time() - started)
            right[method] += bool(abs(objective / optimum - 1) <= TOLERANCE)

    rows = []
    for method in methods:
        median = statistics.median(seconds[method])
        row = [name, method, f"{size}", duration_text(median), f"{right[method]} of {draws}"]
        if method != "jotrd":
            ratio = statistics.median(seconds["jotrd"]) / median
            has_target = by_hand is at_once and method == "CVXPY on Clarabel"
            row += [
                f"{ratio:.2f}",
                against(ratio, at_most=MAX_TIME_OVER_CVXPY if has_target else None),
            ]
        rows.append(row)
    return rows


def beside_cvxpy() -> None:
    headers = ["problem", "solved by", "size", "time", "right", "jotrd over it", "target"]
    rows = [row for name in BY_HAND for row in rows_of(name)]
    report("Median CPU time, and objectives within 1e-6 of the reference", headers, rows, (0, 1))
    print(f"Each solve by SCS was stopped after {SCS_TIME_LIMIT_S} s.")


# The solvers allocate outside Python, so memory is the rise in a fresh process's peak (on Linux).
_ONE_DRAW = """
import re, sys, time, numpy, jotrd
from jotrd.formulations.models.water_filling import random_data

def peak_megabytes():
    return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024

def solved(size, seed):
    data, started = random_data(numpy.random.default_rng(seed), size), time.process_time()
    objective = jotrd.solve(data, model="water-filling").objective
    return time.process_time() - started, objective

solved(10, 0)
before = peak_megabytes()
print(*solved(int(sys.argv[1]), int(sys.argv[2])), peak_megabytes() - before)
"""


def one_draw(size: int, seed: int) -> tuple[float, float, float]:
    """The CPU seconds, the added megabytes and the relative error of one solve."""
    command = [sys.executable, "-c", _ONE_DRAW, str(size), str(seed)]
    seconds, objective, megabytes = map(float, subprocess.check_output(command).split())
    data = shipped_module("water-filling").random_data(np.random.default_rng(seed), size)
    return seconds, megabytes, abs(objective / OPTIMUM["water-filling"](data) - 1)


def growth() -> None:
    sizes, rows, measured = (1000, 10_000), [], []
    turns = [[one_draw(size, seed) for size in sizes] for seed in range(GROWTH_DRAWS)]
    for size, draws in zip(sizes, zip(*turns, strict=True), strict=True):
        seconds, megabytes, errors = np.transpose(draws)
        measured.append((np.median(seconds), np.median(megabytes)))
        rows.append([f"{size:,}", duration_text(measured[-1][0]), f"{measured[-1][1]:.1f}"])
        rows[-1] += [duration_text(seconds.max()), f"{errors.max():.0e}"]
    steps = np.divide(measured[1], measured[0])
    rows.append(["ratio", *(f"{step:.1f}" for step in steps)])
    rows.append(["target", *(against(step, at_most=MAX_GROWTH) for step in steps)])
    headers = ["size", "CPU time", "added MB", "slowest", "largest error"]
    report(f"water-filling against its size: medians of {GROWTH_DRAWS} draws", headers, rows)


PARTS = (beside_cvxpy, growth)


def main(parts=PARTS) -> None:
    for part in parts:
        part()


if __name__ == "__main__":
    main(chosen_parts(__doc__, PARTS))
