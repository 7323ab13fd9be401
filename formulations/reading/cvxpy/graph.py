"""A CVXPY problem's expressions as one list of nodes, each after its arguments."""

from typing import Any, NamedTuple, cast

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.affine_atom import AffAtom
from cvxpy.atoms.affine.binary_operators import BinaryOperator
from cvxpy.atoms.atom import Atom
from cvxpy.expressions.leaf import Leaf
from scipy import sparse

from ..errors import MisstatedError


class Node(NamedTuple):
    """A variable, an atom with the numbers of its arguments' nodes, or a constant's value."""

    expression: Any
    arguments: tuple[int, ...] = ()
    constant: Any = None


class Graph:
    """An expression without variables is one constant node, however it was written.

    Attributes:
        structure: all but the values of the dense constants. Two problems with the same structure
            have canonical forms of the same shape.
        variables, constants: the numbers of those nodes.
        constraints: each constraint, with the numbers of its arguments' nodes.
    """

    def __init__(self, problem: Any) -> None:
        self.nodes: list[Node] = []
        self.structure: list[Any] = [type(problem.objective)]
        self.variables: list[int] = []
        self.constants: list[int] = []
        self.is_linear = True
        self.unsupported: str | None = None
        self._numbers: dict[int, int] = {}
        self.objective = self._add(problem.objective.args[0])
        self.constraints = [self._add_constraint(each) for each in problem.constraints]
        for number in list(self.variables):
            variable = self.nodes[number].expression
            self.constraints += map(self._add_constraint, _structure_constraints(variable))
        self.structure.append(self.objective)

    def _add_constraint(self, constraint: Any) -> Node:
        arguments = tuple(self._add(each) for each in constraint.args)
        data = _comparable(constraint.get_data()[:-1])  # The last item is its id.
        self.structure.append((type(constraint), arguments, data))
        return Node(constraint, arguments)

    def _add(self, expression: Any) -> int:
        if (known := self._numbers.get(id(expression))) is not None:
            return known
        is_supported = isinstance(expression, Leaf | Atom)
        if not is_supported:
            self.unsupported = type(expression).__name__
        parts = expression.args if is_supported else expression.variables()
        arguments = tuple([self._add(each) for each in parts])
        number = self._numbers[id(expression)] = len(self.nodes)
        if isinstance(expression, cp.Variable):
            self.variables.append(number)
            self.nodes.append(Node(expression))
            signs = expression.is_nonneg(), expression.is_nonpos()
            self.structure.append((expression.shape, signs, expression.is_complex()))
        elif any(self.nodes[each].constant is None for each in arguments):
            self.nodes.append(Node(expression, arguments))
            self.structure.append((type(expression), arguments, _comparable(expression.get_data())))
            self.is_linear &= isinstance(expression, AffAtom)
        else:
            self._add_constant(expression, [self.nodes[each].constant for each in arguments])
        return number

    def _add_constant(self, expression: Any, arguments: list[Any]) -> None:
        value = expression.numeric(arguments) if arguments else expression.value
        if value is None:
            raise MisstatedError(f"the parameter {expression.name()} has no value")
        if sparse.issparse(value):
            self.structure.append(_comparable(value))
        else:
            value = np.asarray(value)
            if value.shape != expression.shape:
                value = np.broadcast_to(value, expression.shape)
            self.constants.append(len(self.nodes))
            self.structure.append((value.shape, value.dtype.kind == "c"))
        self.nodes.append(Node(expression, constant=value))

    @property
    def non_finite_coefficients(self) -> set[int]:
        """The constant nodes that multiply a variable, and hold an infinity or NaN."""
        products = (node for node in self.nodes if isinstance(node.expression, BinaryOperator))
        factors = {number for node in products for number in node.arguments} & {*self.constants}
        return {number for number in factors if not np.isfinite(self.nodes[number].constant).all()}


def constraint_name(graph: Graph, place: int) -> str:
    """A constraint's label, or else its number in the problem's list."""
    return str(graph.constraints[place].expression.label or f"constraint {place + 1}")


def dense(value: Any) -> Any:
    """A value of CVXPY's, which may be a sparse matrix, as an array."""
    return np.asarray(value.toarray() if hasattr(value, "toarray") else value)


def _structure_constraints(variable: Any) -> list[Any]:
    """What the attributes of a matrix variable demand, as constraints."""
    attributes, found = variable.attributes, {}
    if attributes["hermitian"]:
        found["symmetry"] = variable == variable.H
    elif attributes["symmetric"] or attributes["PSD"] or attributes["NSD"]:
        found["symmetry"] = cp.upper_tri(variable) == cp.upper_tri(cp.conj(variable).T)
    if attributes["PSD"] or attributes["NSD"]:
        found["definiteness"] = variable >> 0 if attributes["PSD"] else variable << 0
    return [each.set_label(f"{what} of {variable.name()}") for what, each in found.items()]


def _comparable(data: Any) -> Any:
    """An atom's settings, in a form that `==` can compare."""
    if isinstance(data, list | tuple):
        return [_comparable(each) for each in data]
    if isinstance(data, cp.Expression):
        return _comparable(data.value) if data.is_constant() else object()
    if isinstance(data, np.ndarray):
        return data.shape, data.tobytes()
    if sparse.issparse(data):
        entries = sparse.coo_array(cast(Any, data))
        return entries.shape, _comparable([*entries.coords, entries.data])
    return data
