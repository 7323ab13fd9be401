"""The entries of constraints that a point breaks by more than the rounding of their terms."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ....basics.arrays import Flags, Ints
from ..built import Label
from .rule import TERM_ROUNDING
from .sides import OBJECTIVE, Sides


class _Entries(NamedTuple):
    """Some entries of one constraint.

    A matrix D that must be negative semidefinite stands for the constraints v' D v <= 0, and
    `directions` has the v of each entry.
    """

    places: Ints
    directions: Any = None

    def of(self, array: Any) -> Any:
        if self.directions is None:
            return array[self.places]
        v = self.directions
        return np.einsum("ki,kij,kj->k", v.conj(), array[self.places], v).real

    def absolute(self) -> "_Entries":
        return self if self.directions is None else self._replace(directions=abs(self.directions))


class Suspects:
    """Those entries, in one flat list.

    Attributes:
        difference, side: left - right, and the larger side.
        is_matrix: whether each comes from a matrix inequality.
        wanted: what an evaluator must work out to follow them to another point.
    """

    def __init__(self, sides: Mapping[Hashable, Sides]) -> None:
        self._sides = sides
        found = {key: _broken(each) for key, each in sides.items() if key != OBJECTIVE}
        self._entries = {key: each for key, each in found.items() if each is not None}
        self.wanted = {key: each.places for key, each in self._entries.items()}
        if self._entries:
            chosen = self._entries.items()
            self.difference = self.differences(sides)
            magnitudes = [each.absolute().of(sides[key].magnitude) for key, each in chosen]
            self.side = (np.concatenate(magnitudes) + np.abs(self.difference)) / 2
            self.is_matrix = np.concatenate(
                [np.full(len(each.places), each.directions is not None) for _, each in chosen]
            )

    def differences(self, sides: Mapping[Hashable, Sides]) -> Any:
        """Their left - right in another evaluation; NaN for a constraint that it lacks."""
        parts = []
        for key, entries in self._entries.items():
            is_there = key in sides and _is_alike(sides[key], self._sides[key])
            missing = np.full(len(entries.places), np.nan)
            parts.append(entries.of(sides[key].difference) if is_there else missing)
        return np.concatenate(parts)

    def labels(self, is_broken: Flags) -> dict[tuple[Hashable, Label], list[int]]:
        """The places of some suspects by constraint and entry. A matrix may have several."""
        entries = [(key, place) for key, each in self.wanted.items() for place in each.tolist()]
        found = defaultdict(list)
        for suspect in np.flatnonzero(is_broken).tolist():
            key, place = entries[suspect]
            found[key, self._sides[key].label(place)].append(suspect)
        return found


def _is_alike(one: Sides, other: Sides) -> bool:
    return bool(one.relation == other.relation and one.difference.shape == other.difference.shape)


def _broken(sides: Sides) -> _Entries | None:
    difference, magnitude, directions = sides.difference, sides.magnitude, None
    places = np.arange(len(difference))
    if sides.relation == "<<":
        places, directions = entries = _principal_directions(difference)
        difference, magnitude = entries.of(difference), entries.absolute().of(magnitude)
    excess = np.abs(difference) if sides.relation == "==" else difference
    is_met = (excess <= TERM_ROUNDING / 2 * magnitude) & (excess < np.inf)
    if is_met.all():
        return None
    return _Entries(places[~is_met], None if directions is None else directions[~is_met])


def _principal_directions(matrices: Any) -> _Entries:
    """The eigenvectors with positive eigenvalues, of each matrix and of it with a unit diagonal.

    The second set does not depend on the units of the rows, which the first may hide in rounding.
    """
    diagonal = np.sqrt(np.abs(np.diagonal(matrices, axis1=1, axis2=2)))
    places, directions = [], []
    for scale in (np.ones(diagonal.shape), np.where(diagonal > 0, 1 / diagonal, 1)):
        scaled = matrices * scale[:, :, None] * scale[:, None, :]
        is_finite = np.isfinite(scaled).all(axis=(1, 2))
        values, vectors = np.linalg.eigh(np.where(is_finite[:, None, None], scaled, 1))
        matrix, column = np.nonzero(values > 0)
        places.append(matrix)
        directions.append(
            vectors[matrix, :, column] * np.where(is_finite[:, None], scale, 1)[matrix]
        )
    return _Entries(np.concatenate(places), np.concatenate(directions))
