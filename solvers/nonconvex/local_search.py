"""The local search: descents from the best of many samples, and then from jumps of the best."""

import time
from collections.abc import Iterator

import numpy as np

from ...basics.arrays import Floats
from ...formulations.reading.nonlinear.program import NonlinearProgram
from .descent import Descent
from .landscape import Candidate

_SAMPLES = 2000
_MAX_SWAPS = 2000
_REAL_GAIN = 1e-9  # A jump that gains less than this share of the cost has found the same optimum.


def search(descent: Descent, deadline: float, effort: int = 1) -> list[Candidate]:
    """The points that it reached, the best first. It is seeded, so only the deadline can vary it.

    `effort` multiplies the number of descents, which also grows with the number of variables.
    """
    landscape, rng = descent.landscape, np.random.default_rng(0)
    count = effort * int(np.clip(landscape.is_free.sum(), 3, 12))
    samples = _samples(landscape.program, rng)
    ranked = _ranked(descent, samples)
    # The best samples tend to share a basin, so every other start is from further down the list.
    places = [k // 2 if k % 2 == 0 else int(rng.integers(_SAMPLES // 4)) for k in range(count)]
    starts = [ranked[:, place % ranked.shape[1]] for place in places]

    halfway = (time.monotonic() + deadline) / 2
    found = [descent.descend(starts[0], deadline)]
    if (landscape.is_free & landscape.program.is_integer).any():
        found.append(descent.descend(_dived(descent, starts[0], halfway), deadline))
    for start in starts[1:]:
        if time.monotonic() < halfway:
            found.append(descent.descend(start, deadline))
    found += _after_jumps(descent, min(found, key=Candidate.rank), count, deadline, rng)
    return sorted(found, key=Candidate.rank)


def _samples(program: NonlinearProgram, rng: np.random.Generator) -> Floats:
    """Columns whose entries are uniform, log-uniform or on a bound, as optimal powers often are.

    In half of the samples a whole variable is shrunk, so that a limit on its sum can hold.
    """
    shape, owners = (len(program.lower), _SAMPLES), program.owner.max(initial=0) + 1
    lower, upper = program.lower[:, None], program.upper[:, None]
    origin, is_integer = np.clip(0, lower, upper), program.is_integer[:, None]
    kind, share, side = rng.random((3, *shape))
    shrinking, extent = rng.uniform(-1, 1, (2, owners, _SAMPLES))[:, program.owner]
    share = np.select([kind < 0.4, kind < 0.7], [share, 1e-6**share], share.round())
    share = np.where(is_integer, kind, share) * np.where(is_integer, 30, 1e4) ** shrinking.clip(
        max=0
    )

    end = np.where((lower < origin) & ((side < 0.5) | (upper == origin)), lower, upper)
    guessed_width = np.where(is_integer, 10 * 10**extent, 1e12**extent)
    width = np.where(np.isfinite(end), end - origin, np.sign(end) * guessed_width)
    points = origin + share * width * program.is_used[:, None]
    return np.asarray(np.where(is_integer, points.round(), points).clip(lower, upper))


def _ranked(descent: Descent, points: Floats) -> Floats:
    """The distinct columns at which the model is defined, the best first. There is always one."""
    violations, costs = descent.landscape.surveyed(points)
    order = np.lexsort((costs, violations))
    is_new = np.append(True, np.diff(points[:, order]).any(axis=0) & np.isfinite(costs[order][1:]))
    return points[:, order[is_new]]


def _dived(descent: Descent, start: Floats, deadline: float) -> Floats:
    """Solve with the integers relaxed, fix the half that are nearest to whole, and repeat."""
    program, point = descent.landscape.program, start
    lower, upper = program.lower.copy(), program.upper.copy()
    while len(open_ := np.flatnonzero(program.is_integer & (lower < upper))):
        point = descent.descend(point, deadline, (lower, upper), is_relaxed=True).point.copy()
        distance = np.abs(point - point.round())[open_]
        is_whole = distance < 1e-6
        nearest = np.argsort(np.where(is_whole, -1, distance))
        fixed = open_[nearest[: is_whole.sum() + (np.sum(~is_whole) + 1) // 2]]
        lower[fixed] = upper[fixed] = point[fixed] = point[fixed].round()
    return point


def _after_jumps(
    descent: Descent, best: Candidate, count: int, deadline: float, rng: np.random.Generator
) -> Iterator[Candidate]:
    """Descend from the most promising jumps of the best point, for as long as that improves it."""
    has_improved = True
    while has_improved and (jumps := _jumps(descent, best.point, rng)).size:
        has_improved = False
        for start in _ranked(descent, jumps).T[:count]:
            if time.monotonic() > deadline:
                return
            found = descent.descend(start, deadline)
            yield found
            if found.rank() < (0.9 * best.violation, best.cost - _REAL_GAIN * abs(best.cost)):
                best, has_improved = found, True
                break


def _jumps(descent: Descent, point: Floats, rng: np.random.Generator) -> Floats:
    """Columns that differ from the point in ways that a descent cannot bring about.

    An integer moves by one, a continuous entry goes to a bound, or two entries of a variable swap.
    """
    program, free = descent.landscape.program, np.flatnonzero(descent.landscape.is_free)
    is_pair = (program.owner[free, None] == program.owner[free]) & (point[free, None] < point[free])
    first, second = free[rng.permutation(np.argwhere(is_pair))[:_MAX_SWAPS]].T
    swaps, each = np.repeat(point[:, None], len(first), axis=1), np.arange(len(first))
    swaps[first, each], swaps[second, each] = point[second], point[first]

    columns = [swaps]
    for step, bound in ((-1, program.lower), (1, program.upper)):
        moved = np.repeat(point[:, None], len(free), axis=1)
        moved[free, np.arange(len(free))] = np.where(program.is_integer, point + step, bound)[free]
        columns.append(moved)
    jumps = np.hstack(columns).clip(program.lower[:, None], program.upper[:, None])
    return jumps[:, np.isfinite(jumps).all(axis=0) & (jumps != point[:, None]).any(axis=0)]
