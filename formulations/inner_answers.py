"""What a user's function returns when the outer scalar is fixed."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..basics.errors import SolverError, shown
from .answers import as_numbers

_LAST_DIGITS = 1e-12  # A function may hand the value back through some arithmetic.


@dataclass(frozen=True)
class InnerReader:
    """Reads an answer to the inner problem as a whole answer.

    Attributes:
        read: reads a whole answer.
        name, value: the outer scalar.
        sole_variable: the variable that a bare array stands for, if there is one.
    """

    read: Callable[[Any, Any], Any]
    name: str
    value: float
    sole_variable: str | None

    def __call__(self, instance: Any, returned: Any) -> Any:
        if returned is None:
            return self.read(instance, None)
        values = getattr(returned, "variables", returned)  # As a `Plan` or a `Solution` has.
        if not isinstance(values, Mapping) and self.sole_variable:
            values = {self.sole_variable: returned}
            if _is_a_whole_plan(returned):
                values = dict(zip((self.name, self.sole_variable), returned, strict=True))
        if not isinstance(values, Mapping) or not values.keys() - {self.name}:
            raise SolverError(
                f"it returned {shown(returned)}, not {self.sole_variable or 'the variables'} at "
                f"the given {self.name}" + ("" if self.sole_variable else ", in a dict by name")
            )
        own = as_numbers(self.name, values.get(self.name, self.value))
        if own.size != 1 or not math.isclose(own.real.item(), self.value, rel_tol=_LAST_DIGITS):
            raise SolverError(
                f"it returned {self.name} = {shown(own.tolist())}, which is fixed at {self.value!r}"
            )
        return self.read(instance, {**values, self.name: self.value})


def _is_a_whole_plan(returned: Any) -> bool:
    """Whether it is a pair such as `(duration_s, relay_s)`, and not an array of two numbers."""
    return (
        isinstance(returned, tuple)
        and len(returned) == 2
        and np.iterable(returned[1])
        and not np.iterable(returned[0])
    )
