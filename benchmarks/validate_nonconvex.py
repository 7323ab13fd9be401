"""The long validation of models that are not convex. It exits with status 1 on any miss.

A miss is a false bound, or an answer that is not the known optimum to 1e-6. In the groups `units`
and `poor` an unconfirmed answer is allowed, but in `units` nine in ten must be confirmed.
"""

import argparse
import functools
import json
import logging
import multiprocessing
import statistics
import sys
from collections.abc import Callable
from concurrent.futures import Executor, ProcessPoolExecutor
from pathlib import Path

import numpy as np

import jotrd
from benchmarks.measuring import report
from jotrd.basics.executors import usable_cores
from tests.helpers import nonconvex_checks as checks
from tests.helpers.nonconvex_checks import FAMILIES, Case, Outcome

PUBLISHED = Path(__file__).parents[2] / "shared" / "measured" / "sum-rate-optima.json"
HEADERS = [
    "group",
    "solves",
    "right",
    "confirmed",
    "false bounds",
    "misses",
    "median (s)",
    "CPU (s)",
]
LEAST_CONFIRMED = 0.9

Maker = Callable[[], Case]


def expected() -> list[Maker]:
    """Every row of the table of known optima."""
    return [functools.partial(checks.expected_case, row) for row in checks.expected_rows()]


def published_case(gain: list[list[float]], links: int, optimum: float, label: str) -> Case:
    data = {"gain": np.array(gain)[:links, :links], "weight": np.ones(links)}
    data |= {"noise_w": 0.01, "max_power_w": 1.0, "bandwidth_hz": 1.0}
    return Case(label, jotrd.Model("sum-rate"), data, optimum, slack=0.01)


def published() -> list[Maker]:
    """The optima of Matthiesen, Hellings, Jorswieck and Utschick, whose tolerance was 0.01."""
    if not PUBLISHED.exists():
        return []
    file = json.loads(PUBLISHED.read_text())
    return [
        functools.partial(published_case, gain, int(links), optima[k], f"matrix {k}, {links} links")
        for k, gain in enumerate(file["gains"])
        for links, optima in file["sum_rate"].items()
    ]


def paper() -> list[Maker]:
    """The paper's problem in one piece, against `exact`."""
    draw = functools.partial(checks.drawn_case, "paper-in-one-piece", has_random_units=False)
    return [functools.partial(draw, 1000 + k, 2 + k % 3) for k in range(200)]


def draws(count: int) -> list[Maker]:
    """Each family in turn, at sizes 2 to 4, in random units."""
    places = [divmod(k, len(FAMILIES)) for k in range(count)]
    return [functools.partial(checks.drawn_case, FAMILIES[f], k, 2 + k % 3) for k, f in places]


GROUPS: dict[str, Callable[[], list[Maker]]] = {
    "expected": expected,
    "published": published,
    "paper": paper,
    "units": lambda: draws(1000),
    "poor": lambda: draws(130),
}


def run(group: str, time_limit_s: float, make: Maker) -> tuple[str, Outcome]:
    logging.getLogger("jotrd").setLevel(logging.ERROR)  # The summary has the doubts.
    case = make()
    if group == "poor" and case.optimum is not None:
        return case.label, checks.bounded_from_a_poor_point(case, time_limit_s / 5)
    return case.label, checks.solved(case, time_limit_s=time_limit_s)


def is_miss(group: str, outcome: Outcome) -> bool:
    """In `poor`, SCIP may run out of time before it finds the optimum. Only its bound is tested."""
    return outcome.has_false_bound or not (outcome.is_right or group == "poor")


def summary(pool: Executor, group: str, makers: list[Maker], time_limit_s: float) -> list[object]:
    """Run one group, and print each miss and each doubt as it comes."""
    outcomes = []
    for label, outcome in pool.map(functools.partial(run, group, time_limit_s), makers):
        outcomes.append(outcome)
        if is_miss(group, outcome) or not outcome.is_confirmed:
            kind = "MISS" if is_miss(group, outcome) else "open"
            print(f"{group}: {kind}: {label}: {outcome.problem}", flush=True)
    right, confirmed, false_bounds = np.sum([each[:3] for each in outcomes], axis=0).tolist()
    misses = sum(is_miss(group, each) for each in outcomes)
    misses += group == "units" and confirmed < LEAST_CONFIRMED * len(outcomes)
    seconds = [each.seconds for each in outcomes]
    times = f"{statistics.median(seconds):.2f}", f"{sum(seconds):.0f}"
    return [group, len(outcomes), right, confirmed, false_bounds, misses, *times]


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"by default all of: {', '.join(GROUPS)}")
    parser.add_argument("--share", type=float, default=1.0, help="run this share of each group")
    parser.add_argument("--time-limit", type=float, default=10.0, help="for each solve, in seconds")
    parser.add_argument("--workers", type=int, default=usable_cores())
    options, rows = parser.parse_args(), []
    if unknown := [group for group in options.groups if group not in GROUPS]:
        parser.error(f"there is no group {unknown[0]!r}; the groups are {', '.join(GROUPS)}")
    with ProcessPoolExecutor(options.workers, multiprocessing.get_context("spawn")) as pool:
        for group in options.groups or GROUPS:
            makers = GROUPS[group]()
            if makers := makers[: round(options.share * len(makers))]:
                rows.append(summary(pool, group, makers, options.time_limit))
            else:
                print(f"{group}: skipped, as it has no cases to run here")
    report("Models that are not convex", HEADERS, [[str(cell) for cell in row] for row in rows])
    return not any(row[HEADERS.index("misses")] for row in rows)


if __name__ == "__main__":
    sys.exit(not main())
