"""Choosing the variables that an answer leaves out, under a model that is not convex."""

import time

import numpy as np

from ...basics.arrays import Floats
from ...formulations.reading.formulation import Build
from ...formulations.reading.nonlinear.program import NonlinearProgram
from .global_search import Found, minimise
from .landscape import Landscape, finite
from .rewriting import loosened
from .solving import TIME_LIMIT_S, program_of
from .tape import Tape

_ROOM = 1e-3  # The share by which the least violation may grow, so that the cost can be lowered.


@np.errstate(all="ignore")
def completed(build: Build, given: Floats, deadline: float) -> tuple[Floats, bool]:
    """The best completion of a point's NaN entries, and whether the time ran out.

    If none is feasible, it is the best of those that break the constraints least.
    """
    if deadline == np.inf:
        deadline = time.monotonic() + TIME_LIMIT_S
    program, is_given = program_of(build), ~np.isnan(given)
    # A row of given variables alone is no concern of the choice. It is evaluated afterwards.
    has_choice = Tape(program.nodes).depends_on(np.flatnonzero(~is_given))[program.rows]
    held = program.nearest(given)  # A small error could leave the model undefined.
    program = program._replace(
        rows=program.rows[has_choice],
        is_equality=program.is_equality[has_choice],
        lower=np.where(is_given, held, program.lower),
        upper=np.where(is_given, held, program.upper),
        is_integer=program.is_integer & ~is_given,
    )
    found = minimise(program, deadline)
    if 0 < found.candidates[0].violation < np.inf:
        found = _least_broken(program, found, deadline)
    return np.where(is_given, given, found.candidates[0].point[: len(given)]), found.is_timed_out


def _least_broken(program: NonlinearProgram, found: Found, deadline: float) -> Found:
    landscape = Landscape(program)
    units = finite(landscape.magnitudes(landscape.tape.at(found.candidates[0].point)))
    for_slack, for_cost = loosened(program, np.where(units > 0, units, 1.0))
    least = minimise(for_slack, deadline, with_bound=False)
    if not least.candidates[0].is_feasible:
        return found
    for_cost.lower[-1] = for_cost.upper[-1] = least.candidates[0].cost * (1 + _ROOM)
    best = minimise(for_cost, deadline, with_bound=False)
    return best if best.candidates[0].is_feasible else least
