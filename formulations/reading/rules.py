"""What a kind of problem adds to its models: the variables that it needs, and its outer scalar."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ...basics.arrays import Floats
from ...basics.errors import shown
from ..answers import Violation
from .built import BuiltModel, Members, Variable
from .errors import MisstatedError

# Calls one of the model's optional functions, and passes its result through a check. It returns
# None if the model lacks that function.
Ask = Callable[[str, Callable[[Any], Any]], Any]


class Rules(ABC):
    """The rules for one instance. The engine asks them whatever the model does not say.

    Attributes:
        optional_functions: what a model's file may define, besides the model itself.
        scalar_name: the outer scalar's name, unless the model's own arguments decide it.
        answer_noun: what messages call an answer.
        narrowing_advice: how the user can narrow the search over the outer scalar.
        is_always_minimised: whether a model may not maximise.
        share_variable: a variable whose entries are parts of the outer scalar, if there is one.
        members: the names of the things that the variables are indexed by, if they have any.
    """

    optional_functions: tuple[str, ...]
    scalar_name: str | None = None
    answer_noun = "answer"
    narrowing_advice: str
    is_always_minimised = False
    share_variable: str | None = None
    members = Members()

    def __init__(self, instance: Any, ask: Ask) -> None:
        self._instance, self._ask = instance, ask

    @staticmethod
    def parameter_value(name: str, value: Any, instance: Any) -> Any:
        """A parameter's value, as the model's functions are given it."""
        return np.array(value) if np.ndim(value) else value

    @staticmethod
    def trial_instance(size: int) -> Any:
        """An instance on which a model that is a lone function can be tried."""
        return {}

    def scalar_argument(self, scalar: float) -> float:
        """The outer scalar, as the model's functions are given it."""
        return scalar

    @abstractmethod
    def named_variables(self, built: BuiltModel, scalar_name: str | None) -> dict[str, Variable]:
        """The variables that an answer can name. It refuses a model that lacks those it needs."""

    def idle_members(self) -> Sequence[str]:
        """The members whose variables can only be 0, so that their coefficients may be NaN."""
        return ()

    @abstractmethod
    def search_range(self) -> tuple[float, float]:
        """The lowest and the highest value of the outer scalar."""

    def listed_values(self) -> Floats | None:
        """The only values that the outer scalar may take, in order; None if it may take any."""
        return None

    def usual_range(self) -> tuple[float, float] | None:
        """For a search range that starts at an open 0: the positive values to sample first."""
        return None

    def likely_breakpoints(self) -> Floats:
        """The values at which the objective may jump, or the feasible range may end."""
        return np.empty(0)

    def range_violations(self, name: str, scalar: float) -> list[Violation]:
        """How far a value of the outer scalar `name` is from those that are allowed."""
        excess = self._distance_from_range(scalar)
        return [Violation(f"search range of {name}", None, excess)] if excess > 0 else []

    def as_reported(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Those of a search's values that make up its answer."""
        return dict(values)

    def _distance_from_range(self, scalar: float) -> float:
        low, high = self.search_range()
        nearest = min(max(scalar, low), high)
        return abs(scalar - nearest) / (abs(nearest) or high - low or 1)


class OwnDataRules(Rules):
    """A model with its own data names its variables freely, and states its own search range."""

    optional_functions = ("random_data", "search_range", "is_valid")
    narrowing_advice = "narrow `search_range`"

    def scalar_argument(self, scalar: float) -> float:
        return np.float64(scalar)  # At an end of the range, 1 / 0 must be infinite and no error.

    def named_variables(self, built: BuiltModel, scalar_name: str | None) -> dict[str, Variable]:
        for name, uses in Counter(each.name for each in built.variables if each.name).items():
            if uses > 1:
                raise MisstatedError(
                    f"it has {uses} variables named {name}; give each its own name"
                )
        named = {each.name: each for each in built.variables if each.name}
        if scalar_name in named:
            raise MisstatedError(f"{scalar_name} names a variable and the outer scalar")
        if not named and not scalar_name:
            raise MisstatedError(
                "none of its variables has a name, so it has no answer to give. Name them, as in "
                'cp.Variable(n, name="power_w")'
            )
        return named

    def search_range(self) -> tuple[float, float]:
        low, high = self._ask("search_range", _checked_range)
        return low, high


def _checked_range(given: Any) -> tuple[float, float]:
    ends = np.asarray(given)
    if ends.dtype.kind not in "iuf" or ends.shape != (2,) or not np.isfinite(ends).all():
        raise MisstatedError(f"it must return two finite numbers, not {shown(given)}")
    low, high = map(float, ends)
    if low > high:
        raise MisstatedError(f"the search range from {low:.6g} to {high:.6g} is empty")
    return low, high
