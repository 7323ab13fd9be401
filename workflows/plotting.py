"""The cost curve of a scenario, as a figure."""

from collections.abc import Iterable

from matplotlib.figure import Figure

from ..basics.atomic import PathLike
from ..formulations.engine.model import Model, ModelLike, as_model
from ..formulations.plans.judge import rejudged
from ..formulations.plans.plan import Plan
from ..reports.figures.plan_plot import comparison_figure, plan_figure
from ..scenarios.scenario import Scenario
from ..solvers.run import solve
from ..validation.comparison import Result
from ..validation.cost_curve import curve_round


def cost_curve(
    scenario: Scenario,
    plans: Plan | Iterable[Plan | Result] | None = None,
    *,
    model: ModelLike | None = None,
) -> Figure:
    """The best cost at each duration, as a Matplotlib figure.

    `plans` are marked on it, each as judged here: a plan, a list of them, or a comparison. By
    default it is the best plan, with its timeline.
    """
    model = as_model(model)
    best = solve(scenario, model=model)
    if plans is None:
        return draw_plan(best, best, model)
    given = [plans] if isinstance(plans, Plan) else plans
    found = [each.plan if isinstance(each, Result) else each for each in given]
    judged = [rejudged(plan, scenario, model) for plan in found if plan]
    return draw_comparison(best, judged, model)


def draw_plan(best: Plan, plan: Plan, model: Model | None, *paths: PathLike) -> Figure:
    """One plan on the curve round the best one, beside its timeline."""
    return plan_figure(curve_round(best, [plan], model), plan, *paths)


def draw_comparison(best: Plan, plans: list[Plan], model: Model | None, *paths: PathLike) -> Figure:
    """Several plans on the curve round the best one."""
    return comparison_figure(curve_round(best, plans, model), best, plans, *paths)
