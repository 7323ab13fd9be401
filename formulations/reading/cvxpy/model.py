"""A built CVXPY problem."""

import functools
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from ....basics.arrays import Floats, Ints
from ...programs.rotation import with_rotated_cones
from ..built import CanonicalForm, Label, Limits, Members, Variable, entry_label
from ..errors import MisstatedError, UndefinedError
from .attributes import add_limits
from .compiling import Template, Templates
from .constants import dense
from .graph import Graph, constraint_name
from .replacements import NotConvexError
from .rewriting import Rewritten


def reader() -> Any:
    """A function that reads the builds of one search, which share their compilation."""
    return functools.partial(BuiltCvxpy, templates=Templates())


class BuiltCvxpy:
    """The `BuiltModel` of a `cvxpy.Problem`."""

    language = "cvxpy"

    def __init__(self, problem: Any, members: Members, templates: Templates | None = None) -> None:
        if not isinstance(problem, cp.Problem):
            raise MisstatedError(f"it returned {type(problem).__name__}, not a cvxpy.Problem")
        self.source, self._members, self._templates = problem, members, templates or Templates()
        self._graph = graph = Graph(problem)
        self.originals = [graph.nodes[number].expression for number in graph.variables]
        self.is_maximised = isinstance(problem.objective, cp.Maximize)

        self.variables: list[Variable] = []
        count = 0
        for original in self.originals:
            columns = count + np.arange(original.size).reshape(original.shape, order="F")
            is_named = original.name() != f"{cp.settings.VAR_PREFIX}{original.id}"
            imaginary = columns + original.size if original.is_complex() else None
            self.variables.append(
                Variable(original.name() if is_named else None, columns, imaginary)
            )
            count += original.size if imaginary is None else 2 * original.size
        self.limits = Limits(np.full(count, -np.inf), np.full(count, np.inf), np.zeros(count, bool))
        for original, variable in zip(self.originals, self.variables, strict=True):
            add_limits(self.limits, original, variable)

    @functools.cached_property
    def is_convex(self) -> bool:
        """Whether it follows CVXPY's rules for convex problems, so that it has a canonical form."""
        try:
            Rewritten(self._graph, self.variables).refuse_unless_convex()
        except (MisstatedError, UndefinedError) as error:  # Compiling reports the other faults.
            return not isinstance(error, NotConvexError)
        return True

    @property
    def is_finite(self) -> bool:
        program = self.canonical_form().program
        return bool(np.isfinite(program.value).all() and np.isfinite(program.cost).all())

    def column_label(self, column: int) -> Label:
        for name, columns, imaginary, _ in self.variables:
            first = int(columns.flat[0]) if columns.size else 0
            if 0 <= column - first < columns.size * (1 if imaginary is None else 2):
                entry = (column - first) % columns.size
                return entry_label(
                    name or "an unnamed variable", columns.shape, entry, self._members
                )
        return Label("a variable that CVXPY added")

    def canonical_form(self, given: Floats | None = None) -> CanonicalForm:
        if given is not None and not self._graph.is_linear:
            within = np.clip(given, self.limits.lower, self.limits.upper)  # As in sqrt(-1e-17).
            values = [each.value(within) for each in self.variables]
            if folded := self._graph.nonlinear_values(values):
                return self._form(Template(Rewritten(self._graph, self.variables, folded=folded)))
        return self._form(self._templates.for_graph(self._graph, self.variables))

    def form_holding(self, given: Floats) -> CanonicalForm:
        folded = self._graph.atom_values([each.value(given) for each in self.variables])
        return self._form(Template(Rewritten(self._graph, self.variables, folded=folded)))

    def quadratic_form(self) -> tuple[CanonicalForm, Any]:
        """The canonical form without its quadratic objective v' H v / 2, and H if there is one."""
        template = Template(Rewritten(self._graph, self.variables, keeps_hessian=True))
        form = self._form(template)
        if template.hessian is None:
            return form, None
        entries, shape = sparse.coo_array(template.hessian), (len(form.program.cost),) * 2
        places = template.place[entries.row], template.place[entries.col]
        return form, sparse.csc_array((entries.data, places), shape=shape)

    def _form(self, template: Template) -> CanonicalForm:
        graph, constraints = self._graph, template.constraints
        program, original_duals = with_rotated_cones(template.program(graph, self.limits))

        def rows_of(place: int) -> Ints | None:
            rows = template.rows_by_id.get(constraints[place].id)
            return rows if rows is not None and len(rows) == constraints[place].size else None

        def row_label(row: int) -> Label:
            for place, constraint in enumerate(constraints):
                if (rows := rows_of(place)) is not None and row in rows:
                    name = constraint_name(graph, place)
                    if not program.is_linear[row]:
                        return Label(name)
                    return entry_label(name, constraint.shape, row - int(rows[0]), self._members)
            return Label("the argument of a nonlinear function")

        def duals_by_label(duals: Floats) -> dict[str, Any]:
            found: dict[str, list[Any]] = {}
            values = template.dual_values(original_duals(duals))
            for constraint, value in zip(self.source.constraints, values, strict=False):
                if constraint.label and value is not None:
                    if not isinstance(value, list) and np.size(value) == constraint.size:
                        value = np.reshape(value, constraint.shape, order="F")
                    found.setdefault(constraint.label, []).append(value)
            return {label: _joined(values) for label, values in found.items()}

        return CanonicalForm(program, row_label, rows_of, duals_by_label)

    def current_point(self) -> Floats:
        point = np.zeros(len(self.limits.lower))
        for original, variable in zip(self.originals, self.variables, strict=True):
            value = dense(original.value)
            point[variable.columns] = value.real
            if variable.imaginary is not None:
                point[variable.imaginary] = value.imag
        return point


def _joined(values: list[Any]) -> Any:
    """The duals of the constraints that share a label, as one number or array.

    CVXPY gives a cone's dual as one array for each argument. Here they follow one another.
    """
    arrays = [
        np.concatenate([np.ravel(part) for part in each]) if isinstance(each, list) else each
        for each in values
    ]
    if len({np.shape(each) for each in arrays}) > 1:
        return np.concatenate([np.ravel(each) for each in arrays])
    joined = np.asarray(arrays[0] if len(arrays) == 1 else arrays) + 0.0
    return joined if joined.ndim else joined.item()
