"""Compiling a CVXPY problem to a conic program, once for many builds that differ in constants.

Canonicalising takes several times longer than building and solving a small model. So the constants
that differ between builds become `cp.Parameter`s, and later builds supply only their values.
"""

from collections import defaultdict
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.constraints import PowConeND
from cvxpy.reductions.solution import Solution
from cvxpy.reductions.solvers.conic_solvers.clarabel_conif import CLARABEL

from ....basics.arrays import Floats
from ...programs.cones import EXPONENTIAL, POWER, SECOND_ORDER, SEMIDEFINITE, Cones
from ...programs.program import Program
from ..built import Limits, Variable
from .constants import sign_of
from .graph import Graph
from .refusing import refuse_failing_part
from .rewriting import Rewritten

MAX_TEMPLATES = 8  # A model with more structures than this gains little from keeping them.


class _Target(CLARABEL):  # type: ignore[misc]
    """Tells CVXPY which cones a `Program` can hold. It never solves anything."""

    MIP_CAPABLE = True
    SUPPORTED_CONSTRAINTS = MI_SUPPORTED_CONSTRAINTS = tuple(
        each for each in CLARABEL.SUPPORTED_CONSTRAINTS if each is not PowConeND
    )

    def name(self) -> str:
        return "JOTRD"


def _compiled(problem: Any, options: dict[str, bool]) -> Any:
    return problem.get_problem_data(_Target(), solver_opts=options)


class Template:
    """A compiled problem, in which the constants at the nodes `varying` are parameters."""

    def __init__(self, copy: Rewritten) -> None:
        self.graph, self.varying = copy.graph, copy.varying
        self.constraints = copy.constraints
        self._plain, self._parameters = copy.plain, copy.parameters
        problem = copy.problem
        self.is_reusable = not self.varying or problem.is_dpp()
        if not self.is_reusable:
            return
        copy.refuse_unless_convex()
        options = {"use_quad_obj": copy.keeps_hessian}
        try:
            data, self._chain, self._inverses = _compiled(problem, options)
        except Exception:
            refuse_failing_part(copy, lambda part: _compiled(part, options))
            raise
        self.hessian, self._stuffed = data.get("P"), data[cp.settings.PARAM_PROB]
        # For some problems, such as complex ones, CVXPY replaces parameters in spite of DPP.
        kept = self._stuffed.param_id_to_col
        self.is_reusable = not self.varying or all(each.id in kept for each in problem.parameters())
        self._lay_out(copy.own_columns)

    def _lay_out(self, own_columns: int) -> None:
        """Work out where CVXPY's numbers go in a `Program`, with the model's own columns first."""
        stuffed, dims = self._stuffed, self._stuffed.cone_dims
        place = np.full(stuffed.x.size, -1)
        for plain, columns in self._plain:
            if (start := stuffed.var_id_to_col.get(plain.id)) is not None:
                place[start : start + plain.size] = columns.ravel(order="F")
        added = np.flatnonzero(place < 0)
        place[added] = own_columns + np.arange(len(added))
        self.place, self._columns = place, own_columns + len(added)
        self._is_binary = np.isin(added, stuffed.x.boolean_idx)
        self._is_integer = self._is_binary | np.isin(added, stuffed.x.integer_idx)

        # A parameter of the user's remains where it is a setting of an atom, as in `cp.huber`.
        self._values = np.ones(stuffed.total_param_size + 1)
        for parameter in stuffed.parameters:
            start = stuffed.param_id_to_col[parameter.id]
            self._values[start : start + parameter.size] = np.ravel(parameter.value, order="F")

        # Each tensor maps the parameters' values to the entries of [A, b] or [c, d], by columns.
        rows, entries = stuffed.constr_size, stuffed.A.tocoo()
        flat, self._entry = np.unique(entries.row.astype(np.int64), return_inverse=True)
        self._matrix_tensor, self._cost_tensor = entries, stuffed.q.tocoo()
        self._row, column = flat % max(rows, 1), flat // max(rows, 1)
        self._column = np.append(place, -1)[column]
        self._is_equality = np.arange(rows) < dims.zero

        sizes = [
            *dims.soc,
            *(n * (n + 1) // 2 for n in dims.psd),
            *[3] * (dims.exp + len(dims.p3d)),
        ]
        counts = [len(dims.soc), len(dims.psd), dims.exp, len(dims.p3d)]
        size = np.array(sizes, dtype=np.int64)
        self._cones = Cones(
            kind=np.repeat([SECOND_ORDER, SEMIDEFINITE, EXPONENTIAL, POWER], counts),
            start=dims.zero + dims.nonneg + np.cumsum(size) - size,
            size=size,
            exponent=np.append(np.zeros(sum(counts[:3])), np.array(dims.p3d, dtype=float)),
        )
        ends = np.cumsum([each.size for each in stuffed.constraints], dtype=np.int64)
        self.rows_by_id = {
            each.id: np.arange(end - each.size, end)
            for each, end in zip(stuffed.constraints, ends, strict=True)
        }

    def program(self, graph: Graph, limits: Limits) -> Program:
        """The program for a graph that has this structure. It may hold infinities and NaN."""
        stuffed, values = self._stuffed, self._values.copy()
        for number, parameter in self._parameters.items():
            if (start := stuffed.param_id_to_col.get(parameter.id)) is not None:
                values[start : start + parameter.size] = graph.nodes[number].constant.ravel("F")
        matrix, costs = self._matrix_tensor, self._cost_tensor
        entries = np.bincount(self._entry, matrix.data * values[matrix.col], len(self._row))
        objective = np.bincount(costs.row, costs.data * values[costs.col], len(self.place) + 1)
        cost, offset = np.zeros(self._columns), np.zeros(len(self._is_equality))
        is_offset = self._column < 0
        cost[self.place], offset[self._row[is_offset]] = objective[:-1], entries[is_offset]
        kept = ~is_offset & (entries != 0)
        return Program(
            cost=cost,
            constant=float(objective[-1]),
            lower=np.append(limits.lower, np.where(self._is_binary, 0, -np.inf)),
            upper=np.append(limits.upper, np.where(self._is_binary, 1, np.inf)),
            is_integer=np.append(limits.is_integer, self._is_integer),
            row=self._row[kept],
            column=self._column[kept],
            value=entries[kept].astype(np.float64),
            offset=offset,
            is_equality=self._is_equality,
            cones=self._cones,
        )

    def dual_values(self, duals: Floats) -> list[Any]:
        """Each constraint's dual in CVXPY's own form, or None, from the duals of the rows."""
        by_id = {key: duals[rows] for key, rows in self.rows_by_id.items()}
        primal = {self._stuffed.x.id: np.zeros(len(self.place))}
        solution = Solution(cp.OPTIMAL, 0.0, primal, by_id, {})
        steps = list(zip(self._chain.reductions, self._inverses, strict=True))[:-1]
        for reduction, inverse in reversed(steps):
            # CVXPY looks up every variable, even an imaginary part that it has dropped as unused.
            solution.primal_vars = defaultdict(float, solution.primal_vars)
            solution = reduction.invert(solution, inverse)
        found = solution.dual_vars  # It lacks the dual of a complex second-order cone.
        for constraint in self.constraints:
            if constraint.id in found:
                constraint.save_dual_value(found[constraint.id])
        return [each.dual_value if each.id in found else None for each in self.constraints]


class Templates:
    """The templates of one search. They are never shared, so no result depends on earlier work."""

    def __init__(self) -> None:
        self._kept: list[Template] = []

    def for_graph(self, graph: Graph, variables: list[Variable]) -> Template:
        """A template that fits the graph, which is compiled only if no kept one does."""
        for place, kept in enumerate(self._kept):
            if kept.graph.structure != graph.structure:
                continue
            old, new = kept.graph.nodes, graph.nodes
            varying = kept.varying.union(
                k for k in graph.constants if old[k].constant.tobytes() != new[k].constant.tobytes()
            )
            signs = ((sign_of(old[k].constant), sign_of(new[k].constant)) for k in varying)
            if not graph.is_linear and any(before != now for before, now in signs):
                continue
            if varying != kept.varying and kept.is_reusable:
                kept = self._kept[place] = Template(Rewritten(graph, variables, varying))
            return kept if kept.is_reusable else Template(Rewritten(graph, variables))
        self._kept = [Template(Rewritten(graph, variables)), *self._kept[: MAX_TEMPLATES - 1]]
        return self._kept[0]
