"""Equivalent programs that suit a solver better."""

from collections.abc import Callable, Sequence

import numpy as np

from ...basics.arrays import Floats, Ints
from ...formulations.reading.built import Limits
from ...formulations.reading.nonlinear.expressions import Expression, Graph, Node, maximum
from ...formulations.reading.nonlinear.program import NonlinearProgram, Row, assembled
from .intervals import ranges, without_idle_rows

# Given a node's place and its arguments' copies, it returns what replaces the node, if anything.
Replace = Callable[[int, list[Expression]], Expression | None]


def with_epigraphs(program: NonlinearProgram) -> tuple[NonlinearProgram, Ints]:
    """The program with a new variable t for each maximum that is better when it is smaller.

    The rows t >= each argument are smooth, where the maximum has a kink at most optima. An
    absolute value is the maximum of x and -x. The second result is the node of each new variable.
    """
    is_kinked = np.array([node.operation in ("max", "abs") for node in program.nodes])
    if not is_kinked.any():
        return program, np.zeros(0, dtype=np.int64)
    found, count = ranges(program), len(program.lower)
    lifted = np.flatnonzero(is_kinked & [each == {1} for each in _directions(program, found)])
    column_of = {place: count + k for k, place in enumerate(lifted.tolist())}
    graph, added = Graph(count + len(lifted)), list[Row]()

    def replace(place: int, arguments: list[Expression]) -> Expression | None:
        if place not in column_of:
            return None
        is_abs, top = program.nodes[place].operation == "abs", graph.at(column_of[place])
        added.extend(Row(each - top) for each in arguments + [-arguments[0]] * is_abs)
        return top

    cost, rows = _copied(program, graph, replace)
    return _extended(program, cost, rows + added, found[lifted]), lifted


def without_fractions(program: NonlinearProgram, highest_cost: float) -> NonlinearProgram:
    """The program with c + a / b as (c b + a) / b, where that tightens SCIP's relaxation.

    With b > 0, its logarithm is log(c b + a) - log(b), and as a row it is c b + a <= 0. For a rate
    or an SINR under interference, these parts are linear. If the cost is a fraction, the row
    cost <= `highest_cost` is added in that form, as in Dinkelbach's method.
    """
    nodes, lowest = program.nodes, ranges(program)[:, 0]
    graph, copies = Graph(len(program.lower)), list[Expression]()

    def as_fraction(place: int) -> tuple[Expression, Expression]:
        """A numerator and a positive denominator, which is 1 if the node is no fraction."""
        operation, arguments, number, weights = nodes[place]
        if operation == "power" and number == -1 and lowest[arguments[0]] > 0:
            return graph.constant(1), copies[arguments[0]]
        if operation == "product":
            (a, b), (c, d) = map(as_fraction, arguments)
            return a * c, b * d
        if operation == "sum" and len(arguments) == 1:
            above, below = as_fraction(arguments[0])
            return above * weights[0] + below * number, below
        return copies[place], graph.constant(1)

    def replace(place: int, _: list[Expression]) -> Expression | None:
        if nodes[place].operation != "log":
            return None
        above, below = as_fraction(nodes[place].arguments[0])
        return above.log() - below.log()

    cost, rows = _copied(program, graph, replace, copies)
    rows = [
        row._replace(expression=as_fraction(k)[0])
        for k, row in zip(program.rows, rows, strict=True)
    ]
    above, below = as_fraction(program.cost)
    if below.terms and highest_cost < np.inf:
        rows.append(Row(above - below * highest_cost))
    return _extended(program, cost, rows, np.zeros((0, 2)))


def loosened(program: NonlinearProgram, units: Floats) -> tuple[NonlinearProgram, NonlinearProgram]:
    """The program with a last variable s, by which each row may be broken in its own unit.

    The first result minimises s, and the second has the program's own cost.
    """
    count = len(program.lower)
    graph = Graph(count + 1)
    cost, rows = _copied(program, graph, lambda *_: None)
    slack, loose = graph.at(count), []
    for (expression, is_equality), unit in zip(rows, units, strict=True):
        loose += [Row(side - slack * unit) for side in [expression] + [-expression] * is_equality]
    limits = np.array([[0, np.inf]])
    return _extended(program, slack, loose, limits), _extended(program, cost, loose, limits)


def _directions(program: NonlinearProgram, found: Floats) -> list[set[int]]:
    """For each node: 1 if a rise in it can harm the cost or a row, and -1 if a fall can."""
    directions: list[set[int]] = [set() for _ in program.nodes]
    directions[program.cost].add(1)
    for row, is_equality in zip(program.rows, program.is_equality, strict=True):
        directions[row] |= {1, -1} if is_equality else {1}
    signs = np.where(found[:, 0] >= 0, 1, np.where(found[:, 1] <= 0, -1, 0))
    for node, own in zip(reversed(program.nodes), reversed(directions), strict=True):
        for argument, slope in zip(node.arguments, _slope_signs(node, signs), strict=True):
            directions[argument] |= {each * slope for each in own} if slope or not own else {1, -1}
    return directions


def _slope_signs(node: Node, signs: Ints) -> Sequence[int]:
    """The sign of the derivative by each argument; 0 if it may have either."""
    own = [int(signs[each]) for each in node.arguments]
    match node.operation:
        case "sum":
            return [1 if weight > 0 else -1 for weight in node.weights]
        case "product":
            return own[::-1]
        case "abs":
            return own
        case "power" if node.number % 1 or own[0]:
            base = -1 if own[0] < 0 and node.number % 2 == 0 else 1
            return [base if node.number > 0 else -base]
        case "exp" | "log" | "max":
            return [1] * len(own)
    return [0] * len(own)


def _copied(
    program: NonlinearProgram,
    graph: Graph,
    replace: Replace,
    copies: list[Expression] | None = None,
) -> tuple[Expression, list[Row]]:
    """The cost and the rows in another graph. `copies` gains each node's copy as it is made."""
    copies = [] if copies is None else copies
    for place, node in enumerate(program.nodes):
        arguments = [copies[each] for each in node.arguments]
        copies.append(replace(place, arguments) or _applied(graph, node, arguments))
    graph.domain.clear()  # The rows have it already.
    rows = zip(program.rows, program.is_equality.tolist(), strict=True)
    return copies[program.cost], [Row(copies[row], is_equality) for row, is_equality in rows]


def _applied(graph: Graph, node: Node, arguments: list[Expression]) -> Expression:
    match node.operation:
        case "variable":
            return graph.at(int(node.number))
        case "sum":
            terms = [each * weight for each, weight in zip(arguments, node.weights, strict=True)]
            return graph.sum(terms) + node.number
        case "product":
            return arguments[0] * arguments[1]
        case "power":
            return arguments[0] ** node.number
        case "xlogy":
            return arguments[0].times_log(arguments[1])
        case "abs":
            return abs(arguments[0])
        case "max":
            return maximum(arguments)
    result: Expression = getattr(arguments[0], node.operation)()
    return result


def _extended(
    program: NonlinearProgram, cost: Expression, rows: list[Row], new_bounds: Floats
) -> NonlinearProgram:
    """A program with this one's variables, and then a continuous one for each pair of bounds."""
    count = len(new_bounds)
    limits = Limits(
        np.append(program.lower, new_bounds[:, 0]),
        np.append(program.upper, new_bounds[:, 1]),
        np.append(program.is_integer, np.zeros(count, dtype=bool)),
    )
    owner = np.append(program.owner, program.owner.max(initial=0) + 1 + np.arange(count))
    return without_idle_rows(assembled(cost, rows, limits, owner))
