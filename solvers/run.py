"""Solving: a solver proposes, and the judge decides."""

import functools
import time
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ..basics.errors import InputError, SolverError, TimeLimitError, listed
from ..formulations.engine.arguments import for_scenario
from ..formulations.engine.faults import ModelError
from ..formulations.engine.model import ModelLike, as_model
from ..formulations.plans.judge import judge_proposal
from ..formulations.plans.plan import Plan, Proposal
from ..scenarios.scenario import Scenario, one_scenario
from .registry import BUILT_IN, SolverLike, find
from .solver import Solver

MOST_TIMEOUTS = 3  # A solver that keeps hanging would otherwise stall a run for hours.


class SkippedError(SolverError):
    """The solver was not asked, as it does not apply to the scenario or has hung too often."""


GIVEN_UP = f"skipped after {MOST_TIMEOUTS} timeouts"


class Attempt(NamedTuple):
    """A solver's answer or its failure, and its seconds without imports and compilation."""

    answer: Proposal | Exception
    seconds: float = float("nan")


def solve(
    scenario: Scenario,
    solver: SolverLike | None = None,
    *,
    model: ModelLike | None = None,
    **options: Any,
) -> Plan:
    """Solve one scenario.

    Args:
        solver: a name, `file.py:function`, or a function that returns `(duration_s, relay_s)`.
            By default `exact` or, under a model, a search in the model's own language.
        model: a variant of the problem, which then judges the plan.
        options: the solver's own, such as `time_limit_s`.

    Raises:
        InputError: the solver or an option is unknown, or does not apply to this scenario.
        SolverError: the solver gave no plan, or the model has no feasible one.
    """
    found = find(solver, None if model is None else as_model(model))
    return judge_proposal(scenario, propose(found, scenario, options), found.name, found.model)


def propose(solver: Solver, scenario: Scenario, options: Mapping[str, Any]) -> Proposal:
    """The solver's answer, not yet judged."""
    one_scenario(scenario)
    if options:
        check_options(options, [solver])
    if reason := solver.refusal(scenario):
        raise InputError(f"solver {solver.name!r} does not apply: {reason}")
    if solver.model and solver.role == "user":
        values = solver.model.parameters.items()
        parameters = {name: for_scenario(name, value, scenario) for name, value in values}
        return solver.function(scenario, **options, parameters=parameters)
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


def attempts(
    solver: Solver, scenarios: Sequence[Scenario], options: Mapping[str, Any], timeouts: int = 0
) -> list[Attempt]:
    """One attempt at each scenario. `timeouts` counts those that the solver has had before."""
    if solver.load_many and len(scenarios) > 1:
        _warm_up(solver, scenarios[0], options)
        started = time.perf_counter()
        try:
            answers = solver.load_many()(scenarios, **options)
        except InputError as error:
            answers = [error] * len(scenarios)
        each_s = (time.perf_counter() - started) / len(scenarios)
        return [Attempt(answer, each_s) for answer in answers]
    made = []
    for scenario in scenarios:
        is_given_up = timeouts >= MOST_TIMEOUTS
        made.append(
            Attempt(SkippedError(GIVEN_UP)) if is_given_up else _attempt(solver, scenario, options)
        )
        timeouts += isinstance(made[-1].answer, TimeLimitError)
    return made


def _attempt(solver: Solver, scenario: Scenario, options: Mapping[str, Any]) -> Attempt:
    try:
        _warm_up(solver, scenario, options)
        started = time.perf_counter()
        return Attempt(propose(solver, scenario, options), time.perf_counter() - started)
    except ModelError:
        raise
    except Exception as error:
        # Only our own errors are sure to survive the way back from a worker.
        is_ours = isinstance(error, SolverError | InputError)
        return Attempt(error if is_ours else SolverError(describe(error)))


def judged(solver: Solver, scenario: Scenario, attempt: Attempt) -> Plan | Exception:
    """The attempt's plan, or why there is none."""
    if isinstance(attempt.answer, Exception):
        return attempt.answer
    try:
        return judge_proposal(scenario, attempt.answer, solver.name, solver.model)
    except SolverError as error:  # A model, unlike the paper's equations, needs a solver to judge.
        return error


def _warm_up(solver: Solver, scenario: Scenario, options: Mapping[str, Any]) -> None:
    if solver.role == "user":
        if hasattr(solver.function, "start"):
            solver.function.start(**options)
    elif solver.name == "exact":
        solver.function(scenario)  # Only the kernels that this scenario needs.
    elif solver.model and solver.language:
        _ = solver.function  # The imports; a whole search is too dear for a warm-up.
    else:
        _solve_a_small_scenario(solver.name if solver.name in BUILT_IN else solver)


@functools.lru_cache(maxsize=64)
def _solve_a_small_scenario(solver: SolverLike) -> None:
    solve(Scenario(bs_gain=[5e-5, 1e-6], worst_d2d_gain=1e-3, noise_w=1e-6), solver)
