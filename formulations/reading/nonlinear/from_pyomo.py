"""The objective and the constraints of a Pyomo model, as expressions."""

from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import numeric_expr as kinds
from pyomo.core.expr.visitor import StreamBasedExpressionVisitor

from ..errors import MisstatedError
from .expressions import Expression, Graph, maximum, minimum
from .functions import FUNCTIONS, unreadable
from .program import Row
from .reading import Parts


def parts(model: Any, graph: Graph) -> Parts:
    """The parts of a `BuiltPyomo`."""
    reader = _Reader(graph, model.entries)
    yield "the objective", Row(reader.read("the objective", model.objective.expr))
    for constraint in model.constraints:
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        name = constraint.getname(True, relative_to=model.source)
        expression = reader.read(name, body)
        if upper is not None:
            yield name, Row(expression - upper, lower == upper)
        if lower is not None and lower != upper:
            yield name, Row(-expression + lower)


class _Reader(StreamBasedExpressionVisitor):  # type: ignore[misc]
    """Reads each of Pyomo's nodes once, however deep it is and however often it is used."""

    def __init__(self, graph: Graph, entries: list[Any]) -> None:
        super().__init__()
        self._graph, self._name = graph, ""
        # Each node is kept beside its expression, so that no other can take its id.
        self._known = {
            id(entry): (entry, graph.constant(entry.value) if entry.fixed else graph.at(column))
            for column, entry in enumerate(entries)
        }

    def read(self, name: str, node: Any) -> Expression:
        self._name = name
        expression: Expression = self.walk_expression(node)
        return expression

    def initializeWalker(self, node: Any) -> tuple[bool, Expression | None]:
        return self.beforeChild(None, node, 0)

    def beforeChild(self, _: Any, node: Any, __: int) -> tuple[bool, Expression | None]:
        if id(node) in self._known:
            return False, self._known[id(node)][1]
        if not pyo.is_potentially_variable(node):
            return False, self._graph.constant(pyo.value(node))
        if node.is_variable_type():
            raise MisstatedError(f"{self._name} uses {node.name}, which is not in the model")
        if isinstance(node, kinds.Expr_ifExpression):  # Its condition would be named otherwise.
            raise unreadable(self._name, "Expr_if")
        return True, None

    def exitNode(self, node: Any, arguments: list[Expression]) -> Expression:
        expression = self._applied(node, arguments)
        self._known[id(node)] = node, expression
        return expression

    def _applied(self, node: Any, arguments: list[Expression]) -> Expression:
        match node:
            case _ if node.is_named_expression_type():
                return arguments[0]
            case kinds.SumExpression():
                return self._graph.sum(arguments)
            case kinds.NegationExpression():
                return -arguments[0]
            case kinds.ProductExpression():
                return arguments[0] * arguments[1]
            case kinds.DivisionExpression():
                return arguments[0] / arguments[1]
            case kinds.PowExpression():
                base, exponent = arguments
                return (exponent * base.log()).exp() if exponent.terms else base**exponent.constant
            case kinds.MaxExpression():
                return maximum(arguments)
            case kinds.MinExpression():
                return minimum(arguments)
            case kinds.UnaryFunctionExpression() if node.getname() in FUNCTIONS:
                return FUNCTIONS[node.getname()](arguments[0])
        raise unreadable(self._name, node.getname())
