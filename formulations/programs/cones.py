"""The cones of a conic program, and the scalings of their rows that leave them unchanged."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from ...scenarios.parameters import Flags, Floats, Ints

SECOND_ORDER, POWER, EXPONENTIAL, SEMIDEFINITE = range(4)


@dataclass(frozen=True, eq=False)
class Cones:
    """Cone k holds `size[k]` consecutive rows of a program, from row `start[k]` on.

    | kind         | rows           | condition                  | rows may be divided by |
    | ------------ | -------------- | -------------------------- | ---------------------- |
    | SECOND_ORDER | t, w...        | t >= norm(w)               | a, a                   |
    | POWER        | u, v, w...     | u^p v^(1-p) >= norm(w)     | a, b, a^p b^(1-p)      |
    | EXPONENTIAL  | x, y, z        | y exp(x / y) <= z          | a, a, b (see below)    |
    | SEMIDEFINITE | X_ij, i <= j   | X is positive semidefinite | sqrt(a_i a_j)          |

    p is the cone's `exponent`; with p = 1/2 it is the rotated second-order cone. After an
    exponential cone is scaled, y ln(a / b) must be added to x.

    The rows whose factors are free (t; u and v; y and z; the diagonal) are called *leading*.
    A leading row is never negative.
    """

    kind: Ints
    start: Ints
    size: Ints
    exponent: Floats

    def __len__(self) -> int:
        return len(self.kind)

    def subset(self, kept: Flags) -> "Cones":
        """Some of the cones."""
        return Cones(self.kind[kept], self.start[kept], self.size[kept], self.exponent[kept])

    @functools.cached_property
    def owner(self) -> Ints:
        """For each of `rows`, the cone that holds it."""
        return np.repeat(np.arange(len(self)), self.size)

    @functools.cached_property
    def position(self) -> Ints:
        """For each of `rows`, its position in its cone."""
        return np.arange(len(self.owner)) - (np.cumsum(self.size) - self.size)[self.owner]

    @functools.cached_property
    def rows(self) -> Ints:
        """All rows that lie in a cone, in order."""
        return self.start[self.owner] + self.position

    @functools.cached_property
    def ties(self) -> tuple[Ints, Ints, Floats]:
        """For each of `rows`, two leading rows and a weight w: its factor is f1^w f2^(1-w)."""
        kind, position = self.kind[self.owner], self.position
        is_power, is_exponential = kind == POWER, kind == EXPONENTIAL
        first = np.where(is_exponential, np.maximum(position, 1), is_power & (position == 1))
        second = np.where(is_power & (position > 1), 1, first)
        for cone in np.flatnonzero(self.kind == SEMIDEFINITE):
            j, i = np.tril_indices(matrix_order(self.size[cone]))
            diagonal = np.flatnonzero(i == j)
            first[self.owner == cone], second[self.owner == cone] = diagonal[i], diagonal[j]
        start = self.start[self.owner]
        return start + first, start + second, np.where(is_power, self.exponent[self.owner], 0.5)

    @functools.cached_property
    def is_leading(self) -> Flags:
        """Which of `rows` are leading."""
        first, second, _ = self.ties
        return np.asarray((first == self.rows) & (second == self.rows))


def matrix_order(entries: int) -> int:
    """The n of a symmetric matrix whose triangle has so many entries, n (n + 1) / 2."""
    return math.isqrt(2 * int(entries))


NO_CONES = Cones(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))
