"""Solving: a solver proposes, and the judge decides."""

import functools
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from jotrd.formulations import judge_kernel as column
from jotrd.formulations.judge import judge_into, judge_proposal
from jotrd.formulations.plan import Plan, Plans, Proposal, SolverError
from jotrd.scenarios.errors import InputError, listed
from jotrd.scenarios.parameters import Floats
from jotrd.scenarios.scenario import Batch, Scenario, packed_of
from jotrd.solvers.registry import BUILT_IN, Solver, SolverLike, find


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


def warm_up(solver: Solver, scenario: Scenario, options: Mapping[str, Any]) -> None:
    """Do the solver's imports and compilation, so that a timing leaves them out."""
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
    errors: dict[int, str] = {}
    lower_bound: Floats | None = None
    if found is BUILT_IN["exact"]:
        from jotrd.solvers.exact import driver

        check_options(options.keys() - {"threads"}, [found])
        duration_s, relay_s, lower_bound, totals = driver.solve_batch(batch, **options)
    else:
        check_options(options, [found])
        duration_s, relay_s, totals = _solve_in_turn(batch, found, options, errors)
    return Plans(
        solver=found.name,
        cost=totals[:, column.COST],
        duration_s=duration_s,
        relay_s=relay_s,
        broadcast_s=totals[:, column.BROADCAST_S],
        violation=totals[:, column.VIOLATION],
        lower_bound=lower_bound,
        bs_energy_j=totals[:, column.BS_ENERGY],
        device_energy_j=totals[:, column.DEVICE_ENERGY],
        errors=errors,
        _content_bits=batch.content_bits,
    )


def _solve_in_turn(
    batch: Batch, solver: Solver, options: Mapping[str, Any], errors: dict[int, str]
) -> tuple[Floats, Floats, Floats]:
    solver.function  # noqa: B018  A missing extra is the caller's error, not a failure of each row.
    duration_s, relay_s = np.full(len(batch), np.nan), np.full(batch.bs_gain.shape, np.nan)
    for row, scenario in enumerate(batch):
        try:
            duration_s[row], relay_s[row], *_ = propose(solver, scenario, options)
        except Exception as error:
            errors[row] = describe(error)
    totals = np.empty((len(batch), column.TOTALS))
    judge_into(packed_of(batch), duration_s, relay_s, totals)
    totals[list(errors)] = np.nan
    return duration_s, relay_s, totals
