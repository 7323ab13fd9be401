"""The model as the judge: x and z are fixed, and its other variables are chosen at their best."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...basics.errors import SolverError
from ...scenarios.parameters import Floats
from ...scenarios.scenario import Scenario
from ..plans.model_plan import BrokenConstraint, ModelPlan
from ..plans.plan import Proposal
from ..programs.infeasibility import blame_per_unit, least_violating, relative_excess, row_sizes
from ..programs.program import Program
from ..programs.scaling import extent_of
from ..programs.solving import CONE_ACCURACY, optimum, optimum_if_found
from ..solution import FEASIBILITY_TOLERANCE
from .at_duration import bounded
from .model import Model, allowed_durations, statement_at
from .statement import Label, Statement

# A model tests `power <= limit` in its own rounding, which must not lose a plan on a threshold.
_NUDGES = (1.0, 1 + 1e-11, 1 - 1e-11)
_SAME_COST = 1e-7
_PLAINLY_BROKEN = 1e-6


class _Ruling(NamedTuple):
    cost: float
    violations: list[BrokenConstraint]

    @property
    def violation(self) -> float:
        return max((each.excess for each in self.violations), default=0.0)

    def __str__(self) -> str:
        if self.violation <= FEASIBILITY_TOLERANCE:
            return f"costs {self.cost:.9g}"
        return f"is infeasible ({max(self.violations, key=lambda each: each.excess)})"


def judge_by(model: Model, scenario: Scenario, proposal: Proposal, solver: str) -> ModelPlan:
    """The plan's cost and broken constraints under the model.

    Raises:
        SolverError: the model's two languages disagree on this plan.
    """
    x, z = proposal.duration_s, proposal.relay_s
    ruling, *others = (_ruling(model, language, scenario, x, z) for language in model.languages)
    for other in others:
        least, most = sorted([ruling.violation, other.violation])
        is_apart = not math.isclose(ruling.cost, other.cost, rel_tol=_SAME_COST)
        if least <= FEASIBILITY_TOLERANCE and (is_apart or most > _PLAINLY_BROKEN):
            raise SolverError(
                f"the two languages of {model.name} disagree: the plan at x = {x:.6g} s {ruling} "
                f"by pyomo_model, but {other} by cvxpy_model"
            )

    found = [*ruling.violations, BrokenConstraint("deadline", None, x / scenario.deadline_s - 1)]
    if (allowed_s := allowed_durations(model, scenario)) is not None:
        found.append(
            BrokenConstraint("durations", None, float(np.abs(x / allowed_s - 1).min(initial=1)))
        )
    found.sort(key=lambda each: -each.excess)
    left_s = x - float(z.sum())
    return ModelPlan(
        solver=solver,
        cost=ruling.cost,
        duration_s=x,
        relay_s=z,
        broadcast_s=left_s if left_s > 1e-12 * x else 0.0,
        violation=max(found[0].excess, 0.0),
        lower_bound=None,
        status="finished" if proposal.status == "optimal" else proposal.status,
        case=proposal.case,
        bs_energy_j=math.nan,
        scenario=scenario,
        model=model.name,
        broken=tuple(each for each in found if each.excess > FEASIBILITY_TOLERANCE),
    )


@np.errstate(all="ignore")
def _ruling(model: Model, language: str, scenario: Scenario, x: float, z: Floats) -> _Ruling:
    if 1 < z.sum() / x <= 1 + FEASIBILITY_TOLERANCE:
        z = z * (x / z.sum())  # A model that writes x - sum z would pay out for the overlap.
    rulings = []
    for nudge in _NUDGES:
        stated = statement_at(model, language, scenario, x * nudge)
        if stated is None:
            return _Ruling(math.inf, [BrokenConstraint("overflow", None, math.inf)])
        with bounded(model, language, x):
            rulings.append(_with_times_fixed(stated, scenario, z * nudge))
        if rulings[-1].violation <= FEASIBILITY_TOLERANCE:
            return rulings[-1]
    return min(rulings, key=lambda each: len(each.violations))


def _with_times_fixed(stated: Statement, scenario: Scenario, relay_s: Floats) -> _Ruling:
    program, unit = stated.program, extent_of(stated.program).unit
    given, is_free = np.zeros(len(unit)), np.ones(len(unit))
    given[stated.relay], is_free[stated.relay] = relay_s, 0
    rest = program.substituted(given, is_free)
    chosen = _best_rest(rest, unit, blame_per_unit(program, unit))
    if chosen is None:
        return _Ruling(math.inf, [BrokenConstraint("bounds and cones", None, math.inf)])

    values = given + chosen
    over_rows = relative_excess(program, values, unit)
    if program.curved and program.curved.cones:
        over_rows[(rest.row_lengths > 0) & (over_rows < CONE_ACCURACY)] = 0
    outside = np.maximum(values - program.upper, program.lower - values) / unit
    outside = np.maximum(outside, program.integer * np.abs(values - values.round()))

    def named(excess: Floats, labels: list[Label], prefix: str) -> list[BrokenConstraint]:
        return [
            BrokenConstraint(
                prefix + name, None if device is None else scenario.name[device], float(over)
            )
            for (name, device), over in zip(labels, excess, strict=True)
            if over > 0
        ]

    violations = named(over_rows, stated.row_labels(), "")
    violations += named(outside, stated.column_labels(), "bounds of ")
    broken = [each for each in violations if each.excess > FEASIBILITY_TOLERANCE]
    return _Ruling(rest.cost_of(chosen), broken or violations)


def _best_rest(rest: Program, unit: Floats, blame: Floats) -> Floats | None:
    """The model's own variables: the cheapest of those that break its rows least."""
    rest = rest.widened(np.zeros(len(unit)), rest.row_lengths == 0)
    if np.any(rest.lower > rest.upper):
        return None
    values = optimum_if_found(rest, extent_of(rest, unit))
    if values is not None or (nearest := least_violating(rest, unit, blame)) is None:
        return values
    rest = rest.widened(nearest)
    if rest.curved and rest.curved.cones:
        room = np.where(rest.row_lower < rest.row_upper, row_sizes(rest, unit), 0)
        rest = replace(rest, row_upper=rest.row_upper + room * CONE_ACCURACY / 10)
    values = optimum(rest, extent_of(rest, unit))
    return nearest if values is None else values
