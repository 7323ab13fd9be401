"""Every solver beside the others, at 20 devices, with the accuracy of each."""

from typing import Any

import numpy as np

import jotrd
from benchmarks.measuring import against, interleaved, report
from benchmarks.workloads import DEVICES, Done, Job, at_twenty_devices, without_gap
from jotrd.basics.kernels import always_compile
from jotrd.formulations.offloading.bottom_lp.blocks import bottom_lp
from jotrd.formulations.offloading.coefficients import Coefficients
from jotrd.reports.terminal.console import duration_text
from jotrd.solvers.offloading import greedy
from jotrd.solvers.offloading.lp_search import on_cvxpy as cvxpy
from jotrd.solvers.offloading.lp_search import on_pyomo as pyomo

ROUNDS = 3

# Each ratio is the time of the first over that of the second. Some have a target.
RATIOS = [
    ("exhaustive", "exact, batch", {}),
    ("exhaustive", "exact, batch, q_i", {"at_least": 50}),
    ("exhaustive", "exact, batch, 0.01 J", {}),
    ("exhaustive", "exact, batch, 0.01 J, q_i", {}),
    ("exhaustive", "exact, one call", {}),
    ("conic", "exact, batch", {"at_least": 10_000}),
    ("scip, q_i", "exact, batch, q_i", {"at_least": 10_000}),
    ("exact, batch", "argsort", {"at_most": 5}),
    ("exact, batch", "exact, batch, two threads", {"at_least": 1.7}),
    ("draw", "fading values alone", {}),
    ("CVXPY rebuilt, a point", "CVXPY stacked, a point", {"at_least": 40}),
    ("Pyomo rebuilt, a point", "Pyomo stacked, a point", {"at_least": 8}),
]


def grid_points(batch: jotrd.Batch, bottom: Any, points: int, lps: int) -> Job:
    """Every point of a grid on each scenario's useful range, shared among that many LPs."""
    blocks = [
        bottom_lp(model, x).without_useless_relays()
        for model in map(Coefficients, batch)
        for x in np.split(np.geomspace(*model.useful_range_s(), points), lps)
    ]

    def costs(solver: Any) -> np.ndarray:
        return np.array([lp.system_cost(lp.checked(solver.shares(lp))) for lp in blocks])

    def job() -> Done:
        found = costs(bottom)
        return Done(found.size, lambda: np.abs(found / costs(greedy) - 1).max())

    return job


def yardsticks() -> dict[str, Job]:
    """Work that is not a whole solve, with which the solvers are compared."""
    batch, rng = jotrd.draw(200_000, devices=DEVICES), np.random.default_rng(0)
    gains = np.ascontiguousarray(batch.bs_gain)
    fading = np.empty((20_000, DEVICES * (DEVICES + 1) // 2))
    return {
        "argsort": without_gap(len(gains), lambda: np.argsort(gains, axis=1)),
        "fading values alone": without_gap(
            len(fading), lambda: rng.standard_exponential(out=fading)
        ),
        "CVXPY stacked, a point": grid_points(batch[:4], cvxpy, 200, 1),
        "CVXPY rebuilt, a point": grid_points(batch[:4], cvxpy, 10, 10),
        "Pyomo stacked, a point": grid_points(batch[:4], pyomo, 200, 1),
        "Pyomo rebuilt, a point": grid_points(batch[:4], pyomo, 10, 10),
    }


def main() -> None:
    always_compile()
    seconds, done = interleaved(at_twenty_devices() | yardsticks(), ROUNDS)
    each = {name: seconds[name] / done[name].units for name in seconds}
    rows = [
        [name, duration_text(each[name]), f"{own.gap():.1e}" if own.gap else ""]
        for name, own in done.items()
    ]
    report("At 20 devices", ["what", "time", "worst gap"], rows)
    rows = [
        [slow, fast, f"{each[slow] / each[fast]:,.2f}", against(each[slow] / each[fast], **target)]
        for slow, fast, target in RATIOS
    ]
    report("Ratios", ["time of", "over that of", "ratio", "target"], rows, words=(0, 1))


if __name__ == "__main__":
    main()
