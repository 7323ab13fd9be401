"""Every route beside its peers, at 20 devices, with each one's accuracy."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from measuring import against, interleaved, report

import jotrd
from jotrd.basics.kernels import always_compile
from jotrd.formulations.coefficients import Coefficients
from jotrd.formulations.stacked.blocks import bottom_lp
from jotrd.reports.terminal.console import duration_text
from jotrd.solvers.paper import greedy
from jotrd.solvers.registry import BUILT_IN
from jotrd.solvers.search import on_cvxpy as cvxpy
from jotrd.solvers.search import on_pyomo as pyomo

DEVICES, BATCH, ROUNDS = 20, 200_000, 5


class Done(NamedTuple):
    """How many units of work a job did, and a function that gives its worst relative gap."""

    units: int
    gap: Callable[[], float] | None = None


def in_a_batch(batch: jotrd.Batch, threads: int = 1) -> Callable[[], Done]:
    def job() -> Done:
        plans = jotrd.solve_batch(batch, threads=threads)
        return Done(len(batch), lambda: np.max(1 - plans.lower_bound / plans.cost))

    return job


def one_by_one(batch: jotrd.Batch, solver: str) -> Callable[[], Done]:
    scenarios, bound = list(batch), jotrd.solve_batch(batch).lower_bound

    def job() -> Done:
        costs = [jotrd.solve(scenario, solver).cost for scenario in scenarios]
        return Done(len(costs), lambda: np.max(costs / bound - 1))

    return job


def route_in_a_batch(batch: jotrd.Batch, solver: str) -> Callable[[], Done]:
    def job() -> Done:
        plans = jotrd.solve_batch(batch, solver)
        return Done(
            len(batch), lambda: np.max(plans.cost / jotrd.solve_batch(batch).lower_bound - 1)
        )

    return job


def grid_points(batch: jotrd.Batch, bottom: Any, points: int, lps: int) -> Callable[[], Done]:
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


def without_gap(units: int, work: Callable[[], Any]) -> Callable[[], Done]:
    def job() -> Done:
        work()
        return Done(units)

    return job


def jobs() -> dict[str, Callable[[], Done]]:
    plain = jotrd.draw(BATCH, devices=DEVICES)
    circuit, tight = (
        plain.replace(circuit_power_w=0.01),
        plain[:20_000].replace(energy_budget_j=0.01),
    )
    rows, fades = np.ascontiguousarray(plain.bs_gain), DEVICES * (DEVICES + 1) // 2
    rng, spare = np.random.default_rng(0), np.empty((20_000, fades))
    routes = [name for name in BUILT_IN if name.endswith(("-grid", "-bounded"))]
    return {
        "exact, batch": in_a_batch(plain),
        "exact, batch, two threads": in_a_batch(plain, threads=2),
        "exact, batch, q_i": in_a_batch(circuit),
        "exact, batch, 0.01 J": in_a_batch(tight),
        "exact, batch, 0.01 J, q_i": in_a_batch(tight.replace(circuit_power_w=0.01)),
        "exact, batch, 0.01 J, unequal q_i": in_a_batch(
            tight[:2000].replace(circuit_power_w=np.linspace(0.005, 0.015, DEVICES))
        ),
        "exact, one call": one_by_one(plain[:5000], "exact"),
        "jotrd": one_by_one(plain[:20], "jotrd"),
        "exhaustive": one_by_one(plain[:100], "exhaustive"),
        **{f"{name}, batch": route_in_a_batch(plain[:200], name) for name in routes},
        **{f"{name}, one call": one_by_one(plain[:4], name) for name in routes},
        "conic": one_by_one(plain[:10], "conic"),
        "scip, q_i": one_by_one(circuit[:3], "scip"),
        "argsort": without_gap(BATCH, lambda: np.argsort(rows, axis=1)),
        "draw": without_gap(len(spare), lambda: jotrd.draw(len(spare), devices=DEVICES)),
        "fading values alone": without_gap(len(spare), lambda: rng.standard_exponential(out=spare)),
        "CVXPY stacked, a point": grid_points(plain[:4], cvxpy, 200, 1),
        "CVXPY rebuilt, a point": grid_points(plain[:4], cvxpy, 10, 10),
        "Pyomo stacked, a point": grid_points(plain[:4], pyomo, 200, 1),
        "Pyomo rebuilt, a point": grid_points(plain[:4], pyomo, 10, 10),
    }


# The ratio is the first's time over the second's.
RATIOS = [
    ("exhaustive", "exact, batch", {"least": 3000}),
    ("exhaustive", "exact, batch, q_i", {"least": 50}),
    ("exhaustive", "exact, batch, 0.01 J", {}),
    ("exhaustive", "exact, batch, 0.01 J, q_i", {}),
    ("exhaustive", "exact, one call", {"least": 100}),
    ("conic", "exact, batch", {"least": 10_000}),
    ("scip, q_i", "exact, batch, q_i", {"least": 10_000}),
    ("exact, batch", "argsort", {"most": 5}),
    ("exact, batch", "exact, batch, two threads", {"least": 1.7}),
    ("draw", "fading values alone", {"most": 3}),
    ("CVXPY rebuilt, a point", "CVXPY stacked, a point", {"least": 40}),
    ("Pyomo rebuilt, a point", "Pyomo stacked, a point", {"least": 8}),
]


def main() -> None:
    always_compile()
    seconds, done = interleaved(jobs(), ROUNDS)
    each = {name: seconds[name] / done[name].units for name in seconds}
    rows = [
        [name, duration_text(each[name]), f"{d.gap():.1e}" if d.gap else ""]
        for name, d in done.items()
    ]
    report("At 20 devices", ["what", "time", "worst gap"], rows)
    rows = [
        [slow, fast, f"{each[slow] / each[fast]:,.2f}", against(each[slow] / each[fast], **target)]
        for slow, fast, target in RATIOS
    ]
    report("Ratios", ["time of", "over that of", "ratio", "target"], rows, words=(0, 1))


if __name__ == "__main__":
    main()
