"""Solving a presolved program again and again, each time in units that fit the last answer."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from ...basics.errors import SolverError
from ...formulations.programs.program import Optimum, Program
from .passes import solve_once
from .presolve import Bounds
from .scaling import MAX_COST_RATIO, Scaled, Units, units_at

GAP = 1e-9  # The relative duality gap to aim for: a thousandth of the default tolerance.
GOOD_ERROR = 1e-7  # An answer this accurate is not worth many more passes.
MAX_USABLE_ERROR = 1e-4  # An answer that is further off is a failure, and not only inaccurate.
_MAX_RESIDUAL = 1e-8  # A point that is further outside may not show that the program is feasible.
MAX_SIMPLEX_PASSES, MAX_CONIC_PASSES = 3, 7  # Seven passes can correct a unit by a factor of 1e12.


class DescentRayError(SolverError):
    """The objective falls without end along a checked ray. The program may still be infeasible."""


class Rescaling:
    """The passes over one program.

    Attributes:
        feasible: every answer so far whose point is feasible, however far from optimal.
        closest: the answer with the least error, feasible or not, and the units that gave it.
    """

    def __init__(self, program: Program, bounds: Bounds, deadline: float, gap: float) -> None:
        self.program, self.bounds, self.deadline, self.gap = program, bounds, deadline, gap
        self.feasible: list[Optimum] = []
        self.closest: tuple[Optimum, Units] | None = None

    def until_accurate(
        self, units: Units, is_infeasible: Callable[[], bool] = lambda: False
    ) -> Optimum | Literal["infeasible"] | None:
        """The most accurate feasible answer of several passes, if there is one.

        Args:
            is_infeasible: a further test, for a conic program whose first pass is of no use.

        Raises:
            DescentRayError: the solver's certificate of unboundedness passed its check.
        """
        program, is_conic = self.program, bool(len(self.program.cones))
        if not is_conic:
            # HiGHS can end in "unknown" on free variables, so they get a bound that cannot bind.
            lower = self.bounds.lower - 1e-3 * np.maximum(units.column, np.abs(self.bounds.lower))
            program = replace(program, lower=np.maximum(program.lower, lower))
        scaled = first = Scaled(program, units)
        best: Optimum | None = None
        zero: Optimum | None = None
        for turn in range(MAX_CONIC_PASSES if is_conic else MAX_SIMPLEX_PASSES):
            status, found, residual = solve_once(scaled, first.units, turn, self.deadline, self.gap)
            if status == "unbounded":
                raise DescentRayError("the objective has no minimum, if the model is feasible")
            if status == "infeasible" and best is None:
                return "infeasible"
            is_useless = found is None or found.error > MAX_USABLE_ERROR
            if is_conic and not turn and is_useless and is_infeasible():
                return "infeasible"
            if found is None:
                largest = np.abs(program.cost * scaled.units.column).max(initial=0)
                unit = (largest + abs(program.constant)) / MAX_COST_RATIO ** (turn % 2)
                scaled = Scaled(program, scaled.units._replace(objective=unit))
                continue

            is_feasible = self.note(found, residual, scaled.units)
            if is_conic and may_be_zero(found):
                # More passes either bring it closer to 0, or show that it is only small.
                zero = _closer_to_zero(zero, found) if found.error <= GOOD_ERROR else zero
            elif is_feasible and (best is None or found.error < best.error):
                best = found
            if best and (best.error <= self.gap or (best.error <= GOOD_ERROR and turn > 1)):
                return best
            scaled = Scaled(program, units_at(program, found.values, scaled.units))
        return best if best and best.error <= MAX_USABLE_ERROR else zero or best

    def note(self, found: Optimum, residual: float, units: Units) -> bool:
        """Record a checked answer. Returns whether its point is feasible."""
        if self.closest is None or found.error < self.closest[0].error:
            self.closest = found, units
        # With a constant objective, feasibility is all that the answer says.
        if is_feasible := residual <= (_MAX_RESIDUAL if self.program.cost.any() else GAP):
            self.feasible.append(found)
        return is_feasible


def may_be_zero(optimum: Optimum) -> bool:
    """Whether the objective is too close to 0 for its gap to tell the two apart."""
    return abs(optimum.objective) < 2 * (optimum.objective - optimum.bound)


def _closer_to_zero(earlier: Optimum | None, found: Optimum) -> Optimum:
    """The closer answer, with the wider gap and scale of the two."""
    if earlier is None:
        return found
    if abs(earlier.objective) <= abs(found.objective):
        return earlier
    return found._replace(
        bound=min(found.bound, earlier.bound), scale=max(found.scale, earlier.scale)
    )
