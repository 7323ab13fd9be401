"""The error of ignoring the devices' circuit power q_i, as the paper's Table 1 defines it."""

from collections.abc import Callable
from typing import Any

from ....basics.arrays import Floats
from ....formulations.offloading.plans import evaluation_kernel as row
from ....formulations.offloading.plans.batch_plans import Plans
from ....formulations.offloading.plans.evaluating import evaluate_batch
from ....formulations.offloading.scenarios.scenario import Batch
from ....formulations.solution import FEASIBILITY_TOLERANCE

ERROR, INFEASIBLE = "circuit_error", "circuit_infeasible"


def circuit_error(cost: Any, cost_without: Any) -> Any:
    """(cost with q_i - cost without q_i) / cost with q_i."""
    return (cost - cost_without) / cost


def circuit_columns(
    batch: Batch, optimal_cost: Floats, solve: Callable[[Batch], Plans]
) -> dict[str, Floats]:
    """Each draw's error, and 1 where the optimal plan for q_i = 0 is infeasible with q_i."""
    without = solve(batch.replace(circuit_power_w=0))
    violation = evaluate_batch(batch, without.duration_s, without.relay_s)[:, row.VIOLATION]
    return {
        ERROR: circuit_error(optimal_cost, without.cost),
        INFEASIBLE: (violation > FEASIBILITY_TOLERANCE).astype(float),
    }
