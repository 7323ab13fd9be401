"""Scalar expressions of a few operations, into which a nonlinear model of any language is read.

A `Graph` holds each distinct real subexpression once, as a `Node`. An `Expression` is an affine
combination of nodes. Its weights may be complex, so complex arithmetic needs no nodes of its own.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from ..errors import MisstatedError

MAX_OPERATIONS = 50_000  # The local search stores a derivative of each by every variable.

Operation = Literal[
    "variable", "sum", "product", "power", "exp", "log", "xlogy", "sin", "abs", "max"
]


class Node(NamedTuple):
    """One operation on earlier nodes. `xlogy` is x log(y), and 0 wherever x is 0.

    Attributes:
        number: a variable's place in a point, a sum's constant, or a power's exponent.
        weights: what a sum multiplies its arguments by.
    """

    operation: Operation
    arguments: tuple[int, ...] = ()
    number: float = 0.0
    weights: tuple[float, ...] = ()


class Graph:
    """Nodes, each after its arguments. The first are the variables, in the order of a point.

    Attributes:
        domain: the nodes that must not be negative, since a logarithm or a root was taken of them.
        held: the values of the variables that are read as constants.
    """

    def __init__(self, variables: int, held: Mapping[int, float] = {}) -> None:
        self.held = held
        self.nodes = [Node("variable", number=k) for k in range(variables)]
        self.domain: set[int] = set()
        self._places: dict[Node, int] = {}

    def place(self, node: Node) -> int:
        """Where a node is, which is added if it is new."""
        place = self._places.setdefault(node, len(self.nodes))
        if place == len(self.nodes):
            self.nodes.append(node)
            if len(self._places) > MAX_OPERATIONS:
                raise MisstatedError(
                    f"it is not convex and has over {MAX_OPERATIONS:,} distinct operations, which "
                    "is the limit for such a model; try a smaller size"
                )
        return place

    def at(self, place: int) -> "Expression":
        """A node as an expression."""
        if place in self.held:
            return self.constant(self.held[place])
        return Expression(self, {place: 1.0})

    def constant(self, number: Any) -> "Expression":
        """A real or complex number as an expression."""
        return Expression(self, {}, complex(number) if np.iscomplexobj(number) else float(number))

    def sum(self, parts: Iterable["Expression"]) -> "Expression":
        """The sum, in time proportional to the number of terms."""
        terms: dict[int, Any] = {}
        constant = 0.0
        for part in parts:
            constant += part.constant
            for place, weight in part.terms.items():
                terms[place] = terms.get(place, 0.0) + weight
        return Expression(self, terms, constant)


class Expression:
    """`constant` plus each node in `terms` times its weight. Operations on constants are folded."""

    __slots__ = ("constant", "graph", "terms")

    def __init__(self, graph: Graph, terms: dict[int, Any], constant: Any = 0.0) -> None:
        self.graph, self.constant = graph, constant
        self.terms = {place: weight for place, weight in terms.items() if weight}

    @property
    def real(self) -> "Expression":
        terms = {place: weight.real for place, weight in self.terms.items()}
        return Expression(self.graph, terms, self.constant.real)

    @property
    def imag(self) -> "Expression":
        terms = {place: weight.imag for place, weight in self.terms.items()}
        return Expression(self.graph, terms, self.constant.imag)

    @property
    def is_real(self) -> bool:
        return not self.constant.imag and not any(each.imag for each in self.terms.values())

    def conjugate(self) -> "Expression":
        return self.real - self.imag * 1j

    def place(self) -> int:
        """The node that has this value, which must be real."""
        if not self.is_real:
            raise MisstatedError("it applies a real function to a complex value")
        places = tuple(sorted(self.terms))
        weights = tuple(float(self.terms[each].real) for each in places)
        if weights == (1.0,) and not self.constant:
            return places[0]
        return self.graph.place(Node("sum", places, float(self.constant.real), weights))

    def factored(self) -> tuple[float, int]:
        """A number and a node whose product is this real value."""
        if len(self.terms) == 1 and not self.constant and self.is_real:
            ((place, weight),) = self.terms.items()
            return weight.real, place
        return 1.0, self.place()

    def _coerced(self, other: "Operand") -> "Expression":
        return other if isinstance(other, Expression) else self.graph.constant(other)

    def _applied(self, operation: Operation, *arguments: int, number: float = 0.0) -> "Expression":
        return self.graph.at(self.graph.place(Node(operation, arguments, number)))

    def __add__(self, other: "Operand") -> "Expression":
        return self.graph.sum([self, self._coerced(other)])

    def __rmul__(self, number: complex) -> "Expression":
        return self * number

    def __neg__(self) -> "Expression":
        return self * -1.0

    def __sub__(self, other: "Operand") -> "Expression":
        return self + -other

    def __mul__(self, operand: "Operand") -> "Expression":
        other = self._coerced(operand)
        if not other.terms:
            factor: complex = other.constant
            terms = {place: weight * factor for place, weight in self.terms.items()}
            return Expression(self.graph, terms, self.constant and self.constant * factor)
        if not self.terms:
            return other * self
        if not self.is_real:
            return self.real * other + self.imag * other * 1j
        if not other.is_real:
            return other * self
        (weight, left), (other_weight, right) = self.factored(), other.factored()
        if left == right:
            return self.graph.at(left) ** 2 * (weight * other_weight)
        return self._applied("product", *sorted((left, right))) * (weight * other_weight)

    def __truediv__(self, operand: "Operand") -> "Expression":
        other = self._coerced(operand)
        if other.is_real:
            return self * other**-1
        return self * other.conjugate() / other.squared_modulus()

    def __pow__(self, exponent: float) -> "Expression":
        if not self.terms:
            return self.graph.constant(np.power(self.constant, float(exponent)))
        if exponent in (0, 1):
            return self if exponent else self.graph.constant(1)
        weight, place = self.factored()
        if exponent % 1:
            weight, place = (weight, place) if weight > 0 else (1.0, self.place())
            self.graph.domain.add(place)
        factor, base = float(np.power(weight, float(exponent))), self.graph.nodes[place]
        # The square of a norm or a modulus is smooth, though they are not.
        if base.operation == "abs" and exponent % 2 == 0:
            return self.graph.at(base.arguments[0]) ** exponent * factor
        if base.operation == "power" and base.number % 1:
            return self.graph.at(base.arguments[0]) ** (base.number * exponent) * factor
        return self._applied("power", place, number=float(exponent)) * factor

    def __abs__(self) -> "Expression":
        if not self.terms:
            return self.graph.constant(abs(self.constant))
        if not self.is_real:
            return self.squared_modulus() ** 0.5
        weight, place = self.factored()
        return self._applied("abs", place) * abs(weight)

    def squared_modulus(self) -> "Expression":
        return self.real**2 + self.imag**2

    def exp(self) -> "Expression":
        if not self.terms:
            return self.graph.constant(np.exp(self.constant))
        return self._applied("exp", self.place())

    def log(self) -> "Expression":
        if not self.terms:
            return self.graph.constant(np.log(self.constant))
        self.graph.domain.add(self.place())
        return self._applied("log", self.place())

    def times_log(self, other: "Expression") -> "Expression":
        """x log(y), taken as 0 where x is 0."""
        if not self.terms:
            return other.log() * self if self.constant else self
        self.graph.domain.add(other.place())
        return self._applied("xlogy", self.place(), other.place())

    def sin(self) -> "Expression":
        if not self.terms:
            return self.graph.constant(np.sin(self.constant))
        return self._applied("sin", self.place())


Operand = Expression | complex


def maximum(parts: Sequence[Expression]) -> Expression:
    """The largest of some real expressions."""
    graph = parts[0].graph
    if not any(part.terms for part in parts):
        return graph.constant(np.max([part.constant.real for part in parts]))
    places = tuple(sorted({part.place() for part in parts if part.constant != -np.inf}))
    return graph.at(graph.place(Node("max", places))) if len(places) > 1 else graph.at(places[0])


def minimum(parts: Sequence[Expression]) -> Expression:
    """The smallest of some real expressions."""
    return -maximum([-part for part in parts])
