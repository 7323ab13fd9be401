"""Looking for a better point near a given one, which shows that it is no local optimum."""

import time
from collections.abc import Iterator

import numpy as np

from ...basics.arrays import Floats
from ...basics.errors import TimeLimitError
from ...formulations.reading.nonlinear.program import NonlinearProgram
from .descent import Descent
from .global_search import prepared
from .landscape import Candidate

NEAR = 1e-2  # A step moves each entry by at most this share of its reach.
_MAX_STEPS = 50
_RANDOM_STARTS = 3  # At a saddle point the gradient shows no way down.
_SMALLEST_GAIN = 1e-2  # Of the tolerance. After a step that gains less, the descent has ended.


def steps_down(
    program: NonlinearProgram, point: Floats, tolerance: float, deadline: float
) -> Iterator[Candidate]:
    """Ever better feasible points, each near the one before. Integers keep their values.

    A step is too short to leave the basin of a local optimum: no entry moves by over 1% of its
    variable's size, nor by enough to change a logarithm's argument or a divisor by over 1%.

    Raises:
        TimeLimitError: the deadline came before the descent had ended.
    """
    with np.errstate(all="ignore"):
        descent, rng = prepared(program), np.random.default_rng(0)
        best = descent.landscape.candidate(descent.landscape.program.nearest(point))
    for _ in range(_MAX_STEPS):
        gain = _SMALLEST_GAIN * tolerance * abs(best.cost)
        # An answer that is feasible only to the tolerance first moves to a feasible point.
        wanted = best.cost - gain if best.is_feasible else np.inf
        found = _step(descent, best.point, wanted, rng, deadline)
        if found is None and time.monotonic() > deadline:
            raise TimeLimitError("its time ran out. Try a longer time limit")
        if found is None:
            return
        yield (best := found)


@np.errstate(all="ignore")
def _step(
    descent: Descent, point: Floats, wanted: float, rng: np.random.Generator, deadline: float
) -> Candidate | None:
    landscape, radius = descent.landscape, np.zeros(len(point))
    radius[landscape.continuous] = NEAR * landscape.reaches(point, landscape.continuous)
    lower = np.maximum(landscape.program.lower, point - radius)
    upper = np.minimum(landscape.program.upper, point + radius)
    for start in (point, *rng.uniform(lower, upper, (_RANDOM_STARTS, len(point)))):
        found = descent.descend(start, deadline, (lower, upper))
        if found.is_feasible and found.cost < wanted:
            return found
    return None
