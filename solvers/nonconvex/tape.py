"""The values of a program's nodes at many points, and their derivatives at one."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import xlogy

from ...basics.arrays import Flags, Floats, Ints
from ...formulations.reading.nonlinear.expressions import Node

# Each operation's value, and its derivatives by its arguments, from those and the node's number.
_VALUES: dict[str, Any] = {
    "product": lambda a, _: a[0] * a[1],
    "power": lambda a, p: a[0] ** p,
    "exp": lambda a, _: np.exp(a[0]),
    "log": lambda a, _: np.log(a[0]),
    "xlogy": lambda a, _: xlogy(a[0], a[1]),
    "sin": lambda a, _: np.sin(a[0]),
    "abs": lambda a, _: np.abs(a[0]),
    "max": lambda a, _: a.max(axis=0),
}
_SLOPES: dict[str, Any] = {
    "product": lambda a, _: a[::-1],
    "power": lambda a, p: p * a ** (p - 1),
    "exp": lambda a, _: np.exp(a),
    "log": lambda a, _: 1 / a,
    "xlogy": lambda a, _: np.array([np.log(a[1]), a[0] / a[1]]),
    "sin": lambda a, _: np.cos(a),
    "abs": lambda a, _: np.where(a < 0, -1.0, 1.0),
    "max": lambda a, _: np.arange(len(a))[:, None, None] == a.argmax(axis=0),
}


class _Step(NamedTuple):
    """Nodes with one operation that do not depend on each other, so they are computed together.

    `arguments` has a row for each argument of a node, or for sums it is the matrix of weights.
    """

    operation: str
    places: Ints
    arguments: Any
    numbers: Floats


class Tape:
    """Evaluates the nodes level by level. A value that is undefined is NaN or infinite."""

    def __init__(self, nodes: Sequence[Node]) -> None:
        self._count = len(nodes)
        levels: list[int] = []
        groups: dict[tuple[int, str, int], list[int]] = defaultdict(list)
        for place, (operation, arguments, _, _) in enumerate(nodes):
            levels.append(1 + max((levels[each] for each in arguments), default=0))
            if operation != "variable":
                arity = 0 if operation == "sum" else len(arguments)
                groups[levels[-1], operation, arity].append(place)
        self._steps = []
        for (_, name, _), places in sorted(groups.items()):
            numbers = np.array([[nodes[each].number] for each in places], dtype=float)
            if name == "sum":
                inputs = weights_of(nodes, places)
            else:
                inputs = np.array([nodes[each].arguments for each in places]).T
            self._steps.append(_Step(name, np.array(places), inputs, numbers))

    def values(self, points: Floats) -> Floats:
        """A row for each node, given a row for each variable. Each column is one point."""
        values = np.zeros((self._count, points.shape[1]))
        values[: len(points)] = points
        for operation, places, arguments, numbers in self._steps:
            if operation == "sum":
                values[places] = arguments @ values + numbers
            else:
                values[places] = _VALUES[operation](values[arguments], numbers)
        return values

    def at(self, point: Floats) -> Floats:
        """The value of each node at one point."""
        return self.values(point[:, None])[:, 0]

    def derivatives(self, values: Floats, columns: Ints) -> Floats:
        """Each node's derivative by each of some variables, by forward differentiation."""
        result = np.zeros((self._count, len(columns)))
        result[columns, np.arange(len(columns))] = 1
        for operation, places, arguments, numbers in self._steps:
            if operation == "sum":
                result[places] = arguments @ result
                continue
            slopes, inner = _SLOPES[operation](values[arguments, None], numbers), result[arguments]
            terms = slopes * inner
            terms[inner == 0] = 0  # An infinite slope concerns only the variables beneath it.
            result[places] = terms.sum(axis=0)
        return result

    def depends_on(self, columns: Ints) -> Flags:
        """Whether each node depends on any of some variables."""
        depends = np.zeros(self._count, dtype=bool)
        depends[columns] = True
        for operation, places, arguments, _ in self._steps:
            is_sum = operation == "sum"
            depends[places] = abs(arguments) @ depends > 0 if is_sum else depends[arguments].any(0)
        return depends


def weights_of(nodes: Sequence[Node], places: Sequence[int]) -> Any:
    """A sparse row for each of some nodes: the weights of a sum, or else 1 at the node itself."""
    rows = [
        (nodes[k].arguments, nodes[k].weights) if nodes[k].operation == "sum" else ((k,), (1.0,))
        for k in places
    ]
    columns = np.array([each for arguments, _ in rows for each in arguments], dtype=np.int64)
    weights = np.array([each for _, weights in rows for each in weights], dtype=float)
    starts = np.cumsum([0, *(len(arguments) for arguments, _ in rows)])
    return sparse.csr_array((weights, columns, starts), shape=(len(places), len(nodes)))
