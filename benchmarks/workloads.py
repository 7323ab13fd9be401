"""Timed work that uses only public names, so that a released version can run it too.

As a program, it reads the name of one workload a line, and prints that workload's CPU seconds for
each unit of work.
"""

import functools
import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import jotrd

DEVICES = 20
ROUTES = [
    f"{bottom}-{search}"
    for bottom in ("pyomo", "cvxpy", "highs", "greedy")
    for search in ("grid", "bounded")
]
GROWTH_KINDS = {
    "slack budgets": {},
    "tight budgets": {"tight": True},
    "slack, q_i": {"circuit_power_w": 0.01},
    "tight, q_i": {"tight": True, "circuit_power_w": 0.01},
}
LINEAR_VARIANTS = {
    "cvxpy-grid": ("paper", "fair-share", "own-band"),
    "pyomo-grid": ("paper", "fair-share", "few-relays", "amplifiers", "own-band"),
}
OWN_DATA_SIZES = {
    "water-filling": 10,
    "cpu-frequencies": 10,
    "max-min-sinr": 10,
    "wireless-power": 3,
}


class Done(NamedTuple):
    """How many units of work a job did, and a function that gives its worst relative gap."""

    units: int
    gap: Callable[[], float] | None = None


Job = Callable[[], Done]


def group(size: int, seed: int, *, tight: bool = False, **settings: Any) -> jotrd.Scenario:
    """A group of any size. With `tight`, a fixed share of it must relay."""
    rng = np.random.default_rng(seed)
    if tight:
        settings |= {"energy_budget_j": rng.uniform(0.05, 0.2, size) / size}
    return jotrd.Scenario(
        bs_gain=rng.exponential(size=size) / 50**3,
        worst_d2d_gain=rng.exponential(size=size) * 4e-4,
        noise_w=8e-6,
        receive_power_w=0.05 / size,  # This keeps the best rate the same as the group grows.
        **settings,
    )


def in_a_batch(batch: jotrd.Batch, solver: str = "exact", **options: Any) -> Job:
    def job() -> Done:
        costs = jotrd.solve_batch(batch, solver, **options).cost
        return Done(len(batch), lambda: np.max(costs / jotrd.solve_batch(batch).lower_bound - 1))

    return job


def one_by_one(batch: jotrd.Batch, solver: str) -> Job:
    scenarios = list(batch)

    def job() -> Done:
        costs = [jotrd.solve(scenario, solver).cost for scenario in scenarios]
        return Done(len(costs), lambda: np.max(costs / jotrd.solve_batch(batch).lower_bound - 1))

    return job


def without_gap(units: int, work: Callable[[], Any]) -> Job:
    def job() -> Done:
        work()
        return Done(units)

    return job


def solve_all(scenarios: list[jotrd.Scenario], solver: str = "exact", **options: Any) -> list[Any]:
    return [jotrd.solve(scenario, solver, **options) for scenario in scenarios]


def at_twenty_devices() -> dict[str, Job]:
    plain = jotrd.draw(200_000, devices=DEVICES)
    circuit = plain.replace(circuit_power_w=0.01)
    tight = plain[:20_000].replace(energy_budget_j=0.01)
    unequal = tight[:2000].replace(circuit_power_w=np.linspace(0.005, 0.015, DEVICES))
    batches = {
        "exact, batch": plain,
        "exact, batch, q_i": circuit,
        "exact, batch, 0.01 J": tight,
        "exact, batch, 0.01 J, q_i": tight.replace(circuit_power_w=0.01),
        "exact, batch, 0.01 J, unequal q_i": unequal,
    }
    return {
        **{name: in_a_batch(batch, threads=1) for name, batch in batches.items()},
        "exact, batch, two threads": in_a_batch(plain, threads=2),
        "exact, one call": one_by_one(plain[:5000], "exact"),
        "jotrd": one_by_one(plain[:50], "jotrd"),
        "exhaustive": one_by_one(plain[:100], "exhaustive"),
        **{f"{name}, batch": in_a_batch(plain[:200], name) for name in ROUTES},
        **{f"{name}, one call": one_by_one(plain[:4], name) for name in ROUTES},
        "conic": one_by_one(plain[:5], "conic"),
        "scip, q_i": one_by_one(circuit[:2], "scip"),
        "draw": without_gap(20_000, lambda: jotrd.draw(20_000, devices=DEVICES)),
    }


def large_groups() -> dict[str, Job]:
    jobs = {}
    for kind, options in GROWTH_KINDS.items():
        groups = [group(100_000, seed, **options) for seed in range(5)]
        work = functools.partial(solve_all, groups)
        jobs[f"exact, 100,000 devices, {kind}"] = without_gap(len(groups), work)
    return jobs


def variant_name(model: str, solver: str) -> str:
    return f"{model}, {solver}"


def under_a_model() -> dict[str, Job]:
    scenarios, jobs = list(jotrd.draw(3, devices=10)), {}
    pairs = [(model, solver) for solver, models in LINEAR_VARIANTS.items() for model in models]
    for model, solver in [*pairs, ("shared-burden", "cvxpy-grid")]:
        work = functools.partial(solve_all, scenarios, solver, model=model)
        jobs[variant_name(model, solver)] = without_gap(len(scenarios), work)
    return jobs


def check_all(instances: list[Any], model: str) -> list[Any]:
    """The closed form's answers, each evaluated by the model."""
    return solve_all(instances, f"{model}:closed_form", model=model)


def with_own_data() -> dict[str, Job]:
    jobs = {}
    for model, size in OWN_DATA_SIZES.items():
        instances = jotrd.draw(4, model=model, size=size)
        solve = functools.partial(solve_all, instances, "cvxpy", model=model)
        jobs[f"{model}, solve"] = without_gap(len(instances), solve)
        check = functools.partial(check_all, instances, model)
        jobs[f"{model}, closed form"] = without_gap(len(instances), check)
    return jobs


def serve() -> None:
    jobs = at_twenty_devices() | large_groups() | under_a_model() | with_own_data()
    for line in sys.stdin:
        started = time.process_time()
        units = jobs[line.strip()]().units
        print((time.process_time() - started) / units, flush=True)


if __name__ == "__main__":
    serve()
