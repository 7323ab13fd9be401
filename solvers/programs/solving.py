"""Solving any program, with a checked optimum or a checked infeasibility as the result."""

import contextlib
import math

from ...basics.arrays import Floats
from ...basics.errors import SolverError
from ...formulations.programs.program import Infeasibility, Optimum, Program
from .continuous import solve_continuous
from .feasibility import solve_or_refute
from .integers import solve_mixed_integer


def solve(
    program: Program, deadline: float = math.inf, weights: Floats | None = None
) -> Optimum | Infeasibility:
    """The optimum, or how far the program is from feasible.

    Args:
        deadline: when to stop, by `time.monotonic`.
        weights: the cost of violating each row; by default its `elastic_weights`.

    Raises:
        SolverError: no answer passed the checks.
        TimeLimitError: there was no answer by the deadline.
        UnboundedError: the objective has no minimum.
    """
    method = solve_mixed_integer if program.is_integer.any() else solve_continuous
    return solve_or_refute(method, program, deadline, weights=weights)


def best_effort(program: Program, deadline: float, weights: Floats) -> tuple[Floats | None, bool]:
    """The optimum or, if there is none, the best of the points that violate the rows least.

    The flag says whether the deadline came first.
    """
    found, nearest = solve(program, deadline, weights), None
    for _ in range(2):  # The linear rows are relaxed first, and then the cones if need be.
        if isinstance(found, Infeasibility) and found.relaxed is not None:
            nearest = found.nearest
            with contextlib.suppress(SolverError):
                found = solve(found.relaxed, deadline, weights)
    return (found.values, found.is_timed_out) if isinstance(found, Optimum) else (nearest, False)
