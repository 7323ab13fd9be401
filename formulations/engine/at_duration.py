"""A model's best plan at one duration, or how far it is from having one."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...basics.errors import SolverError
from ...scenarios.parameters import Floats
from ...scenarios.scenario import Scenario
from ..programs.infeasibility import blame_per_unit, least_violating, relative_excess
from ..programs.scaling import extent_of
from ..programs.solving import UnboundedError, optimum, optimum_if_found
from .model import Model, fault, statement_at


class Point(NamedTuple):
    """One duration. Without a plan, `cost` is infinite and `shortfall` above zero.

    Attributes:
        pattern: differs between two durations if the model switched something in between. It is
            None where the numbers overflow.
    """

    cost: float = math.inf
    shortfall: float = math.inf
    pattern: int | None = None
    relay_s: Floats | None = None


@contextlib.contextmanager
def bounded(model: Model, language: str, duration_s: float) -> Iterator[None]:
    """Report an unbounded program as the model's fault."""
    try:
        yield
    except UnboundedError:
        cause = f"it is unbounded at duration_s = {duration_s:.6g}: is a sign or a limit missing?"
        raise fault(model, language, cause) from None


@np.errstate(all="ignore")
def best_at(
    model: Model,
    language: str,
    scenario: Scenario,
    duration_s: float,
    relay_range_s: tuple[Floats, Floats] | None = None,
) -> Point:
    """Build the model once, and solve it. `relay_range_s` confines each relay time.

    Raises:
        SolverError: the solver gave no answer that passed the check.
    """
    stated = statement_at(model, language, scenario, duration_s)
    if stated is None:
        return Point()
    program = stated.program
    if relay_range_s:
        lower, upper = program.lower.copy(), program.upper.copy()
        np.maximum.at(lower, stated.relay, relay_range_s[0])
        np.minimum.at(upper, stated.relay, relay_range_s[1])
        program = replace(program, lower=lower, upper=upper)
    extent = extent_of(program)
    pattern = hash((extent.is_off.tobytes(), len(program.row_lower)))
    if crossed := float(np.maximum(program.lower - program.upper, 0).sum()):
        return Point(shortfall=crossed, pattern=pattern)

    with bounded(model, language, duration_s):
        values = optimum_if_found(program, extent)
        if values is None:
            blame = blame_per_unit(program, extent.unit)
            nearest = least_violating(program, extent.unit, blame)
            if nearest is None:
                return Point(pattern=pattern)
            if relative_excess(program, nearest, extent.unit).any():
                return Point(shortfall=float(blame @ program.overshoot(nearest)), pattern=pattern)
            program = program.widened(nearest)
            if (values := optimum(program, extent_of(program))) is None:
                raise SolverError("the solver calls the model infeasible, though a solution exists")
    cost = program.cost_of(values)
    return Point(cost, 0.0, pattern, values[stated.relay]) if math.isfinite(cost) else Point()
