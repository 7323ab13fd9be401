"""A plan that a model judged. The model states only its whole cost, so the parts are NaN."""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...scenarios.parameters import Floats
from .judge_kernel import DETAILS
from .plan import Plan, Violation


@dataclass(frozen=True, eq=False, repr=False)
class ModelPlan(Plan):
    """`broken` has the model's broken constraints, the worst first."""

    broken: tuple[Any, ...] = ()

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
