"""A copy of a CVXPY problem that is ready to compile."""

from collections.abc import Mapping
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.wraps import Wrap

from ....basics.arrays import Ints
from ..built import Variable
from ..errors import MisstatedError, UndefinedError
from .atoms import rewritten
from .attributes import with_properties_of
from .constants import constant, sign_of
from .graph import Graph, Node, constraint_name
from .replacements import Definitions, NotConvexError


class Rewritten:
    """The problem with a plain variable for each of its own, and parameters for some constants.

    So every entry of a variable has a column, and its bounds can change without a new compilation.

    Args:
        varying: the constant nodes that become parameters.
        folded: values for nodes that are to count as constants.
        keeps_hessian: leave a quadratic objective as it is, for export, and not as a cone.

    Attributes:
        nodes, constraints: the copy of each one of the graph.
        plain: each new variable, with the places of its entries in a point.
        parameters: by the number of the node.
    """

    def __init__(
        self,
        graph: Graph,
        variables: list[Variable],
        varying: frozenset[int] = frozenset(),
        folded: Mapping[int, Any] = {},
        keeps_hessian: bool = False,
    ) -> None:
        if graph.unsupported:
            raise MisstatedError(f"CVXPY's {graph.unsupported} is not supported")
        self.graph, self.varying, self.keeps_hessian = graph, varying, keeps_hessian
        self.own_columns = sum(len(each.all_columns) for each in variables)
        self.plain: list[tuple[Any, Ints]] = []
        self.parameters: dict[int, Any] = {}
        self._definitions = Definitions(keeps_hessian)
        self._variables = dict(zip(graph.variables, variables, strict=True))
        self.nodes: list[Any] = []
        for number in range(len(graph.nodes)):
            self.nodes.append(constant(folded[number]) if number in folded else self._copy(number))
        self.constraints = [self._rewritten(each) for each in graph.constraints]
        distinct = {constraint.id: constraint for constraint in self.constraints}.values()
        objective = graph.structure[0](self.nodes[graph.objective])
        problem = cp.Problem(objective, [*distinct, *self._definitions])
        if not problem.variables():
            problem = cp.Problem(objective, [*problem.constraints, cp.Variable() == 0])
        self.problem = problem

    def _copy(self, number: int) -> Any:
        expression, _, value = node = self.graph.nodes[number]
        if number in self.varying:
            sign = {} if self.graph.is_linear and np.isrealobj(value) else sign_of(value)
            parameter = self.parameters[number] = cp.Parameter(value.shape, **sign)
            parameter.value = np.zeros(value.shape)
            return parameter
        if value is not None:  # A wrap states a property that CVXPY might not find in the numbers.
            is_wrap = isinstance(expression, Wrap)
            return expression.copy([constant(value)]) if is_wrap else constant(value)
        if number in self._variables:
            return self._plain_variable(expression, self._variables[number])
        return self._rewritten(node)

    def _rewritten(self, node: Node) -> Any:
        arguments = [self.nodes[each] for each in node.arguments]
        try:
            return rewritten(node.expression, arguments, self._definitions)
        except MisstatedError:
            raise
        except Exception as error:
            if not node.expression.is_dcp():  # It will be refused for that, and never compiled.
                return node.expression
            raise cannot_compile(node.expression, error) from None

    def _plain_variable(self, original: Any, variable: Variable) -> Any:
        plain = cp.Variable(original.shape)
        self.plain.append((plain, variable.columns))
        if variable.imaginary is not None:
            imaginary = cp.Variable(original.shape)
            self.plain.append((imaginary, variable.imaginary))
            plain = plain + 1j * imaginary
        return plain if self.graph.is_linear else with_properties_of(original, plain)

    def refuse_unless_convex(self) -> None:
        """Name the part that breaks CVXPY's rules, if one does."""
        problem = self.problem
        if problem.is_dcp():
            return
        names = [constraint_name(self.graph, k) for k in range(len(self.constraints))]
        wrong = [name for name, c in zip(names, self.constraints, strict=True) if not c.is_dcp()]
        part = wrong[0] if problem.objective.is_dcp() else "the objective"
        if any(np.isnan(self.graph.nodes[k].constant).any() for k in self.graph.constants):
            raise UndefinedError(f"{part} holds NaN")
        is_concave_needed = part == "the objective" and isinstance(problem.objective, cp.Maximize)
        raise NotConvexError(
            f"{part} is not {'concave' if is_concave_needed else 'convex'} by CVXPY's DCP rules"
        )


def cannot_compile(part: Any, error: Exception, where: str = "") -> MisstatedError:
    """The refusal of an atom or a constraint, on which CVXPY raised this error."""
    name = type(part).__name__.removesuffix("Approx")
    shapes = " and ".join(str(each.shape) for each in part.args)
    first_sentence = " ".join(str(error).split()).partition(". ")[0].rstrip(".")
    cause = f" ({first_sentence})" if first_sentence else ""
    return MisstatedError(f"CVXPY cannot compile {name} of shape {shapes}{where}{cause}")
