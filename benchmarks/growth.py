"""Time and memory against the group size. With a file name, it also draws the plot."""

import functools
import sys
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import jotrd
from benchmarks.measuring import against, interleaved, report
from benchmarks.workloads import GROWTH_KINDS, ROUTES, group, solve_all
from jotrd.basics.kernels import always_compile
from jotrd.reports.figures.charts import Chart, Panel
from jotrd.reports.terminal.console import duration_text

SIZES = (1000, 10_000, 100_000)
LP_ROUTES = [name for name in ROUTES if not name.startswith("greedy")]


def peak_megabytes(work: Callable[[], Any]) -> float:
    """Kernels allocate through Python's allocator, so their memory is counted too."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def exact_growth() -> None:
    groups = {
        (kind, size): [group(size, seed, **options) for seed in range(5)]
        for kind, options in GROWTH_KINDS.items()
        for size in SIZES
    }
    seconds, plans = interleaved({k: functools.partial(solve_all, g) for k, g in groups.items()}, 5)
    rows = []
    for (kind, size), found in plans.items():
        step = seconds[kind, size] / seconds[kind, size // 10] if size > SIZES[0] else None
        rows.append(
            [
                kind,
                f"{size:,}",
                f"{np.mean([np.count_nonzero(p.relay_s) for p in found]):,.0f}",
                duration_text(seconds[kind, size] / 5),
                f"{max(1 - p.lower_bound / p.cost for p in found):.0e}",
                f"{peak_megabytes(functools.partial(jotrd.solve, groups[kind, size][0])):.2f}",
                *((f"{step:.1f}", against(step, at_most=15)) if step else ()),
            ]
        )
    report(
        "Against the group size",
        ["", "devices", "relays", "time", "gap", "MB", "step", "target"],
        rows,
    )

    held = peak_megabytes(lambda: jotrd.draw(200, devices=1000))
    row = ["200 draws of 1,000 devices", f"{held:.1f}", f"{200 * 1000**2 * 8 / 1e6:,.0f}"]
    report("Memory of draw", ["", "peak MB", "MB of its pair matrices"], [row])


def lp_routes() -> None:
    rows = []
    for solver in LP_ROUTES:
        row = [solver]
        for budget_j in (0.1, 0.01):
            (result,) = jotrd.compare(
                jotrd.draw(devices=200, energy_budget_j=budget_j)[0], [solver]
            )
            row += [duration_text(result.seconds), f"{result.gap:.0e}"]
        rows.append(row)
    report("LP routes at 200 devices", ["", "0.1 J", "gap", "0.01 J", "gap"], rows)


def plot(path: Path) -> None:
    largest = {"exact": 100_000, "jotrd": 1000, "exhaustive": 1000}
    largest |= dict.fromkeys(("highs-grid", "cvxpy-grid", "pyomo-grid", "conic"), 200)
    panels = []
    for title, tight in (("Slack budgets", False), ("Tight budgets", True)):
        points = []
        for solver, max_size in largest.items():
            jotrd.solve(group(5, 0, tight=tight), solver)
            for size in (size for size in (5, 20, 50, 200, *SIZES) if size <= max_size):
                scenarios = [group(size, seed, tight=tight) for seed in range(3)]
                started = time.perf_counter()
                solve_all(scenarios, solver)
                points.append((solver, float(size), (time.perf_counter() - started) / 3))
        frame = pd.DataFrame(points, columns=["series", "x", "y"])
        panels.append(Panel(title, "devices", "time for one solve (s)", frame, "xy"))
    Chart("growth", "", "", panels).save(path)


def main() -> None:
    always_compile()
    exact_growth()
    lp_routes()
    if sys.argv[1:]:
        plot(Path(sys.argv[1]))


if __name__ == "__main__":
    main()
