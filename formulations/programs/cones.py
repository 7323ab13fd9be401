"""The cones of a conic program, and the scalings of their rows that leave them unchanged."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from ...basics.arrays import Flags, Floats, Ints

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

    @np.errstate(all="ignore")
    def moved_inside(self, slack: Floats) -> Floats:
        """The values of `rows`, changed by a simple rule where they lie outside their cone.

        The result lies in the cones, but is not their nearest point. An entry may be infinite.
        """
        owner, kind, first = self.owner, self.kind, np.cumsum(self.size) - self.size
        point = np.where(self.is_leading, np.maximum(slack, 0), slack)
        a, b = point[first], point[np.minimum(first + 1, len(point) - 1)]

        # The rows w of a second-order or power cone shrink until they fit.
        norm = np.sqrt(np.bincount(owner, np.where(self.is_leading, 0, point) ** 2))
        room = np.where(kind == POWER, a**self.exponent * b ** (1 - self.exponent), a)
        shrinkage = np.where((kind <= POWER) & (norm > room), room / norm, 1)
        point = np.where(self.is_leading, point, point * shrinkage[owner])

        x_rows = first[kind == EXPONENTIAL]
        x, y, z = (point[x_rows + k] for k in range(3))
        point[x_rows] = np.minimum(x, np.where(y > 0, y * np.log(z / y), 0))

        for cone in np.flatnonzero(kind == SEMIDEFINITE):
            own, order = owner == cone, matrix_order(self.size[cone])
            matrix = np.zeros((order, order))
            matrix[np.tril_indices(order)] = point[own] / np.where(self.is_leading[own], 1, 2**0.5)
            point[own & self.is_leading] -= min(np.linalg.eigvalsh(matrix)[0], 0)
        return point

    @np.errstate(all="ignore")
    def normals(self, slack: Floats) -> Floats:
        """For each of `rows`, the gradient n of its cone's condition g(slack) >= 0.

        g is t - norm(w), u^p v^(1-p) - norm(w), or y log(z / y) - x. Each is homogeneous, so
        g = n @ slack. A semidefinite cone, or one with no gradient at the point, has n = 0.
        """
        owner, first = self.owner, np.cumsum(self.size) - self.size
        kind, position, p = self.kind[owner], self.position, self.exponent[owner]
        a, b, c = (slack[np.minimum(first + k, len(slack) - 1)][owner] for k in range(3))
        norm = np.sqrt(np.bincount(owner, np.where(self.is_leading, 0, slack) ** 2))[owner]
        of_power = np.where(position == 0, p, 1 - p) * a**p * b ** (1 - p) / slack
        normal = np.where(self.is_leading, np.where(kind == POWER, of_power, 1), -slack / norm)
        of_exponential = np.select([position == 0, position == 1], [-1, np.log(c / b) - 1], b / c)
        normal = np.where(kind == EXPONENTIAL, of_exponential, normal)
        is_smooth = (np.bincount(owner, ~np.isfinite(normal)) == 0) & (self.kind != SEMIDEFINITE)
        return np.where(is_smooth[owner], normal, 0)


def matrix_order(entries: int) -> int:
    """The n of a symmetric matrix whose triangle has so many entries, n (n + 1) / 2."""
    return math.isqrt(2 * int(entries))


NO_CONES = Cones(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))
