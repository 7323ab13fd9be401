"""Interval arithmetic: the range of each node, and the bounds that the constraints imply.

The second is feasibility-based bound tightening. Ranges go from the variables up to the rows, are
cut to what the rows allow, and go down again through the inverse of each operation.
"""

import math
from typing import Any

import numpy as np

from ...basics.arrays import Floats
from ...formulations.reading.nonlinear.expressions import Node
from ...formulations.reading.nonlinear.program import NonlinearProgram

Interval = tuple[Any, Any]

_ANYTHING = (-math.inf, math.inf)
_MAX_PASSES = 8
_MARGIN = 1e-11  # An implied bound is widened by this share of its terms, to cover their rounding.


def ranges(program: NonlinearProgram) -> Floats:
    """A row for each node, with its lowest and its highest value within the variables' bounds."""
    found = np.tile(_ANYTHING, (len(program.nodes), 1))
    found[: len(program.lower)] = np.column_stack([program.lower, program.upper])
    _go_up(program, found)
    return found


def without_idle_rows(program: NonlinearProgram) -> NonlinearProgram:
    """The program without the inequalities that hold everywhere within the bounds."""
    is_kept = program.is_equality | (ranges(program)[program.rows, 1] > 0)
    return program._replace(rows=program.rows[is_kept], is_equality=program.is_equality[is_kept])


def tightened(program: NonlinearProgram, highest_cost: float = math.inf) -> NonlinearProgram:
    """The program with the bounds that its rows, and a limit on the cost, imply.

    If those contradict each other it is unchanged, and the proof of that is left to SCIP.
    """
    found = ranges(program)
    box = found[: len(program.lower)]
    for _ in range(_MAX_PASSES):
        before = box.copy()
        _cut(found, program.cost, (-math.inf, highest_cost))
        _cut(found, program.rows, (np.where(program.is_equality, 0, -math.inf), 0))
        for place in reversed(range(len(box), len(found))):
            _go_down(program.nodes[place], found[place], found)
        whole = np.flatnonzero(program.is_integer)
        box[whole] = np.column_stack(
            [np.ceil(box[whole, 0] - 1e-6), np.floor(box[whole, 1] + 1e-6)]
        )
        if np.any(box[:, 0] > box[:, 1]):
            return program
        if np.allclose(box, before, rtol=1e-2, atol=0):
            break
        _go_up(program, found)
    return program._replace(lower=box[:, 0] + 0.0, upper=box[:, 1] + 0.0)


def _cut(found: Floats, places: Any, interval: Interval) -> None:
    """Intersect. A NaN, as from infinity less infinity, says nothing."""
    found[places, 0] = np.fmax(found[places, 0], interval[0])
    found[places, 1] = np.fmin(found[places, 1], interval[1])


def _go_up(program: NonlinearProgram, found: Floats) -> None:
    for place in range(len(program.lower), len(found)):
        node = program.nodes[place]
        _cut(found, place, _range(node, found[list(node.arguments)]))


def _range(node: Node, arguments: Floats) -> Interval:
    if node.operation == "sum":
        return tuple(node.number + _terms(node, arguments).sum(axis=0))
    low, high = first = tuple(arguments[0])
    match node.operation:
        case "product":
            return _product(first, tuple(arguments[1]))
        case "power":
            return _power(first, node.number)
        case "exp":
            return np.exp(low), np.exp(high)
        case "log":
            return _log(first)
        case "xlogy":
            return _product(first, _log(tuple(arguments[1])))
        case "abs":
            return _magnitude(first)
        case "max":
            return tuple(arguments.max(axis=0))
    return -1.0, 1.0


def _go_down(node: Node, own: Floats, found: Floats) -> None:
    """Cut the ranges of a node's arguments to what its own range allows."""
    places, (low, high) = list(node.arguments), own + _MARGIN * np.abs(own) * [-1, 1]
    match node.operation:
        case "sum" if places:
            terms = _terms(node, found[places])
            others = _sums_of_others(terms) + node.number
            margin = _MARGIN * (_sums_of_others(np.abs(terms)) + abs(node.number)) * [-1, 1]
            ends = ([low, high] - (others + margin)[:, ::-1]) / np.array(node.weights)[:, None]
            ends = np.where(np.array(node.weights)[:, None] > 0, ends, ends[:, ::-1])
            _cut(found, places, tuple(ends.T))
        case "product":
            for place, other in (places, places[::-1]):
                if not (low <= 0 <= high and found[other, 0] <= 0 <= found[other, 1]):
                    _cut(found, place, _product((low, high), _power(tuple(found[other]), -1)))
        case "power" if node.number % 1 or found[places[0], 0] >= 0:
            roots = np.abs([max(low, 0.0), high]) ** (1 / node.number)
            _cut(found, places, tuple(np.sort(roots)))
        case "power" if node.number > 0:
            reach = np.float64(max(-low if node.number % 2 else 0, high)) ** (1 / node.number)
            _cut(found, places, (-reach, reach))
        case "exp":
            _cut(found, places, tuple(np.add(_log((low, high)), [-_MARGIN, _MARGIN])))
        case "log":
            _cut(found, places, (np.exp(low - _MARGIN), np.exp(high + _MARGIN)))
        case "abs":
            _cut(found, places, (-high, high))
        case "max":
            _cut(found, places, (-math.inf, high))


def _terms(node: Node, arguments: Floats) -> Floats:
    weights = np.array(node.weights)[:, None]
    return np.asarray(weights * np.where(weights > 0, arguments, arguments[:, ::-1]))


def _sums_of_others(terms: Floats) -> Floats:
    """For each row, the sum of the rest. Subtracting it from the total would lose small ones."""
    others = np.zeros_like(terms)
    others[1:] += terms[:-1].cumsum(axis=0)
    others[:-1] += terms[:0:-1].cumsum(axis=0)[::-1]
    return others


def _product(one: Interval, other: Interval) -> Interval:
    corners = [a * b if a and b else 0.0 for a in one for b in other]
    return min(corners), max(corners)


def _magnitude(interval: Interval) -> Interval:
    low, high = interval
    return max(low, -high, 0.0), max(-low, high)


def _log(interval: Interval) -> Interval:
    return tuple(np.log(np.maximum(interval, 0.0)))


def _power(interval: Interval, exponent: float) -> Interval:
    low, high = np.maximum(interval, 0.0) if exponent % 1 else interval
    if exponent % 2 == 1 and low < 0:  # An odd power keeps the sign.
        if high <= 0:
            least, most = _power((-high, -low), exponent)
            return -most, -least
        return (low**exponent, high**exponent) if exponent > 0 else _ANYTHING
    return tuple(np.sort(np.abs(_magnitude((low, high))) ** exponent))
