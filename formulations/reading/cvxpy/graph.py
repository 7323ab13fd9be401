"""A CVXPY problem's expressions as one list of nodes, each after its arguments."""

from typing import Any, NamedTuple, cast

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.affine_atom import AffAtom
from cvxpy.atoms.atom import Atom
from cvxpy.expressions.leaf import Leaf
from scipy import sparse

from ..errors import MisstatedError
from .atoms import treatment_of, value_at
from .attributes import matrix_constraints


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
            self.constraints += map(self._add_constraint, matrix_constraints(variable))
        self.structure.append(self.objective)

    def _add_constraint(self, constraint: Any) -> Node:
        arguments = tuple(self._add(each) for each in constraint.args)
        self._add_structure(constraint, arguments, constraint.get_data()[:-1])  # Without its id.
        return Node(constraint, arguments)

    def _add_structure(self, part: Any, arguments: tuple[int, ...], data: Any) -> None:
        treatment = treatment_of(part)
        settings = object() if treatment.holds_a_model else treatment.settings(part)
        self.structure.append((type(part), arguments, _comparable(data), _comparable(settings)))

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
            self.structure.append((expression.shape, [*map(bool, expression.attributes.values())]))
        elif any(self.nodes[each].constant is None for each in arguments):
            self.nodes.append(Node(expression, arguments))
            self._add_structure(expression, arguments, expression.get_data())
            self.is_linear &= isinstance(expression, AffAtom)
        else:
            self._add_constant(expression)
        return number

    def _add_constant(self, expression: Any) -> None:
        value = _value_of(expression)
        if sparse.issparse(value):
            self.structure.append(_comparable(value))
        else:
            value = np.asarray(value)
            if value.shape != expression.shape:
                value = np.broadcast_to(value, expression.shape)
            self.constants.append(len(self.nodes))
            self.structure.append((value.shape, value.dtype.kind == "c"))
        self.nodes.append(Node(expression, constant=value))

    def nonlinear_values(self, given: list[Any]) -> dict[int, Any]:
        """Those of the `atom_values` whose atoms are not affine."""
        values = self.atom_values(given).items()
        return {
            k: value for k, value in values if not isinstance(self.nodes[k].expression, AffAtom)
        }

    @np.errstate(all="ignore")
    def atom_values(self, given: list[Any]) -> dict[int, Any]:
        """The finite values of the atoms, as far as `given` decides them.

        `given` has each variable's value, which holds NaN if it is not known.
        """
        known = {k: node.constant for k, node in enumerate(self.nodes) if node.constant is not None}
        pairs = zip(self.variables, map(np.asarray, given), strict=True)
        known |= {number: value for number, value in pairs if not np.isnan(value).any()}
        finite = {}
        for number, (atom, arguments, _) in enumerate(self.nodes):
            if not arguments or self.unsupported or not all(each in known for each in arguments):
                continue
            if (value := value_at(atom, [known[each] for each in arguments])) is not None:
                known[number] = value
                if not sparse.issparse(value) and np.isfinite(value).all():
                    finite[number] = value
        return finite


def constraint_name(graph: Graph, place: int) -> str:
    """A constraint's label, or else its number in the problem's list."""
    return str(graph.constraints[place].expression.label or f"constraint {place + 1}")


def _value_of(expression: Any) -> Any:
    """The value of an expression without variables."""
    if (value := expression.value) is None:
        unset = next(each for each in expression.parameters() if each.value is None)
        raise MisstatedError(f"the parameter {unset.name()} has no value")
    return value


def _comparable(data: Any) -> Any:
    """An atom's settings, in a form that `==` can compare."""
    if data is None:
        return None
    if isinstance(data, list | tuple):
        return [_comparable(each) for each in data]
    if isinstance(data, cp.Expression):
        return _comparable(_value_of(data)) if data.is_constant() else object()
    if isinstance(data, np.ndarray):
        return data.shape, data.tobytes()
    if sparse.issparse(data):
        entries = sparse.coo_array(cast(Any, data))
        return entries.shape, _comparable([*entries.coords, entries.data])
    return data
