"""The `conic` solver: one exponential-cone program on Clarabel between each pair of thresholds."""

import time
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Floats
from ...basics.errors import SolverError, TimeLimitError, positive_number
from ...formulations.answers import Answer, Status
from ...formulations.offloading import cone
from ...formulations.offloading.coefficients import Coefficients
from ...formulations.offloading.plans.plan import plan_answer
from ...formulations.offloading.scenarios.scenario import Scenario
from ..programs.continuous import solve_continuous
from .rounding import round_to_feasible

_ACCURACY = 1e-5  # Rounding to a feasible plan may move the duration by this much.


class _Candidate(NamedTuple):
    cost: float
    duration_s: float
    relay_s: Floats
    is_accurate: bool


def solve(scenario: Scenario, *, time_limit_s: float = 60.0) -> Answer:
    """The best of the programs. Those that a simple bound rules out are not solved."""
    stop_at = time.monotonic() + positive_number("time_limit_s", time_limit_s)
    coefficients = Coefficients(scenario)
    starts_s = coefficients.interval_starts_s()
    ends_s = np.append(starts_s[1:], coefficients.useful_range_s()[1])
    bounds = coefficients.cost_lower_bound(starts_s, ends_s)

    best: _Candidate | None = None
    status: Status = "optimal"
    for k in bounds.argsort():
        if best and bounds[k] >= best.cost:
            break
        answer = _solve_interval(coefficients, float(starts_s[k]), float(ends_s[k]), stop_at)
        if answer is None:
            status = "inaccurate"
        elif best is None or answer.cost < best.cost:
            best = answer
        if time.monotonic() > stop_at:
            status = "time_limit"
            break
    if best is None:
        if status == "time_limit":
            raise TimeLimitError(f"Clarabel had no plan within the limit of {time_limit_s:g} s")
        raise SolverError("Clarabel solved none of the programs")
    if status == "optimal" and not best.is_accurate:
        status = "inaccurate"
    return plan_answer(best.duration_s, best.relay_s, status)


def _solve_interval(
    coefficients: Coefficients, low_s: float, high_s: float, stop_at: float
) -> _Candidate | None:
    """The feasible plan nearest to the program's optimum; None if the solver gives none."""
    try:
        optimum = solve_continuous(cone.build(coefficients, low_s, high_s), stop_at)
    except SolverError:
        return None
    if optimum is None:
        return None
    work, duration_s = optimum.values[:-1], float(optimum.values[-1])
    cost, duration_s, relay_s = round_to_feasible(coefficients, duration_s, work)
    return _Candidate(
        cost, duration_s, relay_s, optimum.relative(cost - optimum.bound) <= _ACCURACY
    )
