"""The inner problem, which is what remains of a problem when its outer scalar is fixed."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

from ...basics.arrays import Floats
from ...solvers.solver import Solver
from .instances import Instance


class Span(NamedTuple):
    """The values of the outer scalar that are worth a test.

    Attributes:
        thresholds: where the inner problem may change abruptly.
        listed: the only values that are allowed, if not all are.
        likely_high: where the feasible values probably end, if that is before `high`.
    """

    low: float
    high: float
    thresholds: Floats
    listed: Floats | None = None
    likely_high: float | None = None


class InnerProblem(ABC):
    """What a problem with an outer scalar provides, so that it can be compared at one value.

    Attributes:
        name: the outer scalar's.
        main_variable: what a bare array stands for, even if the problem has other variables.
    """

    name: str
    main_variable: str | None = None

    @property
    @abstractmethod
    def solvers(self) -> Mapping[str, Solver]:
        """By name, the reference first. Each takes the instance and the value."""

    @abstractmethod
    def span(self, instance: Instance) -> Span:
        """Where random values are drawn."""

    @abstractmethod
    def refusal(self, instance: Instance, value: float) -> str | None:
        """Why the value is out of range, if it is."""
