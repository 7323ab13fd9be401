"""The objective and the constraints of a CVXPY problem, as expressions."""

from collections.abc import Iterator
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy import constraints as kinds

from ..cvxpy.constants import dense
from ..errors import MisstatedError
from .atoms import ATOMS
from .expressions import Graph, maximum, minimum
from .functions import unreadable
from .program import Row
from .reading import Parts


def parts(model: Any, graph: Graph) -> Parts:
    """The parts of a `BuiltCvxpy`, with its atoms' domains and its matrices' symmetry."""
    problem, reader = model.source, _Reader(graph)
    stated = [
        (each.label or f"constraint {k + 1}", each) for k, each in enumerate(problem.constraints)
    ]
    for original, variable in zip(model.originals, model.variables, strict=True):
        reader.add_variable(original, variable.columns, variable.imaginary)

    yield "the objective", Row(reader.array("the objective", problem.objective.args[0]).item())
    for name, constraint in stated:
        yield from ((name, row) for row in reader.rows(name, constraint))
    for original in model.originals:
        yield from ((original.name(), row) for row in reader.structure(original))
    for name, constraint in reader.domains:  # The list may grow meanwhile.
        yield from ((name, row) for row in reader.rows(name, constraint))


class _Reader:
    """Reads each of CVXPY's expressions once, and gathers the domains of their atoms."""

    def __init__(self, graph: Graph) -> None:
        self.domains: list[tuple[str, Any]] = []
        self._graph = graph
        # Each expression is kept beside its array, so that no other can take its id.
        self._known: dict[int, tuple[Any, Any]] = {}

    def add_variable(self, variable: Any, columns: Any, imaginary: Any) -> None:
        entries = np.vectorize(lambda column: self._graph.at(int(column)), otypes=[object])
        array = (
            entries(columns) if imaginary is None else entries(columns) + entries(imaginary) * 1j
        )
        self._known[id(variable)] = variable, np.asarray(array)

    def array(self, name: str, expression: Any) -> Any:
        """An array of the expression's shape, with an `Expression` for each entry."""
        if id(expression) not in self._known:
            array = np.asarray(self._read(name, expression), dtype=object)
            if array.size != expression.size:
                array = np.broadcast_to(array, expression.shape)
            self._known[id(expression)] = expression, array.reshape(expression.shape)
        return self._known[id(expression)][1]

    def _read(self, name: str, expression: Any) -> Any:
        if not expression.variables():
            if expression.value is None:
                raise MisstatedError(f"{name} has a parameter with no value")
            return np.frompyfunc(self._graph.constant, 1, 1)(dense(expression.value))
        classes = [each.__name__ for each in type(expression).__mro__]
        treatment = next((ATOMS[each] for each in classes if each in ATOMS), None)
        if treatment is None:
            raise unreadable(name, classes[0])
        self.domains += [(name, each) for each in expression._domain()]
        arguments = [self.array(name, each) for each in expression.args]
        try:
            return treatment(expression, *arguments)
        except MisstatedError as error:
            raise MisstatedError(f"{name} uses {classes[0]}, where {error}") from None

    def structure(self, variable: Any) -> Iterator[Row]:
        """The rows that the attributes of a matrix variable demand."""
        attributes, array = variable.attributes, self.array(variable.name(), variable)
        if attributes["PSD"] or attributes["NSD"]:
            raise unreadable(variable.name(), "a semidefinite constraint")
        if attributes["hermitian"] or attributes["symmetric"]:
            mirrored = array.swapaxes(-1, -2)
            differences = array - (np.conj(mirrored) if attributes["hermitian"] else mirrored)
            yield from (Row(each, is_equality=True) for each in differences.flat)

    def rows(self, name: str, constraint: Any) -> Iterator[Row]:
        """A row for each entry of a constraint."""
        is_equality = isinstance(constraint, kinds.Equality | kinds.Zero)
        match constraint:
            case kinds.Inequality() | kinds.Equality() | kinds.Zero() | kinds.NonPos():
                excess = self.array(name, constraint.expr).ravel()
            case kinds.NonNeg():
                excess = -self.array(name, constraint.expr).ravel()
            case kinds.SOC():
                limit, vectors = constraint.args
                axis = constraint.axis if vectors.ndim > 1 else None
                excess = self.array(name, cp.norm(vectors, 2, axis=axis) - limit).ravel()
            case kinds.ExpCone():
                x, y, z = constraint.args
                excess = self.array(name, x + cp.rel_entr(y, z)).ravel()
            case cp.FiniteSet():
                values, allowed = (self.array(name, each).ravel() for each in constraint.args)
                excess = [minimum([abs(value - each) for each in allowed]) for value in values]
                excess += [*(-values + minimum(allowed)), *(values - maximum(allowed))]
            case _:
                raise unreadable(name, f"a {type(constraint).__name__} constraint")
        return (Row(each, is_equality) for each in excess)
