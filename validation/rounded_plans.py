"""Plans written with few decimals, as MATLAB prints them: the plan that they were rounded from."""

import math
from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from ..basics.errors import SolverError
from ..formulations.engine.model import Model, allowed_durations
from ..formulations.plans.judge import judge_proposal
from ..formulations.plans.plan import Plan, Proposal

_LEAST_DECIMALS, MOST_DECIMALS = 3, 12  # Fewer say nothing of a plan; more are no rounding.
_MOST_DEVICES = 500


def likely_decimals(plan: Plan) -> list[int]:
    """The decimals to which the plan's numbers may have been rounded, the most first."""
    numbers = [x for x in (plan.duration_s, *plan.relay_s.tolist()) if x]
    shown = [-int(Decimal(repr(x)).normalize().as_tuple().exponent) for x in numbers]
    if max(shown) > MOST_DECIMALS or max(shown) < 2:
        return []
    # A fixed number of digits gives small numbers more decimals than large ones.
    return sorted({max(each, _LEAST_DECIMALS) for each in (max(shown), min(shown))}, reverse=True)


def unrounded(
    plan: Plan, decimals: int, reference: Plan | None, model: Model | None
) -> Iterator[Plan]:
    """Feasible plans that round to this one: the reference if it does, and then the cheapest."""
    half = 0.5 * 10.0**-decimals * (1 + 1e-9)
    x, z, scenario = plan.duration_s, plan.relay_s, plan.scenario
    if (
        reference
        and np.abs(np.append(reference.relay_s - z, reference.duration_s - x)).max() <= half
    ):
        yield reference
    if scenario.devices > _MOST_DEVICES:
        return
    # With ties, or on a flat cost, the user's optimum need not be ours.
    from ..solvers.model_search.searches import best_plan, new_sampling

    stated = model or Model("paper")
    language, low_s, high_s = stated.languages[0], max(x - half, x / 10), x + half
    sampling = new_sampling(stated, language, scenario, None, (z - half, z + half))
    high_s = min(high_s, scenario.deadline_s)
    if (allowed_s := allowed_durations(stated, scenario)) is not None:
        sampling.add(allowed_s[(allowed_s >= low_s) & (allowed_s <= high_s)])
    elif low_s <= high_s:
        sampling.add(np.linspace(low_s, high_s, 9))
        sampling.refine()
    try:
        found: Proposal = best_plan(sampling, stated, language, scenario)
    except SolverError:
        return
    judged = judge_proposal(scenario, found, plan.solver, model)
    if judged.feasible and math.isfinite(judged.cost):
        yield judged
