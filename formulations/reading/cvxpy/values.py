"""The values of a CVXPY problem's expressions at a point, each by its atom's own `numeric`."""

import functools
from collections.abc import Sequence
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy import constraints as kinds
from cvxpy.atoms.affine.add_expr import AddExpression
from cvxpy.atoms.affine.affine_atom import AffAtom

from ....basics.arrays import Floats
from ..built import ConstraintSides, Members, Variable, entry_label
from ..errors import MisstatedError
from .constants import dense
from .graph import Graph, constraint_name


class Values:
    """Each node's value; None where it depends on an entry of the point that is NaN.

    An infinite coefficient counts as zero, because the engine holds its variable at zero.
    """

    def __init__(self, graph: Graph, variables: list[Variable], point: Floats) -> None:
        self._graph = graph
        self._outside_domain: dict[int, tuple[Floats, Floats]] = {}
        self.of: list[Any] = [node.constant for node in graph.nodes]
        for number in graph.non_finite_coefficients:
            self.of[number] = np.where(np.isfinite(self.of[number]), self.of[number], 0)
        for number, variable in zip(graph.variables, variables, strict=True):
            value = np.asarray(variable.value(point))
            self.of[number] = None if np.isnan(value).any() else value
        for number, (atom, arguments, _) in enumerate(graph.nodes):
            if arguments and all(self.of[each] is not None for each in arguments):
                value = dense(atom.numeric(self._within_domain(number)))
                fits = value.size == atom.size
                self.of[number] = value.reshape(atom.shape) if fits else value

    def nonlinear(self) -> dict[int, Any]:
        """The values that are known of the atoms that are not affine, made finite."""
        return {
            number: np.nan_to_num(self.of[number], posinf=0, neginf=0)
            for number, node in enumerate(self._graph.nodes)
            if node.arguments
            and self.of[number] is not None
            and not isinstance(node.expression, AffAtom)
        }

    def constraint_sides(self, members: Members) -> list[ConstraintSides]:
        """Every constraint, and the domain of each atom that was given a negative argument."""
        graph, found = self._graph, []
        owners: list[tuple[str, tuple[int, ...]]] = [("the objective", (graph.objective,))]
        for place, (constraint, arguments, _) in enumerate(graph.constraints):
            name, values = constraint_name(graph, place), [dense(self.of[k]) for k in arguments]
            left, right = np.broadcast_arrays(*_sides(constraint, values))
            is_equality = isinstance(constraint, kinds.Equality | kinds.Zero | kinds.FiniteSet)
            has_rows = isinstance(constraint, _ROW_BY_ROW) and np.isrealobj(left - right)
            key = place if has_rows else None
            found.append(_flattened(name, left, right, is_equality, members, key))
            owners.append((name, arguments))
        for number, (negative, size) in self._outside_domain.items():
            owner = next(name for name, roots in owners if number in self._below(roots))
            name = f"the domain of {type(graph.nodes[number].expression).__name__} in {owner}"
            name = name.replace("PowerApprox", "a power").replace("Approx", "")
            found.append(_flattened(name, size - negative, size, False, members))
        return found

    def _below(self, roots: Sequence[int]) -> set[int]:
        reached = set(roots)
        for number in range(max(roots), -1, -1):
            if number in reached:
                reached.update(self._graph.nodes[number].arguments)
        return reached

    def _within_domain(self, number: int) -> list[Any]:
        """An atom's arguments. One that must not be negative is raised to zero, and noted."""
        atom, arguments, _ = self._graph.nodes[number]
        values = [self.of[each] for each in arguments]
        if isinstance(atom, AffAtom):
            return values
        for place, argument in enumerate(arguments):
            value = dense(self.of[argument])
            if np.isrealobj(value) and np.any(value < 0) and _must_be_nonnegative(atom, place):
                terms = [value, *(dense(self.of[k]) for k in self._graph.nodes[argument].arguments)]
                is_sum = isinstance(atom.args[place], AddExpression)
                size = max(np.abs(term).max() for term in (terms if is_sum else terms[:1]))
                self._outside_domain[number] = np.minimum(value, 0), np.full(value.shape, size)
                values[place] = np.maximum(value, 0)
        return values


_ROW_BY_ROW = kinds.Inequality | kinds.Equality | kinds.NonNeg | kinds.NonPos | kinds.Zero


def _must_be_nonnegative(atom: Any, place: int) -> bool:
    limited = [each.args[1] for each in atom._domain() if isinstance(each, kinds.Inequality)]
    return any(part is atom.args[place] for each in limited for part in (each, *each.args[:1]))


def _flattened(
    name: str, left: Any, right: Any, is_equality: bool, members: Members, key: Any = None
) -> ConstraintSides:
    label = functools.partial(entry_label, name, left.shape, members=members)
    return ConstraintSides(left.ravel(order="F"), right.ravel(order="F"), is_equality, label, key)


def _sides(constraint: Any, values: list[Any]) -> tuple[Any, Any]:
    """Two sides that the constraint compares."""
    match constraint:
        case kinds.Inequality() | kinds.Equality():
            return values[0], values[1]
        case kinds.NonNeg():
            return 0.0, values[0]
        case kinds.NonPos() | kinds.Zero():
            return values[0], 0.0
        case kinds.SOC():
            axis = constraint.axis if values[1].ndim > 1 else None
            return np.linalg.norm(np.atleast_1d(values[1]), axis=axis), values[0]
        case kinds.ExpCone():
            x, y, z = values
            on_the_edge = np.where(x > 0, np.inf, -y)
            return np.where(y > 0, y * np.exp(x / y), on_the_edge), z
        case kinds.PowCone3D():
            (x, y, z), alpha = values, constraint.alpha.value
            mean = np.maximum(x, 0) ** alpha * np.maximum(y, 0) ** (1 - alpha)
            return np.abs(z) - np.minimum(x, 0) - np.minimum(y, 0), mean
        case kinds.PSD():
            eigenvalues = np.linalg.eigvalsh(values[0] + np.conj(values[0]).swapaxes(-1, -2))
            largest = np.abs(eigenvalues).max(axis=-1)
            return largest - eigenvalues[..., 0], largest
        case cp.FiniteSet():
            allowed = np.ravel(values[1])
            return values[0], allowed[np.abs(values[0][..., None] - allowed).argmin(axis=-1)]
    raise MisstatedError(f"CVXPY's {type(constraint).__name__} constraint is not supported")
