"""Solving: a solver proposes, and the judge decides."""

import functools
import time
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..basics.errors import InputError, SolverError, TimeLimitError, listed
from ..formulations.plans.judge import judge_batch, judge_proposal
from ..formulations.plans.plan import Plan, Plans, Proposal
from ..scenarios.scenario import Batch, Scenario
from .registry import BUILT_IN, Solver, SolverLike, find

MOST_TIMEOUTS = 3  # A solver that keeps hanging would otherwise stall a run for hours.


def solve(scenario: Scenario, solver: SolverLike = "exact", **options: Any) -> Plan:
    """Solve one scenario.

    Args:
        solver: a name, `file.py:function`, or a function that returns `(duration_s, relay_s)`.
        options: the solver's own, such as `time_limit_s`.

    Raises:
        InputError: the solver or an option is unknown, or does not apply to this scenario.
        SolverError: the solver gave no plan.
    """
    found = find(solver)
    return judge_proposal(scenario, propose(found, scenario, options), found.name)


def propose(solver: Solver, scenario: Scenario, options: Mapping[str, Any]) -> Proposal:
    """The solver's answer, not yet judged."""
    if not isinstance(scenario, Scenario):
        raise TypeError(
            f"expected a Scenario, not {type(scenario).__name__}; read a file with `load`, and "
            "give a Batch to `solve_batch`"
        )
    if options:
        check_options(options, [solver])
    if reason := solver.refusal(scenario):
        raise InputError(f"solver {solver.name!r} does not apply: {reason}")
    return solver.function(scenario, **options)


def check_options(options: Iterable[str], solvers: list[Solver]) -> None:
    """Refuse an option that none of the solvers takes."""
    for option in options:
        if not any(option in solver.options for solver in solvers):
            known = sorted({name for solver in solvers for name in solver.options})
            raise InputError(
                f"{option!r} is not an option of {listed(solver.name for solver in solvers)}; "
                + (f"the options are {listed(known)}" if known else "there are none")
            )


def options_for(solver: Solver, options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `options` that the solver takes."""
    return {name: value for name, value in options.items() if name in solver.options}


def describe(error: Exception) -> str:
    """A failure in one line."""
    is_ours = isinstance(error, SolverError | InputError)
    return " ".join((str(error) if is_ours else f"{type(error).__name__}: {error}").split())


def timed_proposal(
    solver: Solver, scenario: Scenario, options: Mapping[str, Any]
) -> tuple[Proposal, float]:
    """The solver's answer, and its seconds without imports and compilation."""
    _warm_up(solver, scenario, options)
    started = time.perf_counter()
    return propose(solver, scenario, options), time.perf_counter() - started


def _warm_up(solver: Solver, scenario: Scenario, options: Mapping[str, Any]) -> None:
    if solver is BUILT_IN["exact"]:
        solver.function(scenario)  # Only the kernels that this scenario needs.
    elif solver.role != "user":
        _solve_a_small_scenario(solver)
    elif hasattr(solver.function, "start"):
        solver.function.start(**options)


@functools.cache
def _solve_a_small_scenario(solver: Solver) -> None:
    solve(Scenario(bs_gain=[5e-5, 1e-6], worst_d2d_gain=1e-3, noise_w=1e-6), solver)


def solve_batch(batch: Batch, solver: SolverLike = "exact", **options: Any) -> Plans:
    """Solve every scenario of a batch.

    `exact` runs compiled on all cores, or on `threads=` of them. Any other solver takes the
    scenarios in turn; where it fails, the row is NaN and `errors` has the reason.
    """
    if not isinstance(batch, Batch):
        raise TypeError(f"expected a Batch, not {type(batch).__name__}")
    found = find(solver)
    if found is not BUILT_IN["exact"]:
        return _solve_in_turn(batch, found, options)
    from .exact import driver

    check_options(options.keys() - {"threads"}, [found])
    started = time.perf_counter()
    duration_s, relay_s, lower_bound, totals = driver.solve_batch(batch, **options)
    seconds = np.broadcast_to((time.perf_counter() - started) / max(len(batch), 1), len(batch))
    return Plans(found.name, duration_s, relay_s, lower_bound, seconds, {}, batch, totals)


def _solve_in_turn(batch: Batch, solver: Solver, options: Mapping[str, Any]) -> Plans:
    solver.require()  # A missing extra is the caller's error, not a failure of each row.
    check_options(options, [solver])
    duration_s, seconds = np.full((2, len(batch)), np.nan)
    relay_s = np.full(batch.bs_gain.shape, np.nan)
    errors, timeouts = {}, 0
    for row, scenario in enumerate(batch):
        if timeouts == MOST_TIMEOUTS:
            errors[row] = f"skipped after {MOST_TIMEOUTS} timeouts"
            continue
        try:
            proposal, seconds[row] = timed_proposal(solver, scenario, options)
            duration_s[row], relay_s[row] = proposal.duration_s, proposal.relay_s
        except Exception as error:
            errors[row] = describe(error)
            timeouts += isinstance(error, TimeLimitError)
    totals = judge_batch(batch, duration_s, relay_s)
    return Plans(solver.name, duration_s, relay_s, None, seconds, errors, batch, totals)
