"""From one point to a local optimum that is feasible to rounding."""

import time

import numpy as np

from ...basics.arrays import Floats, Ints
from ...formulations.reading.nonlinear.program import NonlinearProgram
from .landscape import Box, Candidate, Landscape, finite
from .rewriting import with_epigraphs
from .slsqp import ACCURACY, Slsqp

_MAX_ROUNDS = 8
_MAX_NEWTON_STEPS = 12
_NEGLIGIBLE = 1e-10  # As a share of a variable's size, a distance from a bound that is only noise.


class Descent:
    """SLSQP in units of the present point, repeated until it gains no more.

    Attributes:
        landscape: that of the program.
        smooth: that of the program with epigraphs, on which SLSQP works.
    """

    def __init__(self, program: NonlinearProgram) -> None:
        self.landscape = Landscape(program)
        smooth, self._lifted = with_epigraphs(program)
        self.smooth = Landscape(smooth) if len(self._lifted) else self.landscape

    def lifted(self, point: Floats) -> Floats:
        """A point of the smooth program, whose added variables equal what they stand for."""
        if not len(self._lifted):
            return point
        return np.append(point, self.landscape.tape.at(point)[self._lifted])

    def descend(
        self, start: Floats, deadline: float, box: Box | None = None, *, is_relaxed: bool = False
    ) -> Candidate:
        """The best point on the way down. Integers keep their values, unless it `is_relaxed`."""
        program, count = self.smooth.program, len(start)
        lower, upper = program.lower.copy(), program.upper.copy()
        if box:
            lower[:count], upper[:count] = box
        is_moving = self.smooth.is_free & (lower < upper) & (is_relaxed | ~program.is_integer)
        columns = np.flatnonzero(is_moving)
        own_columns, own_box = columns[columns < count], (lower[:count], upper[:count])

        best = last = self.landscape.candidate(start)
        is_crawling = False
        for _ in range(_MAX_ROUNDS if len(own_columns) and best.cost < np.inf else 0):
            slsqp = Slsqp(self.smooth, self.lifted(last.point), columns, (lower, upper), deadline)
            reached = slsqp.solved(is_along_active_rows=is_crawling)[:count]
            before, last = last, self._finished(reached, own_columns, own_box)
            best = min(best, last, key=Candidate.rank)
            is_settled = abs(last.cost - before.cost) <= 100 * ACCURACY * abs(before.cost)
            is_stuck = last.cost == np.inf or last.violation > 0.9 * before.violation > 0
            if (is_settled and not is_crawling) or is_stuck or time.monotonic() > deadline:
                break
            is_crawling = slsqp.has_crawled and last.is_feasible and not is_crawling
        return best

    def repaired(self, point: Floats) -> Candidate:
        """A nearby point that is feasible to rounding, if this one is almost feasible."""
        program = self.landscape.program
        return self._finished(point, self.landscape.continuous, (program.lower, program.upper))

    def _finished(self, point: Floats, columns: Ints, box: Box) -> Candidate:
        """The point projected on the constraints, and put on the bounds that it all but touches."""
        landscape, snapped = self.landscape, point.copy()
        noise = _NEGLIGIBLE * landscape.sizes(point)
        for bound in box:
            snapped = np.where(np.abs(point - bound) <= noise, bound, snapped)
        plain = landscape.candidate(_projected(landscape, point, columns, box))
        if np.array_equal(snapped, point):
            return plain
        tidy = landscape.candidate(_projected(landscape, snapped, columns, box))
        is_as_good = tidy.rank() <= (plain.violation, plain.cost + ACCURACY * abs(plain.cost))
        return tidy if is_as_good else plain


def _projected(landscape: Landscape, point: Floats, columns: Ints, box: Box) -> Floats:
    """Newton's method on the broken rows, by the shortest steps that stay within the bounds."""
    program, point = landscape.program, point.copy()
    is_active, lower, upper = program.is_equality.copy(), box[0][columns], box[1][columns]
    for _ in range(_MAX_NEWTON_STEPS if len(columns) else 0):
        values = landscape.tape.at(point)
        is_broken = landscape.excess(values) > 1e-15 * landscape.magnitudes(values)
        if not (is_broken.any() and np.isfinite(values).all()):
            break
        is_active |= is_broken
        rows, here, unit = program.rows[is_active], point[columns], landscape.units(point, columns)
        slopes = finite(landscape.tape.derivatives(values, columns)[rows]) * unit
        norms = np.abs(slopes).max(axis=1).clip(min=1e-300)
        slopes, wanted = slopes / norms[:, None], np.where(slopes.any(axis=1), -values[rows], 0)
        is_held = np.zeros(len(columns), dtype=bool)
        for _ in columns:
            step = np.linalg.lstsq(slopes * ~is_held, finite(wanted / norms), rcond=1e-10)[0]
            is_blocked = ~is_held & np.where(step < 0, here <= lower, (here >= upper) & (step > 0))
            if not is_blocked.any():
                break
            is_held |= is_blocked
        point[columns] = (here + step * ~is_held * unit).clip(lower, upper)
        if np.abs(step).max() < 1e-15 and np.all(np.abs(step * unit) <= 1e-15 * np.abs(here)):
            break
    return point
