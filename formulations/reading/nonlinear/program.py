"""A nonlinear program: what is left of a model when its language has been read."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ....basics.arrays import Flags, Floats, Ints
from ..built import Limits
from .expressions import Expression, Node


class Row(NamedTuple):
    """The constraint `expression <= 0`, or `expression == 0`."""

    expression: Expression
    is_equality: bool = False


class NonlinearProgram(NamedTuple):
    """Minimise the node `cost`, where each node in `rows` is at most zero, or is zero.

    Attributes:
        nodes: the variables, and then only what the cost and the rows depend on.
        owner: for each entry of a point, the number of the model's variable that it belongs to.
    """

    nodes: list[Node]
    cost: int
    rows: Ints
    is_equality: Flags
    lower: Floats
    upper: Floats
    is_integer: Flags
    owner: Ints

    def nearest(self, point: Floats) -> Floats:
        """The nearest point within the bounds whose integers are whole."""
        whole = np.where(self.is_integer, point.round(), point)
        return np.asarray(whole.clip(self.lower, self.upper))

    @property
    def is_used(self) -> Flags:
        """Whether each variable appears in the cost or in a row."""
        arguments = [each for node in self.nodes for each in node.arguments]
        return np.isin(np.arange(len(self.lower)), [self.cost, *self.rows, *arguments])


def assembled(
    cost: Expression, rows: Iterable[Row], limits: Limits, owner: Ints
) -> NonlinearProgram:
    """The program, with each function's domain as a row, and a row of one variable as a bound."""
    graph, is_integer = cost.graph, limits.is_integer
    lower, upper = limits.lower.copy(), limits.upper.copy()
    kept: dict[tuple[int, bool], None] = {}
    for expression, is_equality in [*rows, *(Row(-graph.at(k)) for k in sorted(graph.domain))]:
        if expression.terms and (limit := _as_limit(expression, len(lower))):
            column, weight, value = limit
            if is_equality or weight > 0:
                upper[column] = min(upper[column], value)
            if is_equality or weight < 0:
                lower[column] = max(lower[column], value)
        elif expression.terms or (expression.constant if is_equality else expression.constant > 0):
            kept[expression.place(), is_equality] = None
    # A quotient such as 0.3 / 0.1 may miss a whole number, or another bound, by its rounding.
    lower[is_integer] = np.ceil(lower[is_integer] - 1e-9)
    upper[is_integer] = np.floor(upper[is_integer] + 1e-9)
    upper = np.where(np.isclose(lower, upper, rtol=1e-14, atol=0), lower, upper)

    roots = [cost.place(), *(place for place, _ in kept)]
    nodes, places = _reachable(graph.nodes, roots)
    equalities = np.array([each for _, each in kept], dtype=bool)
    return NonlinearProgram(
        nodes, int(places[0]), places[1:], equalities, lower, upper, is_integer, owner
    )


def _as_limit(expression: Expression, variables: int) -> tuple[int, float, float] | None:
    """The variable, its weight and its value where the expression is zero, if it has only one."""
    (column, weight), *others = expression.terms.items()
    if others or column >= variables:
        return None
    return column, weight, -expression.constant / weight + 0.0


def _reachable(nodes: list[Node], roots: list[int]) -> tuple[list[Node], Ints]:
    """The variables and the nodes that the roots depend on, and the roots' new places."""
    is_needed = np.array([node.operation == "variable" for node in nodes], dtype=bool)
    is_needed[roots] = True
    for place in reversed(range(len(nodes))):
        if is_needed[place]:
            is_needed[list(nodes[place].arguments)] = True
    new_place = (is_needed.cumsum() - 1).tolist()
    renumbered = [
        node._replace(arguments=tuple(new_place[each] for each in node.arguments))
        for node, is_kept in zip(nodes, is_needed, strict=True)
        if is_kept
    ]
    return renumbered, np.array([new_place[each] for each in roots], dtype=np.int64)
