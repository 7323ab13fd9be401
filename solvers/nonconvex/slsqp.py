"""One call of SciPy's SLSQP, in units in which the program is well scaled at the start."""

import contextlib
import time
import warnings
from typing import Any

import numpy as np
from scipy.linalg import qr
from scipy.optimize import minimize

from ...basics.arrays import Flags, Floats, Ints
from .landscape import Box, Landscape, finite

ACCURACY = 1e-12  # Of the cost, relative.
_ITERATIONS = 50  # It is given one more for each variable.
_ITERATION_LIMIT = 9  # SLSQP's status.
_UNDEFINED = 1e10  # A scaled cost that makes the line search step back.
_TOUCHING = 1e-4  # The scaled distance within which a row or a bound counts as active.


class _OutOfTimeError(Exception):
    pass


class Slsqp:
    """Its variables are the moves of some entries from the start, each in its own unit.

    Attributes:
        has_crawled: whether it ran out of iterations.
    """

    def __init__(
        self, landscape: Landscape, start: Floats, columns: Ints, box: Box, deadline: float
    ) -> None:
        self._landscape, self._start, self._columns = landscape, start, columns
        self._lower, self._upper, self._deadline = box[0][columns], box[1][columns], deadline
        self._unit = np.minimum(landscape.units(start, columns), self._upper - self._lower)
        self._ends = (np.array([self._lower, self._upper]) - start[columns]) / self._unit
        self._roots = np.append(landscape.program.cost, landscape.program.rows)
        self._key, self._values = b"", start
        self._slopes: Floats | None = None
        self.has_crawled = False

    def solved(self, *, is_along_active_rows: bool = False) -> Floats:
        """Where it stopped, whatever the reason.

        Along a curved constraint the line search may refuse every long step (the Maratos effect).
        The remedy `is_along_active_rows` holds those rows as equalities and minimises the
        Lagrangian, which is the same problem there, but needs no penalty.
        """
        origin, program = np.zeros(len(self._columns)), self._landscape.program
        values, slopes = self._at(origin), self._slopes_at(origin)
        floors = np.append(1e-2 * abs(values[0]), 1e-3 * self._landscape.magnitudes(self._values))
        units = np.maximum(np.abs(slopes).max(axis=1), floors)
        units[units == 0] = 1
        values, slopes = values / units, slopes / units[:, None]

        is_row = np.arange(len(units)) > 0  # The first root is the cost.
        is_active = np.append(False, program.is_equality)
        is_active |= is_row & (values > -_TOUCHING) & is_along_active_rows
        is_inequality = (
            is_row & ~is_active & self._landscape.tape.depends_on(self._columns)[self._roots]
        )
        weights = 1.0 * ~is_row
        if is_along_active_rows:
            inside = slopes[:, np.abs(self._ends).min(axis=0) > _TOUCHING]
            weights[is_active] = np.linalg.lstsq(inside[is_active].T, -inside[0])[0]
        weights /= units

        def rows(kind: str, is_chosen: Flags) -> dict[str, Any]:
            return {
                "type": kind,
                "fun": lambda y: -finite(self._at(y)[is_chosen]) / units[is_chosen],
                "jac": lambda y: -self._slopes_at(y)[is_chosen] / units[is_chosen, None],
            }

        def cost(y: Floats) -> float:
            value = weights @ self._at(y)
            return float(value) if np.isfinite(self._values).all() else _UNDEFINED

        kinds = {"eq": _independent(slopes, is_active), "ineq": is_inequality}
        visited = [origin]
        settings: Any = {
            "jac": lambda y: weights @ self._slopes_at(y),
            "bounds": self._ends.T,
            "constraints": [rows(kind, chosen) for kind, chosen in kinds.items() if chosen.any()],
            "callback": lambda y: visited.append(y.copy()),
            "options": {
                "ftol": ACCURACY * max(abs(values[0]), 1e-2),
                "maxiter": _ITERATIONS + len(origin),
            },
        }
        with contextlib.suppress(_OutOfTimeError), warnings.catch_warnings(action="ignore"):
            result = minimize(cost, origin, method="SLSQP", **settings)
            visited.append(result.x)
            self.has_crawled = result.status == _ITERATION_LIMIT
        points, tape = map(self._point, reversed(visited)), self._landscape.tape
        return next((each for each in points if np.isfinite(tape.at(each)).all()), self._start)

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
