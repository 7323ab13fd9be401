"""Solving a model at one value of its outer scalar."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...basics.arrays import Floats
from ...formulations.programs.program import Infeasibility, Optimum, Program
from ...formulations.reading.errors import UndefinedError
from ...formulations.reading.formulation import Build, Formulation
from ..programs.continuous import solve_if_possible
from ..programs.integers import continuous_relaxation
from ..programs.presolve import implied_bounds
from ..programs.rescaling import GAP
from ..programs.solving import solve
from .big_constants import hold_forced_integers, with_exact_limits

Box = tuple[Mapping[str, Any], Mapping[str, Any]]  # Lower and upper limits on named variables.


class Sample(NamedTuple):
    """What one solve showed. `cost` is the objective with the sign that makes lower better.

    Attributes:
        infeasibility: above zero exactly if there is no solution, and `cost` is infinite.
        pattern: differs between two samples if the model switched a variable on or off.
        integers: the values of the integer variables, if there are any.
        relaxed_cost: a lower bound from the continuous relaxation; `cost` if there are no integers.
        error, scale: those of its `Optimum`.
        undefined: why the model has no meaning here, if it has none.
        build, optimum: the solution itself, which a search keeps only for its best samples.
    """

    cost: float = math.inf
    infeasibility: float = math.inf
    pattern: int | None = None
    integers: bytes | None = None
    relaxed_cost: float = math.inf
    error: float = 0.0
    is_timed_out: bool = False
    undefined: str | None = None
    build: Build | None = None
    optimum: Optimum | None = None
    scale: float = 0.0

    def relative(self, difference: Any) -> Any:
        """A difference between two costs, in the terms of `error`."""
        return difference / (max(self.scale, abs(self.cost)) or 1e-300)


@np.errstate(all="ignore")
def sample_at(
    formulation: Formulation,
    scalar: float | None,
    deadline: float = math.inf,
    box: Box | None = None,
    cutoff: float = math.inf,
    neighbours: Iterable[Sample] = (),
) -> Sample:
    """Build the model once, and solve it.

    Args:
        cutoff: with integers, the cost to beat. If even the continuous relaxation is above it,
            the integer program is not solved, and the sample has the relaxation's cost.
        neighbours: samples whose integers are kept if they are as good, so that a tie between
            integer solutions does not look like a jump.

    Raises:
        SolverError: the solver gave no answer that passed the checks.
    """
    try:
        build = formulation.build(scalar)
        hold_forced_integers(build)
        program = _confined(build, box) if box else build.form.program
    except UndefinedError as error:
        return Sample(undefined=str(error))
    bounds = implied_bounds(program)
    pattern = hash(((bounds.upper == 0).tobytes(), len(program.offset)))

    with formulation.solving(scalar):
        if not program.is_integer.any():
            return _sample(build, solve(program, deadline), pattern)
        if scalar is None:
            found = solve(program, deadline)
            if isinstance(found, Optimum) and not box:
                found = with_exact_limits(build, found)
            return _sample(build, found, pattern)
        relaxed = _sample(build, solve(continuous_relaxation(program), deadline), pattern)
        if relaxed.cost >= cutoff:
            return relaxed._replace(integers=b"", build=None, optimum=None)
        found = solve(program, deadline)
        if isinstance(found, Optimum):
            found = _preferring(neighbours, program, found)
    values = found.values if isinstance(found, Optimum) else found.nearest
    integers = b"" if values is None else _integers_of(program, values)
    if isinstance(found, Optimum) and not box:
        found = with_exact_limits(build, found)
    return _sample(build, found, pattern)._replace(integers=integers, relaxed_cost=relaxed.cost)


def _sample(build: Build, found: Optimum | Infeasibility, pattern: int) -> Sample:
    if isinstance(found, Infeasibility):
        return Sample(infeasibility=found.amount, pattern=pattern)
    if not math.isfinite(cost := found.objective):
        return Sample(undefined="its objective overflows")
    sample = Sample(cost, 0.0, pattern, relaxed_cost=cost, build=build, optimum=found)
    return sample._replace(error=found.error, scale=found.scale, is_timed_out=found.is_timed_out)


def _integers_of(program: Program, values: Floats) -> bytes:
    return (values[program.is_integer].round() + 0.0).tobytes()


def _preferring(neighbours: Iterable[Sample], program: Program, found: Optimum) -> Optimum:
    own = _integers_of(program, found.values)
    others = [each.integers for each in neighbours if each.integers and each.cost < math.inf]
    for integers in [] if own in others else others:
        if len(integers) == len(own):
            values = np.zeros(len(program.cost))
            values[program.is_integer] = np.frombuffer(integers)
            if np.all(((values >= program.lower) & (values <= program.upper))[program.is_integer]):
                held = solve_if_possible(program.with_fixed(program.is_integer, values))
                if held and held.objective <= found.objective + GAP * found.scale:
                    return found._replace(values=held.values, duals=held.duals)
    return found


def _confined(build: Build, box: Box) -> Program:
    program = build.form.program
    lower, upper = program.lower.copy(), program.upper.copy()
    for name in box[0].keys() & build.named.keys():
        columns = build.named[name].columns
        lower[columns] = np.maximum(lower[columns], np.reshape(box[0][name], columns.shape))
        upper[columns] = np.minimum(upper[columns], np.reshape(box[1][name], columns.shape))
    return replace(program, lower=lower, upper=upper)
