"""A plan that a model judged. The model states only its whole cost, so the parts are NaN."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from ...basics.errors import percent
from ...scenarios.parameters import Floats
from .judge_kernel import DETAILS
from .plan import Plan, Violation


class BrokenConstraint(Violation):
    """One of a model's constraints, by the name that its author gave it."""

    def __str__(self) -> str:
        if self.constraint == "overflow":
            return "the model's numbers overflow at this duration"
        if self.constraint == "durations":
            return f"the duration is {percent(self.excess)} from any that the model allows"
        whose = "" if self.device is None else f" for device {self.device}"
        amount = f" (by {percent(self.excess)})" if self.excess < math.inf else ""
        return f"{self.constraint} is broken{whose}{amount}"


@dataclass(frozen=True, eq=False, repr=False)
class ModelPlan(Plan):
    """`broken` has the model's broken constraints, the worst first."""

    broken: tuple[Violation, ...] = ()

    @functools.cached_property
    def _details(self) -> Floats:
        return np.full((DETAILS, self.scenario.devices), np.nan)

    @property
    def link_cost(self) -> float:
        """Unknown."""
        return math.nan

    @property
    def violations(self) -> list[Violation]:
        """Every broken constraint, the worst first."""
        return list(self.broken)
