"""Reading a built model of either language as a nonlinear program."""

import importlib
import math
from collections.abc import Iterator

import numpy as np

from ..built import BuiltModel
from ..errors import MisstatedError
from .expressions import Expression, Graph
from .program import NonlinearProgram, Row, assembled

MAX_VARIABLES = 500  # A step of the local search takes time in proportion to the cube of this.

# The objective, and then each entry of each constraint as left - right, with their names.
Parts = Iterator[tuple[str, Row]]


def read(model: BuiltModel) -> NonlinearProgram:
    """The program whose points are the model's, and whose cost is lower for a better objective.

    Raises:
        MisstatedError: the model is too large, is not finite, or has a function that is unknown.
    """
    program = _read(model, {})
    # Beside M * (1 - on), a limit keeps all its digits only if `on` is read as a constant.
    is_forced = program.is_integer & (program.lower == program.upper) & (program.lower != 0)
    held = {k: float(program.lower[k]) for k in np.flatnonzero(is_forced).tolist()}
    return _read(model, held) if held else program


def _read(model: BuiltModel, held: dict[int, float]) -> NonlinearProgram:
    count = len(model.limits.lower)
    if count > MAX_VARIABLES:
        raise MisstatedError(
            f"it is not convex and has {count:,} real variables, but the limit for such a model is "
            f"{MAX_VARIABLES}; try a smaller size"
        )
    graph, rows, checked = Graph(count, held), list[Row](), 0
    language = importlib.import_module(f".from_{model.language}", __package__)
    with np.errstate(all="ignore"):
        for name, (expression, is_equality) in language.parts(model, graph):
            is_no_limit = bool(rows) and expression.constant == -math.inf and not is_equality
            if is_no_limit:
                continue
            _refuse_unless_finite(name, expression, checked)
            checked = len(graph.nodes)
            rows.append(Row(expression.real, is_equality))
            if is_equality and not expression.is_real:
                rows.append(Row(expression.imag, is_equality))
    owner = np.full(count, len(model.variables))
    for number, variable in enumerate(model.variables):
        owner[variable.all_columns] = number
    objective, *constraints = rows
    cost = -objective.expression if model.is_maximised else objective.expression
    program = assembled(cost, constraints, model.limits, owner)
    program.lower[list(held)] = program.upper[list(held)] = list(held.values())
    return program


def _refuse_unless_finite(name: str, expression: Expression, first_new_node: int) -> None:
    numbers = [expression.constant, *expression.terms.values()]
    for node in expression.graph.nodes[first_new_node:]:
        numbers += [node.number, *node.weights]
    if not np.isfinite(numbers).all():
        raise MisstatedError(f"{name} holds a number that is infinite or NaN")
