"""A program as a SCIP model in which every subexpression is of order one.

SCIP takes 1e-9 for zero, and its tolerances are absolute. In SI units it would drop the noise power
and prove a false bound. So each node is a SCIP expression times a unit, which we keep outside.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import pyscipopt as scip
from pyscipopt.scip import buildGenExprObj

from ...basics.arrays import Floats
from ...formulations.reading.nonlinear.expressions import Node
from .intervals import ranges
from .landscape import Landscape, finite

_SPAN = 1e6  # The widest ratio of magnitudes that one unit has to serve.
_ROUNDING = 1e-12
# SCIP is given trees, in which a shared node is repeated. A larger or deeper one gets a variable.
_MAX_TREE_SIZE, _MAX_TREE_DEPTH = 2000, 50
_NEAR_ZERO = 1e-8  # SCIP keeps the argument of a logarithm above 1e-9, but x log(y) allows y = 0.


class _Scaled(NamedTuple):
    """A node's value is `expression` times `unit`, which is positive."""

    expression: Any
    unit: float
    size: int = 1
    depth: int = 0


class ScipModel:
    """The SCIP model of a landscape's program, scaled for the neighbourhood of a centre.

    Attributes:
        model: minimises the cost in units of `cost_unit`.
    """

    def __init__(self, landscape: Landscape, centre: Floats) -> None:
        self._program = program = landscape.program
        self._values, self._ranges = finite(landscape.tape.at(centre)), ranges(program)
        self.model = scip.Model()
        self._at_centre: list[tuple[Any, float]] = []
        self._units = _variable_units(landscape, centre)
        self._variables = [self._variable(k, unit) for k, unit in enumerate(self._units.tolist())]
        self._scaled = [
            _Scaled(buildGenExprObj(variable), unit)
            for variable, unit in zip(self._variables, self._units.tolist(), strict=True)
        ]
        for place in range(len(centre), len(program.nodes)):
            self._scaled.append(self._node(place))

        for row, is_equality in zip(program.rows, program.is_equality, strict=True):
            expression = self._scaled[row].expression
            self.model.addCons(expression == 0 if is_equality else expression <= 0)
        expression, unit, *_ = self._scaled[program.cost]
        self.cost_unit = _unit(abs(self._values[program.cost]), unit)
        cost = self._variable(program.cost, self.cost_unit, is_bounded=False)
        self.model.addCons(expression * (unit / self.cost_unit) - cost <= 0)
        self.model.setObjective(cost)

    def start_from_centre(self) -> bool:
        """Give SCIP the centre as its best solution, and say whether it finds that feasible."""
        solution = self.model.createSol()
        for variable, value in self._at_centre:
            solution[variable] = value
        is_accepted = self.model.checkSol(solution, printreason=False, original=True)
        self.model.addSol(solution)
        return bool(is_accepted)

    def best_point(self) -> Floats | None:
        """SCIP's best solution, in the program's units. It is feasible only to SCIP's tolerance."""
        if not self.model.getNSols():
            return None
        program, solution = self._program, self.model.getBestSol()
        point = np.array([solution[each] for each in self._variables]) * self._units
        return program.nearest(point)

    def _variable(self, place: int, unit: float, *, is_bounded: bool = True) -> Any:
        lower, upper = self._ranges[place] / unit if is_bounded else (-math.inf, math.inf)
        is_integer = is_bounded and place < len(self._units) and self._program.is_integer[place]
        variable = self.model.addVar(
            lb=lower if lower > -math.inf else None,
            ub=upper if upper < math.inf else None,
            vtype="I" if is_integer else "C",
        )
        self._at_centre.append((variable, self._values[place] / unit))
        return variable

    def _node(self, place: int) -> _Scaled:
        node = self._program.nodes[place]
        arguments = [self._scaled[each] for each in node.arguments]
        expression, unit = self._applied(place, node, arguments)
        size = 1 + sum(each.size for each in arguments)
        depth = 1 + max((each.depth for each in arguments), default=0)
        if size <= _MAX_TREE_SIZE and depth <= _MAX_TREE_DEPTH:
            return _Scaled(expression, unit, size, depth)
        variable = self._variable(place, unit, is_bounded=False)
        self.model.addCons(expression - variable == 0)
        return _Scaled(buildGenExprObj(variable), unit)

    def _applied(self, place: int, node: Node, arguments: list[_Scaled]) -> tuple[Any, float]:
        if node.operation == "sum":
            unit = self._unit_of_sum(node)
            total = buildGenExprObj(node.number / unit)
            for each, weight in zip(arguments, node.weights, strict=True):
                total = total + each.expression * (weight * each.unit / unit)
            return total, unit
        (a, unit, *_), (b, other_unit, *_) = arguments[0], arguments[-1]
        match node.operation:
            case "product":
                return a * b, unit * other_unit
            case "power":
                return a**node.number, unit**node.number
            case "exp":
                shift = float(np.clip(self._values[node.arguments[0]], -300, 300))
                return scip.exp(a * unit - shift), math.exp(shift)
            case "log":
                return scip.log(a) + math.log(unit), 1.0
            case "xlogy":
                return a * (scip.log(b + _NEAR_ZERO) + math.log(other_unit)), unit
            case "sin":
                return scip.sin(a * unit), 1.0
            case "abs":
                return abs(a), unit
        unit = _unit(abs(self._values[place]), max(each.unit for each in arguments))
        return self._maximum(
            place, [each.expression * (each.unit / unit) for each in arguments], unit
        ), unit

    def _maximum(self, place: int, parts: list[Any], unit: float) -> Any:
        """A variable that is at least each part, and equals the one that a binary picks."""
        top, picks = buildGenExprObj(self._variable(place, unit)), []
        largest = self._values[list(self._program.nodes[place].arguments)].argmax()
        for k, part in enumerate(parts):
            picks.append(self.model.addVar(vtype="B"))
            self._at_centre.append((picks[-1], float(k == largest)))
            self.model.addCons(part - top <= 0)
            self.model.addCons((top - part) * picks[-1] <= 0)
        self.model.addCons(scip.quicksum(picks) == 1)
        return top

    def _unit_of_sum(self, node: Node) -> float:
        """Its largest term at the centre, unless its terms may be far larger elsewhere.

        Logarithms count as one term, since each alone depends on the units of its argument.
        """
        places, weights = list(node.arguments), np.array(node.weights)
        is_log = np.array([self._program.nodes[k].operation == "log" for k in places], dtype=bool)
        terms = weights * self._values[places]
        largest = np.abs([node.number, terms[is_log].sum(), *terms[~is_log]]).max()
        elsewhere = np.abs(weights * [self._scaled[k].unit for k in places]).max(initial=0)
        return float(max(largest, elsewhere / _SPAN)) if node.number else _unit(largest, elsewhere)


def _unit(at_centre: float, elsewhere: float) -> float:
    """A unit for a value of these two sizes. A zero at the centre says nothing of its size."""
    is_zero = at_centre <= _ROUNDING * elsewhere
    return float(elsewhere if is_zero else max(at_centre, elsewhere / _SPAN)) or 1.0


def _variable_units(landscape: Landscape, centre: Floats) -> Floats:
    """The geometric mean of each variable's unit at the centre and its largest possible value."""
    program = landscape.program
    local = landscape.units(centre, np.arange(len(centre)))
    reach = np.maximum(np.abs(program.lower), np.abs(program.upper))
    reach = np.where(np.isfinite(reach) & (reach > 0), reach, local)
    return np.where(program.is_integer, 1.0, np.sqrt(reach * local.clip(reach / _SPAN**2, reach)))
