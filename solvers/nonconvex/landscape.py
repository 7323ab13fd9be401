"""A program's cost, violations and natural units at any point."""

import math
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Floats, Ints
from ...formulations.reading.nonlinear.program import NonlinearProgram
from .tape import Tape, weights_of

Box = tuple[Floats, Floats]  # The lowest and the highest value of each entry.

# An excess is rounding below these shares of a row's sensitivity and of its terms. Both are well
# inside what the evaluation of an answer allows, so that it agrees.
_SHARE_OF_SENSITIVITY, _SHARE_OF_TERMS = 1e-12, 2e-15
_MAX_VALUES_AT_ONCE = 2_000_000


class Candidate(NamedTuple):
    """A point, whose violation is 0 if it is feasible to rounding. A lower `rank` is better."""

    violation: float
    cost: float
    point: Floats

    @property
    def is_feasible(self) -> bool:
        return self.violation == 0

    def rank(self) -> tuple[float, float]:
        return self.violation, self.cost


class Landscape:
    """What the searches ask about a program. None of it depends on the model's units."""

    def __init__(self, program: NonlinearProgram) -> None:
        self.program, self.tape = program, Tape(program.nodes)
        nodes, rows = program.nodes, program.rows.tolist()
        self._weights = abs(weights_of(nodes, rows))
        self._constants = np.array(
            [abs(nodes[k].number) if nodes[k].operation == "sum" else 0.0 for k in rows]
        )
        self.is_free = program.is_used & (program.lower < program.upper)
        self.continuous = np.flatnonzero(self.is_free & ~program.is_integer)
        # Functions with a pole or a branch point at zero change on the scale of their argument.
        self._singular = [
            node.arguments[-1]
            for node in nodes
            if node.operation in ("log", "xlogy")
            or (node.operation == "power" and (node.number < 0 or node.number % 1))
        ]

    def excess(self, values: Floats) -> Floats:
        """By how much each row is broken, given the nodes' values at one point or at many."""
        rows = values[self.program.rows].T
        return np.where(self.program.is_equality, np.abs(rows), np.maximum(rows, 0)).T

    def magnitudes(self, values: Floats) -> Floats:
        """The sum of the absolute values of each row's terms."""
        return np.asarray((self._weights @ np.abs(values)).T + self._constants).T

    def surveyed(self, points: Floats) -> tuple[Floats, Floats]:
        """The violation and the cost of each column. Both are infinite where it is undefined."""
        batches = math.ceil(points.shape[1] * len(self.program.nodes) / _MAX_VALUES_AT_ONCE)
        results = []
        for batch in np.array_split(points, max(batches, 1), axis=1):
            values = self.tape.values(batch)
            excess = self.excess(values)
            relative = np.where(excess == 0, 0, excess / self.magnitudes(values))
            pair = np.array([relative.sum(axis=0), values[self.program.cost]])
            results.append(np.where(np.isfinite(values).all(axis=0), pair, np.inf))
        violations, costs = np.hstack(results)
        return violations, costs

    def candidate(self, point: Floats) -> Candidate:
        """A point within the bounds, with its cost and violation."""
        values = self.tape.at(point)
        if not np.isfinite(values).all():
            return Candidate(math.inf, math.inf, point)
        excess, magnitudes = self.excess(values), self.magnitudes(values)
        is_broken = excess > _SHARE_OF_TERMS * magnitudes
        if is_broken.any():
            slopes = finite(self.tape.derivatives(values, self.continuous)[self.program.rows])
            sensitivity = np.abs(slopes) @ np.abs(point[self.continuous])
            is_broken &= excess > _SHARE_OF_SENSITIVITY * sensitivity
        violation = (excess / magnitudes)[is_broken].sum()
        return Candidate(float(violation), float(values[self.program.cost]), point)

    def condition(self, point: Floats) -> float:
        """The relative change in the cost for a relative change in the point; 0 at a cost of 0."""
        values, cost = self.tape.at(point), self.program.cost
        slopes = finite(self.tape.derivatives(values, self.continuous)[cost])
        change = np.abs(slopes) @ np.abs(point[self.continuous])
        return float(change / abs(values[cost])) if values[cost] else 0.0

    def sizes(self, point: Floats) -> Floats:
        """For each entry, the largest magnitude in its variable, or else its bounds' width."""
        owner, width = self.program.owner, self.program.upper - self.program.lower
        largest = np.zeros(owner.max(initial=0) + 1)
        np.maximum.at(largest, owner, np.abs(point))
        fallback = np.where(np.isfinite(width) & (width > 0), width, 1.0)
        return np.where(largest[owner] > 0, largest[owner], fallback)

    def reaches(self, point: Floats, columns: Ints) -> Floats:
        """How far each of some entries can move before the model looks different.

        That is its variable's size, or the move that would double the argument of a logarithm, a
        root or a divisor, if that is less. For a power of 0 it is the power that equals the noise.
        """
        values = self.tape.at(point)
        slopes = self.tape.derivatives(values, columns)[self._singular]
        moves = np.abs(values[self._singular, None] / slopes)
        least = np.where(moves > 0, moves, np.inf).min(axis=0, initial=np.inf)
        return np.asarray(np.minimum(least, self.sizes(point)[columns]))

    def units(self, point: Floats, columns: Ints) -> Floats:
        """A unit for each of some entries, in which the model is well scaled near the point."""
        return np.maximum(np.abs(point[columns]), self.reaches(point, columns))


def finite(array: Floats) -> Floats:
    """The array with zeros for its infinities and NaN."""
    return np.where(np.isfinite(array), array, 0.0)
