"""Running the kernels of `exact` on one scenario, or on a batch across threads."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ....basics.arrays import Floats
from ....basics.errors import whole_number
from ....basics.executors import usable_cores
from ....basics.kernels import allocating_kernel
from ....formulations.answers import Answer
from ....formulations.offloading.plans.evaluating import costs_of, evaluate_into, evaluate_plan
from ....formulations.offloading.plans.evaluation_kernel import TOTALS
from ....formulations.offloading.plans.plan import plan_answer
from ....formulations.offloading.scenarios.scenario import Batch, Packed, Scenario, packed_of
from . import single_relay
from .branch import TARGET_GAP, search
from .cutting import MAX_TRIES, best_duration
from .problem import TABLE_ROWS, safe_bound
from .relays import fill, helpful_relays

MAX_NODES = 100_000  # Only a safeguard: the test families need about 100 at most.
# Small enough to stay in cache for evaluating; large enough that threads seldom wait for the GIL.
_VALUES_PER_PART = 100_000
_MIN_PART_SIZE = 500  # A smaller part takes less time than handing it to a thread.


@allocating_kernel
def _solve_remaining_rows(
    packed: Packed, duration_s: Floats, relay_s: Floats, lower_bound: Floats, max_nodes: int
) -> bool:
    """Solve each scenario that has a NaN duration. Returns whether any needed branch and bound."""
    (settings, gains, devices), has_branched = packed, False
    for k in range(len(gains)):
        if not math.isnan(duration_s[k]):
            continue
        relays = helpful_relays(
            settings[min(k, len(settings) - 1)], gains[k], devices[min(k, len(devices) - 1)]
        )
        x, bound = best_duration(relays, MAX_TRIES)
        if math.isnan(bound):
            x, nodes = search(relays, x, max_nodes)
            bound, has_branched = nodes[0].bound, True
        cost, _ = fill(relays, x, x, np.arange(len(relays.device)), relay_s[k])
        duration_s[k], lower_bound[k] = x, safe_bound(min(bound, cost), gains.shape[2])
    return has_branched


def _solve_into(packed: Packed, x: Floats, relay_s: Floats, bound: Floats, max_nodes: int) -> bool:
    """Try the methods in turn. Returns whether it came to branch and bound."""
    table = np.empty((TABLE_ROWS, relay_s.shape[1]))
    unsolved = single_relay.solve_rows(*packed, x, relay_s, bound, table)
    return unsolved > 0 and _solve_remaining_rows(packed, x, relay_s, bound, max_nodes)


def solve(scenario: Scenario, *, max_nodes: int = MAX_NODES) -> Answer:
    """The global optimum. If `max_nodes` cuts the search short, the bound shows what is left."""
    max_nodes = whole_number("max_nodes", max_nodes, 1, 10**9)
    packed = packed_of(scenario)
    x, bound, relay_s = np.empty(1), np.empty(1), np.zeros((1, scenario.devices))
    is_open = False
    if _solve_into(packed, x, relay_s, bound, max_nodes):
        is_open = bound[0] < costs_of(scenario, x, relay_s)[0] * (1 - 10 * TARGET_GAP)
    return plan_answer(x.item(), relay_s[0], "node_limit" if is_open else "optimal", bound.item())


def solve_batch(
    batch: Batch, *, threads: int | None = None, max_nodes: int = MAX_NODES
) -> tuple[Floats, Floats, Floats, Floats]:
    """Durations, relay times, lower bounds and the evaluated totals for a whole batch."""
    threads = usable_cores() if threads is None else whole_number("threads", threads, 1, 4096)
    max_nodes = whole_number("max_nodes", max_nodes, 1, 10**9)
    count, packed = len(batch), packed_of(batch)
    x, bound, totals = np.empty(count), np.empty(count), np.empty((count, TOTALS))
    relay_s = np.zeros((count, batch.devices))

    even_size = max(count // (4 * threads), _MIN_PART_SIZE)  # Four parts a thread balance the load.
    size = max(1, min(_VALUES_PER_PART // batch.devices, even_size))
    parts = [slice(start, start + size) for start in range(0, count, size)]
    waiting = iter(parts)

    def solve_parts() -> None:
        try:
            for rows in waiting:
                part = packed.rows(rows)
                _solve_into(part, x[rows], relay_s[rows], bound[rows], max_nodes)
                evaluate_into(part, x[rows], relay_s[rows], totals[rows])
        finally:
            list(waiting)  # After Ctrl-C or an error, this leaves the other threads nothing to do.

    # Plain threads, unlike Numba's own pool, are safe beside fork and other threads.
    with ThreadPoolExecutor(threads) as pool:
        helpers = [pool.submit(solve_parts) for _ in range(min(threads, len(parts)) - 1)]
        solve_parts()
        for helper in helpers:
            helper.result()
    return x, relay_s, bound, totals


def broadcast_only_cost(scenario: Scenario) -> float:
    """The cost of `bs-only`, without waiting for SciPy to load: the optimum if none may relay."""
    return evaluate_plan(scenario, solve(scenario.replace(max_power_w=0)), "bs-only").cost
