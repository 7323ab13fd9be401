"""The public functions that solve or evaluate: `solve`, `solve_batch` and `judge`."""

import logging
from typing import Any

from numpy.typing import ArrayLike

from ..basics.errors import InputError
from ..formulations.engine.model import ModelLike
from ..formulations.plans.plan import Plan
from ..problems.choosing import problem_of
from ..problems.interface import Instance, Problem, Settings
from ..scenarios.scenario import Batch, Scenario
from ..solvers.solver import SolverLike, check_options

_log = logging.getLogger("jotrd")


def solve(
    scenario: Scenario,
    solver: SolverLike | None = None,
    *,
    model: ModelLike | None = None,
    **options: Any,
) -> Plan:
    """Solve one scenario."""
    plan: Plan = solve_problem(problem_of(model), scenario, solver, options)
    return plan


def solve_problem(
    problem: Problem, instance: Instance, solver: SolverLike | None, options: Settings
) -> Any:
    """The solver's evaluated solution. Any doubt about it is logged as a warning."""
    instance, found = problem.checked(instance), problem.solver(solver)
    if options:
        check_options(options, [found])
    if reason := problem.refusal(found, instance):
        raise InputError(f"solver {found.name!r} does not apply: {reason}")
    solution = problem.evaluate(instance, problem.propose(found, instance, options), found.name)
    if solution.warning:
        _log.warning("The answer of %s may not be optimal. %s", found.name, solution.warning)
    return solution


def solve_batch(
    batch: Batch,
    solver: SolverLike | None = None,
    *,
    model: ModelLike | None = None,
    **options: Any,
) -> Any:
    """Solve every scenario of a batch."""
    problem, workers = problem_of(model), options.pop("workers", None)
    solutions = problem.solve_many(batch, problem.solver(solver), options, workers)
    if solutions.warnings:
        row, warning = next(iter(solutions.warnings.items()))
        _log.warning(
            "%d of %d answers may not be optimal; see .warnings. In row %d: %s",
            *(len(solutions.warnings), len(solutions), row, warning),
        )
    return solutions


def judge(
    scenario: Scenario, duration_s: float, relay_s: ArrayLike, *, model: ModelLike | None = None
) -> Plan:
    """The cost, its parts and the violations of any plan, by equations (1)-(11) or by `model`."""
    if isinstance(scenario, Batch) and len(scenario) == 1:  # As `draw()` returns.
        scenario = scenario[0]
    problem, values = problem_of(model), {"duration_s": duration_s, "relay_s": relay_s}
    plan: Any = problem.evaluate_values(problem.checked(scenario), values, "given")
    return plan  # type: ignore[no-any-return]
