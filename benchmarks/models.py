"""The search on each variant, at 10 devices, against the loop that users write by hand."""

import contextlib
import statistics
import time
import warnings

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo

import jotrd
from benchmarks.measuring import against, report
from jotrd.formulations.models import VARIANTS, shipped_module
from jotrd.reports.terminal.console import duration_text

SCENARIOS, LOOPED = 7, 2
GRID_POINTS = 1000
TIMED_POINTS = 50  # Each point of the grid takes about as long, so a few are timed and scaled up.


def by_hand(build, language: str, scenario: jotrd.Scenario) -> float:
    """The least cost on an even grid, with the model rebuilt and solved at each point.

    Only its time is used. Unscaled and unchecked, its answers at high rates can be wrong.
    """
    costs, solver = [], pyo.SolverFactory("highs")
    for x in np.linspace(0, scenario.deadline_s, TIMED_POINTS + 1)[1:]:
        with contextlib.suppress(Exception), warnings.catch_warnings(action="ignore"):
            model = build(scenario, x)
            if language == "cvxpy":
                costs.append(model.solve(cp.HIGHS if model.is_lp() else cp.CLARABEL))
            else:
                solver.solve(model)
                costs.append(pyo.value(model.cost))
    return min(cost for cost in costs if cost is not None)


def row(name: str, language: str, search: str) -> list[str]:
    build, builds = getattr(shipped_module(name), f"{language}_model"), []

    def counted(scenario, duration_s):
        builds[-1] += 1
        return build(scenario, duration_s)

    counted.__name__ = f"{language}_model"
    model, seconds, looped = jotrd.Model(counted), [], []
    for k, scenario in enumerate(jotrd.draw(SCENARIOS, devices=10)):
        builds.append(0)
        started = time.process_time()
        jotrd.solve(scenario, f"{language}-{search}", model=model)
        seconds.append(time.process_time() - started)
        if k < LOOPED and search == "grid":
            started = time.process_time()
            by_hand(build, language, scenario)
            looped.append((time.process_time() - started) * GRID_POINTS / TIMED_POINTS)
    median_builds, ours = statistics.median(builds), statistics.median(seconds)
    cells = [
        name,
        f"{language}-{search}",
        f"{median_builds:g}",
        against(median_builds, at_most=200),
    ]
    cells.append(duration_text(ours))
    if looped:
        ratio = statistics.median(looped) / ours
        cells += [duration_text(statistics.median(looped)), f"{ratio:.1f}"]
        cells.append(against(ratio, at_least=5))
    return cells


def main() -> None:
    jotrd.solve(jotrd.draw()[0], "cvxpy-grid", model="lte-rates")  # The imports.
    rows = [
        row(name, language, search)
        for name in VARIANTS
        if name != "lte-rates"  # That one has only 15 durations to try.
        for language in jotrd.Model(name).languages
        for search in (("grid", "bounded") if name == "paper" else ("grid",))
    ]
    headers = ["model", "solver", "builds", "target", "time", "by hand", "ratio", "target"]
    report("Under a model: medians, in CPU time", headers, rows, words=(0, 1))


if __name__ == "__main__":
    main()
