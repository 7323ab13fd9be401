"""What a solver proposes, and what a problem makes of it."""

import enum
import math
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from ..basics.errors import InputError, percent, shown

# Why a solver stopped. `optimal` is the solver's own claim; `finished` makes none.
Status = Literal["optimal", "finished", "inaccurate", "time_limit", "node_limit"]


# The keys under which an answer may state its own objective, unless they name variables.
STATED_KEYS = ("cost", "objective")


class Applicability(enum.Enum):
    """What a formula for one case returns on any other instance. Those are then counted apart.

    Examples:
        >>> def single_device(scenario, duration_s):
        ...     return [0.0] if scenario.devices == 1 else jotrd.NOT_APPLICABLE
    """

    NOT_APPLICABLE = "not applicable"


NOT_APPLICABLE = Applicability.NOT_APPLICABLE


class AnswerError(InputError):
    """An answer that does not fit the model: an unknown name, a wrong shape or no real number."""


class Answer(NamedTuple):
    """Proposed values, not yet evaluated.

    Attributes:
        values: named variables, and the outer scalar under its name. Under a model, variables may
            be left out.
        duals: each labelled constraint's multiplier, in the model's units and CVXPY's convention.
        bound: a value that the optimal objective cannot be better than, if the solver proves one.
        warning: why the answer is in doubt, and what to try.
        case: the case of a closed form that gave it.
        stated: the objective that the solver states for these values, by the key that it used.
        method: how a built-in solver found it, if that depends on the model.
    """

    values: Mapping[str, Any]
    status: Any = "finished"
    duals: Mapping[str, Any] = {}
    bound: float | None = None
    warning: str | None = None
    case: str | None = None
    stated: Mapping[str, float] = {}
    method: str | None = None


def as_numbers(name: str, value: Any) -> Any:
    """One of an answer's values as an array, if it holds numbers and nothing else."""
    if np.ma.is_masked(value):
        raise AnswerError(f"{name} has masked entries; give them a value, as with .filled()")
    try:
        array = np.asarray(value)
    except (TypeError, ValueError):
        raise AnswerError(f"the rows of {name} have unequal lengths") from None
    if array.dtype.kind not in "biufc":
        raise AnswerError(f"{name} must hold numbers, not {shown(value)}")
    return array


class _ViolationFields(NamedTuple):
    constraint: str
    device: str | None
    excess: float


class Violation(_ViolationFields):
    """One broken constraint, by the name that its author gave it. `excess` is relative.

    `wording` replaces the general sentence. It is no field, so results show only those three.
    """

    _wording: str = ""

    def __new__(cls, constraint: str, device: str | None, excess: float, wording: str = "") -> Self:
        violation = super().__new__(cls, constraint, device, excess)
        violation._wording = wording
        return violation

    def __str__(self) -> str:
        whose = "" if self.device is None else f" for device {self.device}"
        amount = f" (by {percent(self.excess)})" if self.excess < math.inf else ""
        return self._wording or f"{self.constraint} is broken{whose}{amount}"


class Evaluation(NamedTuple):
    """An answer's objective and violations, by the model's own expressions.

    Attributes:
        variables: every named variable and the outer scalar; those left out are at their best.
        violations: all that are more than rounding, the worst first.
        is_timed_out: a time limit ended the choice of those variables, so better ones may exist.
    """

    objective: float
    is_maximised: bool
    variables: dict[str, Any]
    violations: list[Violation]
    is_timed_out: bool = False

    @property
    def violation(self) -> float:
        """The largest relative violation."""
        return max((each.excess for each in self.violations), default=0.0)

    def tolerated(self, tolerance: float) -> Violation | None:
        """The worst violation that is within the tolerance."""
        return next((each for each in self.violations if each.excess <= tolerance), None)

    @property
    def cost(self) -> float:
        """The objective with the sign that makes lower better."""
        return -self.objective if self.is_maximised else self.objective
