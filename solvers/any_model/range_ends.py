"""Noticing that a search range which the user guessed is too short."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...basics.errors import InputError, SolverError
from ...formulations.reading.formulation import Formulation
from .inner_problem import Sample, sample_at
from .sampling import Sampling

_STEP_BEYOND = 0.01  # A share of the end's value, or of the range if that is less.
_SAME_COST = 1e-7


def short_range_warning(formulation: Formulation, sampling: Sampling, best: Sample) -> str | None:
    """A warning if the best value is a guessed end of the range, and the model improves beyond it.

    An end is a real limit, and no guess, if it is 0, if the range is that of a share (0 to 1), or
    if it is one of the numbers in the data or the parameters, such as a deadline.
    """
    low, high = formulation.rules.search_range()
    if (low, high) == (0, 1) or low == high:
        return None
    ends = ("lower", low, -1, sampling.samples[0]), ("upper", high, 1, sampling.samples[-1])
    for side, end, direction, sample in ends:
        if end == 0 or best.relative(sample.cost - best.cost) > _SAME_COST:
            continue
        if _holds([formulation.instance, formulation.model.parameters], end):
            continue
        beyond = end + direction * _STEP_BEYOND * min(abs(end), high - low)
        saving = min(best.cost, sample.cost) - _cost_at(formulation, beyond, sampling.deadline)
        if best.relative(saving) > _SAME_COST:
            return (
                f"The best {formulation.model.outer_scalar} is {end:.6g}, the {side} end of the "
                "search range, and the objective improves beyond it. Widen `search_range`. If that "
                "end is a real limit, put it in the data."
            )
    return None


def _cost_at(formulation: Formulation, scalar: float, deadline: float) -> float:
    try:
        return sample_at(formulation, scalar, deadline).cost
    except (InputError, SolverError):  # A model need not make sense outside its range.
        return math.inf


def _holds(data: Any, number: float) -> bool:
    if isinstance(data, Mapping):
        return _holds(list(data.values()), number)
    if isinstance(data, list | tuple):
        return any(_holds(each, number) for each in data)
    array = np.asarray(data)
    return array.dtype.kind in "iuf" and bool(np.any(array == number))
