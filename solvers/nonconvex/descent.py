"""From one point to a local optimum that is feasible to rounding."""

import contextlib
import time
import warnings
from typing import Any

import numpy as np
from scipy.linalg import qr
from scipy.optimize import minimize

from ...basics.arrays import Flags, Floats, Ints
from ...formulations.reading.nonlinear.program import NonlinearProgram
from .landscape import Candidate, Landscape, finite
from .rewriting import with_epigraphs

Box = tuple[Floats, Floats]

_MAX_ROUNDS, _ITERATIONS_PER_ROUND = 8, 60
_ACCURACY = 1e-12  # Of the cost, relative.
_MAX_NEWTON_STEPS = 12
_UNDEFINED = 1e10  # A scaled cost that makes the line search step back.
_NEGLIGIBLE = 1e-10  # In an entry's unit, a distance from its bound that is only noise.


class _OutOfTimeError(Exception):
    pass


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
        for _ in range(_MAX_ROUNDS if len(own_columns) and best.cost < np.inf else 0):
            round_ = _Round(self.smooth, self.lifted(last.point), columns, (lower, upper), deadline)
            before, last = last, self._finished(round_.solved()[:count], own_columns, own_box)
            best = min(best, last, key=Candidate.rank)
            is_settled = abs(last.cost - before.cost) <= 100 * _ACCURACY * abs(before.cost)
            is_stuck = before.violation > 0 and last.violation > 0.9 * before.violation
            if is_settled or is_stuck or last.cost == np.inf or time.monotonic() > deadline:
                break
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
        is_as_good = tidy.rank() <= (plain.violation, plain.cost + _ACCURACY * abs(plain.cost))
        return tidy if is_as_good else plain


class _Round:
    """One call of SLSQP. Its variables are the moves from the start, each in its own unit."""

    def __init__(
        self, landscape: Landscape, start: Floats, columns: Ints, box: Box, deadline: float
    ) -> None:
        self._landscape, self._start, self._columns = landscape, start, columns
        self._lower, self._upper, self._deadline = box[0][columns], box[1][columns], deadline
        self._unit = np.minimum(landscape.units(start, columns), self._upper - self._lower)
        self._roots = np.append(landscape.program.cost, landscape.program.rows)
        self._key, self._values = b"", start
        self._slopes: Floats | None = None

    def solved(self) -> Floats:
        """Where SLSQP stopped, whatever the reason."""
        origin, program = np.zeros(len(self._columns)), self._landscape.program
        cost, slopes = abs(self._at(origin)[0]), self._slopes_at(origin)
        steepest = np.abs(slopes).max(axis=1)
        cost_unit = max(steepest[0], 1e-2 * cost) or 1.0
        row_units = np.maximum(steepest[1:], 1e-3 * self._landscape.magnitudes(self._values))
        row_units = np.where(row_units > 0, row_units, 1.0)

        def rows(kind: str, is_chosen: Flags) -> dict[str, Any]:
            places, units = np.flatnonzero(is_chosen) + 1, -row_units[is_chosen]
            return {
                "type": kind,
                "fun": lambda y: finite(self._at(y)[places]) / units,
                "jac": lambda y: self._slopes_at(y)[places] / units[:, None],
            }

        def scaled_cost(y: Floats) -> float:
            cost = self._at(y)[0] / cost_unit
            return float(cost) if np.isfinite(self._values).all() else _UNDEFINED

        is_independent = _independent(slopes[1:] / row_units[:, None], program.is_equality)
        can_change = self._landscape.tape.depends_on(self._columns)[program.rows]
        kinds = {"eq": is_independent, "ineq": ~program.is_equality & can_change}
        here, visited = self._start[self._columns], [origin]
        ends = (self._lower - here) / self._unit, (self._upper - here) / self._unit
        solve: Any = minimize
        with contextlib.suppress(_OutOfTimeError), warnings.catch_warnings(action="ignore"):
            result = solve(
                scaled_cost,
                origin,
                jac=lambda y: self._slopes_at(y)[0] / cost_unit,
                method="SLSQP",
                bounds=np.column_stack(ends),
                constraints=[rows(kind, chosen) for kind, chosen in kinds.items() if chosen.any()],
                callback=lambda y: visited.append(y.copy()),
                options={
                    "ftol": _ACCURACY * max(cost / cost_unit, 1e-2),
                    "maxiter": _ITERATIONS_PER_ROUND + len(origin),
                },
            )
            visited.append(result.x)
        points = map(self._point, reversed(visited))
        return next(
            (x for x in points if np.isfinite(self._landscape.tape.at(x)).all()), self._start
        )

    def _point(self, move: Floats) -> Floats:
        point = self._start.copy()
        point[self._columns] = (point[self._columns] + move * self._unit).clip(
            self._lower, self._upper
        )
        return point

    def _at(self, move: Floats) -> Floats:
        if (key := move.tobytes()) != self._key:
            if self._key and time.monotonic() > self._deadline:
                raise _OutOfTimeError
            self._key, self._slopes = key, None
            self._values = self._landscape.tape.at(self._point(move))
        return np.asarray(self._values[self._roots])

    def _slopes_at(self, move: Floats) -> Floats:
        self._at(move)
        if self._slopes is None:
            tape = self._landscape.tape
            slopes = tape.derivatives(self._values, self._columns)[self._roots]
            if not np.isfinite(slopes).all():  # As for a root at zero. Just inside, it is finite.
                is_at_top = self._point(move)[self._columns] >= self._upper
                inside = tape.at(self._point(move + np.where(is_at_top, -1e-8, 1e-8)))
                slopes = finite(tape.derivatives(inside, self._columns)[self._roots])
            self._slopes = slopes * self._unit
        return self._slopes


def _independent(slopes: Floats, is_equality: Flags) -> Flags:
    """Equalities whose gradients are linearly independent, since SLSQP fails on any others."""
    is_chosen, places = np.zeros_like(is_equality), np.flatnonzero(is_equality)
    if len(places):
        triangle, order = qr(slopes[places].T, mode="r", pivoting=True)
        is_chosen[places[order[: np.sum(np.abs(np.diag(triangle)) > 1e-9)]]] = True
    return is_chosen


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
