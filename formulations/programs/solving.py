"""A program's optimum. No solver is believed: each answer's rows and duality gap are recomputed."""

from dataclasses import replace

import numpy as np

from ...basics.errors import SolverError
from ...scenarios.parameters import Floats
from . import on_highs
from .program import Answer, Program
from .scaling import Extent, extent_of, scaled

_GAP, OVERSHOOT = 1e-9, 1e-11  # Both relative.
_CURVED_GAP, _CURVED_OVERSHOOT = 1e-7, 2e-10
CONE_ACCURACY = 1e-7  # An interior-point method cannot place a variable in a cone more closely.
_INTEGER_GAP = 1e-7
_MOST_RESCALINGS = 3
_ZOOM = 1e-5
_WALLS = (1e3, 1e6)  # In units of a variable's expected size.


class UnboundedError(Exception):
    """The cost falls without end."""


@np.errstate(all="ignore")
def optimum(program: Program, extent: Extent, gap: float = _GAP) -> Floats | None:
    """The best values, or None if the solver finds none, which `least_violating` can check.

    Raises:
        SolverError: no answer passed the check, in any of the units tried.
    """
    known_cost = None
    for _ in range(_MOST_RESCALINGS):
        inner, unit = scaled(program, extent, known_cost)
        if inner.overshoot(np.zeros(len(unit)))[inner.row_lengths == 0].any():
            return None
        answer = _answer(inner)
        if answer.status == "infeasible":
            return None
        if answer.status != "solved":
            dearest = np.abs(program.cost * unit).max(initial=0)
            known_cost = (abs(program.constant) + dearest) * (1e-6 if known_cost else 1)
            continue
        check = _with_whole_numbers if inner.integer.any() else _checked
        values, passed = check(inner, answer, gap)
        if values is None:
            return None
        values = values * unit
        if passed:
            return values
        known_cost = program.cost_of(values)
    raise SolverError("no answer of the solver passed the check of its rows and its optimality")


def optimum_if_found(program: Program, extent: Extent) -> Floats | None:
    """None too if the solver fails, as it may on a program far from feasible, or only just so."""
    try:
        return optimum(program, extent)
    except SolverError:
        return None


def _claim(program: Program) -> Answer:
    if program.curved:
        from . import on_clarabel

        # An interior-point method cannot tell rows that barely hold from rows that barely fail.
        rows_alone = replace(program, cost=np.zeros(len(program.cost)), curved=None)
        if on_highs.answer(rows_alone).status == "infeasible":
            return Answer("infeasible")
        return on_clarabel.answer(program, program.curved)
    return on_highs.answer(program)


def _answer(program: Program) -> Answer:
    """The solver's answer. It is unbounded only if a wider box round it holds a far lower cost."""
    answer = _claim(program)
    if answer.status != "unbounded":
        return answer
    near, far = (
        _claim(
            replace(program, lower=program.lower.clip(-wall), upper=program.upper.clip(max=wall))
        )
        for wall in _WALLS
    )
    if near.status == far.status == "solved" and _overshoot(program, far.values) <= 1e-6:
        near_cost, far_cost = program.cost_of(near.values), program.cost_of(far.values)
        if far_cost < near_cost - abs(near_cost) - 1e-6:
            raise UnboundedError
    return near if near.status == "solved" else far


def _overshoot(program: Program, values: Floats) -> float:
    """The most by which a row fails, relative to its terms."""
    size = program.row_sums(np.abs(program.value * values[program.column]))
    relative = program.overshoot(values) / np.maximum(np.maximum(size, program.row_limits), 1e-4)
    return float(relative.max(initial=0))


def _checked(program: Program, answer: Answer, gap: float) -> tuple[Floats | None, bool]:
    """The values, and whether they pass. If not, their error is enlarged and solved for."""
    values = answer.values.clip(program.lower, program.upper)
    if _passes(program, values, answer, gap):
        return values, True
    near = program.substituted(values, np.full(len(values), _ZOOM))
    if program.curved:  # Over so short a step it is linear, and HiGHS meets the rows exactly.
        step = 1e-9 if program.curved.cones else 100 * program.overshoot(values).max(initial=1e-9)
        step /= _ZOOM
        near = replace(
            near, lower=near.lower.clip(min=-step), upper=near.upper.clip(max=step), curved=None
        )
    closer = _claim(near.divided(np.full(len(near.row_lower), _ZOOM), _ZOOM))
    if closer.status == "infeasible" and not program.curved:
        return None, False  # It only seemed feasible, within the solver's tolerance.
    if closer.status != "solved":
        return values, False
    values = (values + _ZOOM * closer.values).clip(program.lower, program.upper)
    return values, _passes(program, values, answer if program.curved else closer, gap)


def _passes(program: Program, values: Floats, answer: Answer, most_gap: float) -> bool:
    """Whether the rows hold, and the prices show that no move of one unit saves anything."""
    p, prices = program, answer.row_prices
    terms = p.value * values[p.column]
    used, size = p.row_sums(terms), p.row_sums(np.abs(terms))

    slope = p.slope_at(values)
    reduced = slope + answer.pull - np.bincount(p.column, p.value * prices[p.row], len(values))
    room = np.where(reduced > 0, values - p.lower, p.upper - values)
    slack = np.abs(used - np.where(prices > 0, p.row_lower, p.row_upper))
    gap = np.abs(reduced) @ np.minimum(room, 1 + np.abs(values))
    gap += np.abs(prices) @ np.minimum(slack, 1 + size) + answer.cone_error[0]
    rounding = 1e-15 * (np.abs(prices) @ size + np.abs(slope) @ np.abs(values) + abs(p.constant))

    most_over = _CURVED_OVERSHOOT if p.curved else OVERSHOOT
    most_gap = max(most_gap, _CURVED_GAP) if p.curved else most_gap
    is_inside = _overshoot(p, values) <= most_over and answer.cone_error[1] <= CONE_ACCURACY
    return bool(is_inside and gap <= most_gap * abs(p.cost_of(values)) + 10 * rounding)


def _with_whole_numbers(program: Program, answer: Answer, gap: float) -> tuple[Floats | None, bool]:
    """Round the integers, and solve for the rest as a checked LP. It must meet the bound."""
    whole = np.where(program.integer, answer.values.round(), 0)
    rest = program.substituted(whole, np.where(program.integer, 0.0, 1.0))
    values = optimum(rest, extent_of(rest, np.ones(len(whole))), gap)
    if values is None:
        return answer.values, False
    cost = rest.cost_of(values)
    # HiGHS's tolerances are absolute, so its bound means little for a cost far below 1.
    is_in_scale = abs(cost) > 0.1 or cost == 0
    return whole + values, is_in_scale and cost - answer.bound <= max(gap, _INTEGER_GAP) * abs(cost)
