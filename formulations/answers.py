"""What is proposed under a model, and what the model makes of it."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..basics.errors import InputError, percent


class AnswerError(InputError):
    """An answer that does not fit the model: an unknown name, a wrong shape or no real number."""


class Answer(NamedTuple):
    """Proposed values, not yet evaluated.

    Attributes:
        values: named variables, and the outer scalar under its name. Variables may be left out.
        duals: each labelled constraint's multiplier, in the model's units and CVXPY's convention.
        bound: with integers, a value that the optimal objective cannot be better than.
        warning: why the answer is in doubt, and what to try.
    """

    values: Mapping[str, Any]
    status: Any = "finished"
    duals: Mapping[str, Any] = {}
    bound: float | None = None
    warning: str | None = None


class BrokenConstraint(NamedTuple):
    """A violated constraint, by the name that its author gave it. `excess` is relative."""

    constraint: str
    device: str | None
    excess: float

    def __str__(self) -> str:
        if self.constraint == "overflow":
            return "the model's numbers overflow for this answer"
        if self.constraint == "durations":
            return f"the duration is {percent(self.excess)} from any that the model allows"
        whose = "" if self.device is None else f" for device {self.device}"
        amount = f" (by {percent(self.excess)})" if self.excess < math.inf else ""
        return f"{self.constraint} is broken{whose}{amount}"


class Evaluation(NamedTuple):
    """An answer's objective and violations, by the model's own expressions.

    Attributes:
        variables: every named variable and the outer scalar; those left out are at their best.
        violations: the worst first.
        is_timed_out: a time limit ended the choice of those variables, so better ones may exist.
    """

    objective: float
    is_maximised: bool
    variables: dict[str, Any]
    violations: list[BrokenConstraint]
    is_timed_out: bool = False

    @property
    def violation(self) -> float:
        """The largest relative violation."""
        return max((each.excess for each in self.violations), default=0.0)

    @property
    def cost(self) -> float:
        """The objective with the sign that makes lower better."""
        return -self.objective if self.is_maximised else self.objective
