"""Work that any release can run, by its public names alone. It prints CPU seconds for one scenario.

python benchmarks/workloads.py route SOLVER Q_I EVERY | tight | large DEVICES...
"""

import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import jotrd


def group(size: int, seed: int, *, tight: bool = False, **settings: Any) -> jotrd.Scenario:
    """Worst gains are given. With `tight`, a fixed share of the group must relay, at any size."""
    rng = np.random.default_rng(seed)
    if tight:
        settings |= {"energy_budget_j": rng.uniform(0.05, 0.2, size) / size}
    return jotrd.Scenario(
        bs_gain=rng.exponential(size=size) / 50**3,
        worst_d2d_gain=rng.exponential(size=size) * 4e-4,
        noise_w=8e-6,
        receive_power_w=0.05 / size,  # Keeps C, and so the rate, the same as the group grows.
        **settings,
    )


def cpu_seconds(work: Callable[[], Any], rounds: int = 1) -> float:
    times = []
    for _ in range(rounds):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return statistics.median(times)


def route(solver: str, circuit_power_w: str, every: str) -> float:
    batch = jotrd.draw(200, devices=15, circuit_power_w=float(circuit_power_w))[:: int(every)]
    jotrd.solve_batch(jotrd.draw(200, devices=15))  # Loads the judge, as a study would have.
    jotrd.solve_batch(batch[:1], solver)
    plans = []
    seconds = cpu_seconds(lambda: plans.append(jotrd.solve_batch(batch, solver)))
    assert (plans[0].cost <= jotrd.solve_batch(batch).cost * (1 + 1e-8)).all()
    return seconds / len(batch)


def tight() -> float:
    batch = jotrd.draw(10_000, devices=20, energy_budget_j=0.01, circuit_power_w=0.01)
    return cpu_seconds(lambda: jotrd.solve_batch(batch, threads=1), 7) / len(batch)


def large(*sizes: str) -> list[float]:
    """The sizes take turns, so that drift does not show as growth."""

    def timer(size: int) -> Callable[[], float]:
        groups = [group(size, seed, tight=True, circuit_power_w=0.01) for seed in range(5)]
        return lambda: cpu_seconds(lambda: [jotrd.solve(each) for each in groups]) / len(groups)

    timers = [timer(int(size)) for size in sizes]
    return np.median([[timed() for timed in timers] for _ in range(9)], axis=0).tolist()


if __name__ == "__main__":
    print({"route": route, "tight": tight, "large": large}[sys.argv[1]](*sys.argv[2:]))
