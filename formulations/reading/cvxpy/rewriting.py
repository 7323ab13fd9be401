"""A copy of a CVXPY problem that is ready to compile."""

from collections.abc import Mapping
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine import wraps
from cvxpy.atoms.elementwise.power import Power
from cvxpy.atoms.geo_mean import GeoMean
from cvxpy.atoms.pnorm import Pnorm

from ....basics.arrays import Ints
from ..built import Variable
from ..errors import MisstatedError, UndefinedError
from .graph import Graph, constraint_name


class Rewritten:
    """The problem with a plain variable for each of its own, and parameters for some constants.

    So every entry of a variable has a column, and its bounds can change without a new compilation.

    Args:
        varying: the constant nodes that become parameters.
        folded: values for nodes that are to count as constants.

    Attributes:
        plain: each new variable, with the places of its entries in a point.
        parameters: by the number of the node.
    """

    def __init__(
        self,
        graph: Graph,
        variables: list[Variable],
        varying: frozenset[int],
        folded: Mapping[int, Any],
    ) -> None:
        if graph.unsupported:
            raise MisstatedError(f"CVXPY's {graph.unsupported} is not supported")
        self.graph, self.varying = graph, varying
        self.plain: list[tuple[Any, Ints]] = []
        self.parameters: dict[int, Any] = {}
        self._definitions: list[Any] = []
        self._variables = dict(zip(graph.variables, variables, strict=True))
        copies: list[Any] = []
        for number in range(len(graph.nodes)):
            is_folded = number in folded
            copies.append(_constant(folded[number]) if is_folded else self._copy(number, copies))
        self.constraints = [
            constraint.copy([copies[each] for each in arguments])
            for constraint, arguments, _ in graph.constraints
        ]
        distinct = {constraint.id: constraint for constraint in self.constraints}.values()
        objective = graph.structure[0](copies[graph.objective])
        problem = cp.Problem(objective, [*distinct, *self._definitions])
        if not problem.variables():
            problem = cp.Problem(objective, [*problem.constraints, cp.Variable() == 0])
        self.problem = problem

    def _copy(self, number: int, copies: list[Any]) -> Any:
        expression, arguments, constant = self.graph.nodes[number]
        if number in self.varying:
            sign = {} if self.graph.is_linear and np.isrealobj(constant) else sign_of(constant)
            parameter = self.parameters[number] = cp.Parameter(constant.shape, **sign)
            parameter.value = np.zeros(constant.shape)
            return parameter
        if isinstance(expression, wraps.Wrap) and constant is not None:
            return type(expression)(_constant(constant))
        if constant is not None:
            return _constant(constant)
        if number in self._variables:
            return self._plain_variable(expression, self._variables[number])
        return expression.copy(self._isolated(expression, [copies[each] for each in arguments]))

    def _plain_variable(self, original: Any, variable: Variable) -> Any:
        plain = cp.Variable(original.shape)
        self.plain.append((plain, variable.columns))
        if variable.imaginary is not None:
            imaginary = cp.Variable(original.shape)
            self.plain.append((imaginary, variable.imaginary))
            plain = plain + 1j * imaginary
        if self.graph.is_linear:
            return plain
        # CVXPY's convexity rules need to know what the attributes told them.
        if original.attributes["hermitian"]:
            return wraps.hermitian_wrap(plain)
        if original.attributes["symmetric"] or original.attributes["PSD"]:
            return wraps.symmetric_wrap(plain)
        if original.is_nonneg():
            return wraps.nonneg_wrap(plain)
        return wraps.nonpos_wrap(plain) if original.is_nonpos() else plain

    def _isolated(self, atom: Any, arguments: list[Any]) -> list[Any]:
        """The arguments, with a new variable for one whose constant CVXPY would add to 1.

        CVXPY writes sqrt(u) with the rows u + 1 and u - 1, where a noise power of 1e-14 is lost.
        """
        is_rotated = isinstance(atom, GeoMean | cp.quad_over_lin)
        is_rotated |= isinstance(atom, Power) and atom.p_used not in (0, 1, 2)
        is_rotated |= isinstance(atom, Pnorm) and atom.p != 2
        last = arguments[-1]
        if not is_rotated or last.is_constant() or not last.is_affine() or last.is_complex():
            return arguments
        if isinstance(last.args[0] if isinstance(last, wraps.Wrap) else last, cp.Variable):
            return arguments
        defined = cp.Variable(last.shape)
        self._definitions.append(defined == last)
        return [*arguments[:-1], wraps.nonneg_wrap(defined) if last.is_nonneg() else defined]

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
        raise MisstatedError(
            f"{part} is not {'concave' if is_concave_needed else 'convex'} by CVXPY's DCP rules, "
            "and only convex problems can be solved"
        )


def _constant(value: Any) -> Any:
    constant = cp.Constant(value)
    if constant.is_complex():
        # CVXPY takes a real part below 1e-5 for zero, which would drop half of a channel's gain.
        constant._compute_attr()
        constant._imag = False
    return constant


def sign_of(value: Any) -> dict[str, bool]:
    """The attribute for a parameter with this value. The curvature of a product depends on it."""
    if np.iscomplexobj(value):
        return {"complex": True}
    if np.all(value >= 0):
        return {"nonneg": True}
    return {"nonpos": True} if np.all(value <= 0) else {}
