"""The `conic` solver: one exponential-cone program on Clarabel between each pair of thresholds."""

import math
import time
import warnings
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from ...basics.arrays import Floats
from ...basics.errors import SolverError, TimeLimitError, positive_number
from ...formulations.answers import Answer, Status
from ...formulations.offloading import cone
from ...formulations.offloading.coefficients import Coefficients
from ...formulations.offloading.plans.plan import plan_answer
from ...formulations.offloading.scenarios.scenario import Scenario
from .rounding import round_to_feasible

_MAX_RESCALINGS = 6  # One or two are usual; the limit only ends a cycle.
# Tighter than Clarabel's own 1e-8, as a violation at a kink is multiplied by the broadcast's cost.
_CLARABEL_OPTIONS = {"tol_gap_abs": 1e-9, "tol_gap_rel": 1e-9, "tol_feas": 1e-9}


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
    """Solve, and solve again in the units of that answer until they fit it."""
    near_s = math.sqrt(low_s) * math.sqrt(high_s)
    near_cost = float(coefficients.cost_lower_bound(near_s, near_s))
    answer = None
    for _ in range(_MAX_RESCALINGS):
        left_s = stop_at - time.monotonic()
        if left_s <= 0:
            break
        program = cone.build(coefficients, low_s, high_s, near_s, near_cost)
        if not _solved(program.problem, left_s):
            near_s, near_cost = high_s, float(coefficients.broadcast_cost(high_s))
            continue
        duration_s = min(max(float(program.duration_s.value), low_s), high_s)
        work = np.maximum(program.work.value, 0)
        cost, duration_s, relay_s = round_to_feasible(coefficients, duration_s, work)
        moved_nats = abs(coefficients.nat_s / duration_s - coefficients.nat_s / near_s)
        # Within a factor of about 3 of the answer, the units cost no accuracy.
        fits = moved_nats < 1 and 1 / 3 < duration_s / near_s < 3 and 1 / 3 < cost / near_cost < 3
        is_accurate = fits and program.problem.status == cp.OPTIMAL
        if answer is None or cost < answer.cost * (1 + 1e-7):  # A near tie goes to better units.
            answer = _Candidate(cost, duration_s, relay_s, is_accurate)
        if fits:
            break
        near_s, near_cost = duration_s, cost
    return answer


def _solved(problem: cp.Problem, time_limit_s: float) -> bool:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # The status says the same.
        try:
            problem.solve(solver=cp.CLARABEL, time_limit=time_limit_s, **_CLARABEL_OPTIONS)
        except cp.SolverError:
            return False
    return problem.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE)
