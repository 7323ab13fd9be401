"""The cost curve of an instance, as a figure."""

from collections.abc import Iterable, Mapping
from typing import Any

from matplotlib.figure import Figure

from ...basics.atomic import PathLike
from ...comparisons.problems.choosing import problem_of
from ...comparisons.problems.cost_curve import curve_around
from ...comparisons.problems.instances import Instance
from ...comparisons.problems.interface import Problem
from ...comparisons.validation.comparison import Result
from ...formulations.offloading.scenarios.scenario import Scenario
from ...formulations.solution import Solved
from ...formulations.user_model import ModelLike
from ...reports.figures.plan_plot import comparison_figure, solution_figure
from .solving import solve_problem


def cost_curve(
    scenario: Scenario | Mapping[str, Any],
    plans: Solved | Iterable[Solved | Result] | None = None,
    *,
    model: ModelLike | None = None,
) -> Figure:
    """Plot the best objective against the duration, or against a model's own outer scalar.

    Args:
        scenario: a `Scenario`, or a dict for a model that has its own data.
        plans: what to mark on the curve: a plan or a solution, a list of them, or a comparison.
            Each is evaluated again on this instance. By default the best one is marked.
        model: as for `solve`.

    Returns:
        A Matplotlib figure. With the default `plans`, a scenario's also shows who sends when.

    Raises:
        InputError: the model has no outer scalar, or is faulty.
        SolverError: the model has no feasible solution.

    Examples:
        >>> scenario = jotrd.Scenario(bs_gain=[5e-5, 2e-6], worst_d2d_gain=8e-4, noise_dbm=-30)
        >>> jotrd.cost_curve(scenario).savefig("curve.png")
    """
    problem = problem_of(model)
    problem.messages.refuse_foreign(["plot"], lambda _: "cost_curve")
    instance = problem.instances.checked(scenario)
    best = solve_problem(problem, instance, None, {})
    if plans is None:
        return draw_solution(problem, instance, best, best)
    given: Any = plans if isinstance(plans, Iterable) else [plans]
    found = [each.plan if isinstance(each, Result) else each for each in given]
    solutions = [problem.evaluate_again(instance, each) for each in found if each]
    return draw_comparison(problem, instance, best, solutions)


def draw_solution(
    problem: Problem, instance: Instance, best: Solved, solution: Solved, *paths: PathLike
) -> Figure:
    """One solution on the curve around the best one."""
    curve = curve_around(problem.curve_sampler(instance), best, [solution])
    return solution_figure(curve, solution, *paths)


def draw_comparison(
    problem: Problem, instance: Instance, best: Solved, solutions: list[Solved], *paths: PathLike
) -> Figure:
    """Several solutions on the curve around the best one."""
    curve = curve_around(problem.curve_sampler(instance), best, solutions)
    return comparison_figure(curve, best, solutions, *paths, is_fixed=bool(problem.fixed))
