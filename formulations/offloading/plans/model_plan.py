"""A plan that a model evaluated. The model states only its whole cost, so the parts are NaN."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ....basics.arrays import Floats
from ...answers import Answer, Evaluation
from ...own_solutions import read_values
from ...solution import FEASIBILITY_TOLERANCE
from ..scenarios.labelled import per_device
from ..scenarios.scenario import Scenario
from .evaluating import checked_plan, read_plan
from .evaluation_kernel import DETAILS
from .plan import Plan

_ROUNDING = 1e-12  # A share of the duration that is left only by rounding is no broadcast.


@dataclass(frozen=True, eq=False, repr=False)
class ModelPlan(Plan):
    """`broken` has the model's broken constraints, the worst first."""

    broken: tuple[Any, ...] = ()
    _variables: dict[str, Any] = field(default_factory=dict)
    _duals: dict[str, Any] = field(default_factory=dict)
    _warning: str | None = None

    @functools.cached_property
    def _details(self) -> Floats:
        return np.full((DETAILS, self.scenario.devices), np.nan)

    @property
    def link_cost(self) -> float:
        """Unknown."""
        return math.nan

    @property
    def violations(self) -> list[Any]:
        """Every broken constraint, the worst first."""
        return list(self.broken)

    @property
    def variables(self) -> dict[str, Any]:
        """The duration, and every named variable of the model."""
        return self._variables

    @property
    def duals(self) -> dict[str, Any]:
        """Each labelled constraint's multiplier at this duration, if a search found the plan."""
        return self._duals

    @property
    def warning(self) -> str | None:
        """Why the solver may have missed a better plan, if it says so, and what to try."""
        return self._warning or super().warning


def model_plan(
    model: str, scenario: Scenario, answer: Answer, evaluation: Evaluation, solver: str
) -> ModelPlan:
    """An answer with its evaluation, as a plan."""
    duration_s = float(evaluation.variables["duration_s"])
    # Where the model's numbers overflow, nothing can be chosen for an answer that left them out.
    unknown_s = np.full(scenario.devices, np.nan)
    relay_s = np.array(evaluation.variables.get("relay_s", unknown_s), dtype=float).ravel()
    left_s = duration_s - float(relay_s.sum())
    return ModelPlan(
        solver=solver,
        cost=evaluation.objective,
        duration_s=duration_s,
        relay_s=relay_s,
        broadcast_s=left_s if left_s > _ROUNDING * duration_s else 0.0,
        violation=evaluation.violation,
        lower_bound=None,
        status=answer.status,
        case=answer.case,
        bs_energy_j=math.nan,
        scenario=scenario,
        model=model,
        tolerated=evaluation.tolerated(FEASIBILITY_TOLERANCE),
        broken=tuple(each for each in evaluation.violations if each.excess > FEASIBILITY_TOLERANCE),
        _variables={"duration_s": duration_s} | evaluation.variables,
        _duals=dict(answer.duals),
        _warning=answer.warning,
    )


def read_plan_or_values(scenario: Scenario, returned: Any) -> Answer:
    """What a user's solver returned under a variant: a plan, or the model's variables by name."""
    if not isinstance(returned, Mapping):
        return read_plan(scenario, returned)
    values = dict(returned)
    if "relay_s" in values:
        values["relay_s"] = per_device("relay_s", values["relay_s"], scenario.name)
    if "duration_s" in values:
        checked_plan(scenario, values["duration_s"], np.zeros(scenario.devices))
    return read_values(scenario, values)
