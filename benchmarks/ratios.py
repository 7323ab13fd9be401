"""Every route beside its peers, at 20 devices, with each one's accuracy."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from measuring import against, interleaved, report

import jotrd
from jotrd.formulations.coefficients import Coefficients
from jotrd.formulations.plans.judge import costs_of
from jotrd.formulations.stacked.blocks import bottom_lp
from jotrd.reports.terminal.console import duration_text
from jotrd.solvers.paper import greedy
from jotrd.solvers.registry import BUILT_IN
from jotrd.solvers.search import on_cvxpy as cvxpy
from jotrd.solvers.search import on_pyomo as pyomo
from jotrd.solvers.search import searches as search

DEVICES, BATCH, ROUNDS = 20, 200_000, 7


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


def stacked(batch: jotrd.Batch, bottom: Any) -> Callable[[], Done]:
    """The whole grid search, refinement included, over the points that it solved."""

    def job() -> Done:
        points = []

        def counting(lp):
            points.append(len(lp.duration_s))
            return bottom.shares(lp)

        costs = [jotrd.judge(s, *search.grid(counting, s)[:2]).cost for s in batch]
        return Done(sum(points), lambda: np.max(costs / jotrd.solve_batch(batch).lower_bound - 1))

    return job


def rebuilt(batch: jotrd.Batch, bottom: Any) -> Callable[[], Done]:
    """The same model and options, built anew for each point."""
    models = [Coefficients(scenario) for scenario in batch]
    lps = [
        (m, bottom_lp(m, x)) for m in models for x in np.geomspace(*m.useful_range_s(), 20)[:, None]
    ]

    def costs(solver: Any) -> np.ndarray:
        return np.array(
            [
                costs_of(m.scenario, lp.duration_s, lp.relay_times(solver.shares(lp)))
                for m, lp in lps
            ]
        )

    def job() -> Done:
        found = costs(bottom)
        return Done(len(lps), lambda: np.abs(found / costs(greedy) - 1).max())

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
    others = [name for name in BUILT_IN if name not in ("exact", "conic", "scip")]
    return {
        "exact, batch": in_a_batch(plain),
        "exhaustive": one_by_one(plain[:100], "exhaustive"),
        "exact, batch, two threads": in_a_batch(plain, threads=2),
        "argsort": without_gap(BATCH, lambda: np.argsort(rows, axis=1)),
        "exact, one call": one_by_one(plain[:5000], "exact"),
        "exact, batch, q_i": in_a_batch(circuit),
        "exact, batch, 0.01 J": in_a_batch(tight),
        "exact, batch, 0.01 J, q_i": in_a_batch(tight[:5000].replace(circuit_power_w=0.01)),
        "conic": one_by_one(plain[:10], "conic"),
        "scip, q_i": one_by_one(circuit[:3], "scip"),
        "draw": without_gap(len(spare), lambda: jotrd.draw(len(spare), devices=DEVICES)),
        "fading values alone": without_gap(len(spare), lambda: rng.standard_exponential(out=spare)),
        "cvxpy-grid, a point": stacked(plain[:4], cvxpy),
        "CVXPY rebuilt, a point": rebuilt(plain[:4], cvxpy),
        "pyomo-grid, a point": stacked(plain[:4], pyomo),
        "Pyomo rebuilt, a point": rebuilt(plain[:4], pyomo),
    } | {name: one_by_one(plain[:4], name) for name in others}


# The ratio is the first's time over the second's.
RATIOS = [
    ("exhaustive", "exact, batch", {"least": 3000}),
    ("conic", "exact, batch", {"least": 10_000}),
    ("exact, batch", "argsort", {"most": 5}),
    ("exhaustive", "exact, batch, q_i", {"least": 50}),
    ("scip, q_i", "exact, batch, q_i", {"least": 10_000}),
    ("exact, batch", "exact, batch, two threads", {"least": 1.7}),
    ("exhaustive", "exact, one call", {"least": 100}),
    ("draw", "fading values alone", {"most": 3}),
    ("CVXPY rebuilt, a point", "cvxpy-grid, a point", {"least": 40}),
    ("Pyomo rebuilt, a point", "pyomo-grid, a point", {"least": 8}),
    ("exhaustive", "exact, batch, 0.01 J", {}),
    ("exhaustive", "exact, batch, 0.01 J, q_i", {}),
]


def main() -> None:
    seconds, done = interleaved(jobs(), ROUNDS)
    each = {name: seconds[name] / done[name].units for name in seconds}
    rows = [
        [name, duration_text(each[name]), f"{d.gap():.1e}" if d.gap else ""]
        for name, d in done.items()
    ]
    report("Time for one scenario or grid point", ["what", "time", "worst gap"], rows)
    rows = [
        [slow, fast, f"{each[slow] / each[fast]:,.2f}", against(each[slow] / each[fast], **target)]
        for slow, fast, target in RATIOS
    ]
    report("Ratios", ["time of", "over that of", "ratio", "target"], rows, words=(0, 1))


if __name__ == "__main__":
    main()
