"""The public functions that solve or evaluate: `solve`, `solve_batch` and `judge`."""

import logging
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, cast, overload

from numpy.typing import ArrayLike

from ...basics.errors import InputError
from ...comparisons.problems.choosing import problem_of
from ...comparisons.problems.gaps import TOLERANCE
from ...comparisons.problems.instances import Instance, Settings
from ...comparisons.problems.interface import Problem
from ...comparisons.problems.stating import misstatement
from ...formulations.offloading.plans.batch_plans import Plans
from ...formulations.offloading.plans.plan import Plan
from ...formulations.offloading.scenarios.scenario import Batch, Scenario
from ...formulations.own_solutions import Solution, Solutions
from ...formulations.user_model import ModelLike
from ...solvers.offloading.built_in import BUILT_IN
from ...solvers.solver import SolverLike, check_options

if TYPE_CHECKING:
    from ...solvers.offloading.jotrd import Case

_log = logging.getLogger("jotrd")


@overload
def solve(scenario: Scenario, solver: SolverLike | None = None, **options: Any) -> Plan: ...
@overload
def solve(
    scenario: Mapping[str, Any], solver: SolverLike | None = None, **options: Any
) -> Solution: ...
def solve(
    scenario: Scenario | Mapping[str, Any],
    solver: SolverLike | None = None,
    *,
    model: ModelLike | None = None,
    **options: Any,
) -> Any:
    """Solve one instance.

    If the solver stopped early or had numerical trouble, the `jotrd` logger warns of it, and the
    result's `warning` has the same text.

    Args:
        scenario: a `Scenario`, or a dict for a model that has its own data.
        solver: a name, `file.py:function`, or a function. By default it is `exact` or, under a
            model, a general solver on the model's own language.
        model: a variant of the paper's problem, or a problem with its own data: a `Model`, a
            shipped name or a file.
        **options: the solver's own, such as `time_limit_s`.

    Returns:
        A `Plan` for a scenario, and a `Solution` for a model's own data. Its objective and
        violations come from the problem, never from the solver.

    Raises:
        InputError: the solver or an option is unknown or does not apply, or the model is faulty.
        SolverError: the solver gave no answer, or the model has no feasible one.

    Examples:
        >>> scenario = jotrd.Scenario(bs_gain=[5e-5, 2e-6], worst_d2d_gain=8e-4, noise_dbm=-30)
        >>> plan = jotrd.solve(scenario)
        >>> round(plan.cost, 4), plan.feasible
        (0.5469, True)
    """
    return solve_problem(problem_of(model), scenario, solver, options)


def solve_problem(
    problem: Problem, instance: Instance, solver: SolverLike | None, options: Settings
) -> Any:
    """The solver's evaluated solution. Any doubt about it is logged as a warning."""
    instance, found = problem.instances.checked(instance), problem.solvers.find(solver)
    if options:
        check_options(options, [found])
        problem = problem.with_time_limit(options)
    if reason := problem.solvers.refusal(found, instance):
        raise InputError(f"solver {found.name!r} does not apply: {reason}")
    answer = problem.propose(found, instance, options)
    solution = problem.evaluate(instance, answer, found.name)
    if wrong := misstatement(problem, solution, answer.stated, TOLERANCE):
        _log.warning("In the answer of %s, %s.", found.name, wrong)
    if solution.warning:
        _log.warning("The answer of %s may not be optimal. %s", found.name, solution.warning)
    return solution


def solver_cases(problem: Problem, instance: Instance, solver: SolverLike | None) -> "list[Case]":
    """Every case that the solver chooses among, valid or not."""
    from ...formulations.offloading.coefficients import Coefficients
    from ...solvers.offloading.jotrd import without_circuit_power

    found = problem.solvers.find(solver)
    if not found.load_cases:
        names = " or ".join(name for name, each in BUILT_IN.items() if each.load_cases)
        raise InputError(
            f"solver {found.name!r} has no cases; --cases needs a scenario and --solver {names}"
        )
    return list(found.load_cases()(Coefficients(without_circuit_power(instance))))


@overload
def solve_batch(batch: Batch, solver: SolverLike | None = None, **options: Any) -> Plans: ...
@overload
def solve_batch(
    batch: Sequence[Mapping[str, Any]], solver: SolverLike | None = None, **options: Any
) -> Solutions: ...
def solve_batch(
    batch: Batch | Sequence[Mapping[str, Any]],
    solver: SolverLike | None = None,
    *,
    model: ModelLike | None = None,
    **options: Any,
) -> Any:
    """Solve many instances. Where the solver fails, the row is NaN and `errors` says why.

    Args:
        batch: a `Batch`, or a list of dicts for a model that has its own data.
        solver: as for `solve`.
        model: as for `solve`.
        **options: the solver's own, and `workers`, the number of cores. By default `exact` uses
            all of them, as does any solver under a model; otherwise a solver uses one. For `exact`,
            `threads` is another name for `workers`.

    Returns:
        `Plans` for a batch, and `Solutions` for a model's own data. Both hold an array for each
        figure, and have `to_frame()`.

    Raises:
        InputError: the solver or an option is unknown, or the model is faulty.

    Examples:
        >>> plans = jotrd.solve_batch(jotrd.draw(5, devices=3))
        >>> plans.relay_s.shape, bool(plans.feasible.all())
        ((5, 3), True)
    """
    problem, workers = problem_of(model), options.pop("workers", None)
    solutions = problem.solve_many(batch, problem.solvers.find(solver), options, workers)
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
    """Evaluate any duration and relay times, whether they are feasible or not.

    Args:
        scenario: the instance.
        duration_s: the duration x.
        relay_s: each device's relay time, in the scenario's order or labelled by name.
        model: a variant to evaluate by, in place of the paper's equations (1)-(11). Its other
            variables are chosen at their best.

    Returns:
        A `Plan`, with the cost, its parts and the broken constraints.

    Raises:
        InputError: the times are not finite numbers, or there is not one for each device.

    Examples:
        >>> scenario = jotrd.Scenario(bs_gain=[5e-5, 2e-6], worst_d2d_gain=8e-4, noise_dbm=-30)
        >>> print(jotrd.judge(scenario, 0.5, [0.4, 0.2]).violations[0])
        the relay times exceed the duration by 20%
    """
    if isinstance(scenario, Batch) and len(scenario) == 1:  # As `draw()` returns.
        scenario = scenario[0]
    problem, values = problem_of(model), {"duration_s": duration_s, "relay_s": relay_s}
    return cast(Plan, problem.evaluate_values(problem.instances.checked(scenario), values, "given"))
