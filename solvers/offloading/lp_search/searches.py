"""The two searches over the duration, (P1-Top). Either runs on any bottom solver.

Many scenarios search in step and share each stacked LP, as building one costs more than solving it.
"""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ....basics.arrays import Floats, Ints
from ....basics.errors import InputError, SolverError, positive_number, whole_number
from ....formulations.answers import Answer
from ....formulations.offloading.bottom_lp.blocks import Stack
from ....formulations.offloading.coefficients import Coefficients
from ....formulations.offloading.scenarios.scenario import Scenario
from .cells import Cells, refined
from .samples import BottomSolver, Samples

AnswerOrError = Answer | SolverError | InputError
_Search = Callable[[list[Coefficients]], list[Answer]]

_MAX_POINTS = 10_000_000  # A larger grid would need gigabytes.
_COARSE_POINTS = 64  # Of the bounded search. They only have to separate the local minima.
# Steps in a cell. The first cells are many, and mostly ruled out at once; later ones are few.
_COARSE_STEPS, _FINE_STEPS = 4, 16
_MAX_REFINEMENTS = 16  # Enough to reach the precision of a double.
# Enough for a smooth minimum. At a kink SciPy gains a digit in five LPs, and a grid in one.
_MAX_ITERATIONS = 10
_POINTS_IN_STEP = 100_000  # Over all the scenarios that search together; it bounds the memory.


def grid(
    bottom: BottomSolver,
    scenario: Scenario,
    *,
    points: int = 200,
    step_s: float | None = None,
    time_limit_s: float | None = None,
) -> Answer:
    """The best of `points` durations and the thresholds, and then of ever finer grids.

    With `step_s` it is the paper's exhaustive search (footnote 9): every multiple of that step up
    to X_up is solved, with no thresholds and no refinement.
    """
    return _only(
        grid_many(bottom, [scenario], points=points, step_s=step_s, time_limit_s=time_limit_s)
    )


def bounded(
    bottom: BottomSolver, scenario: Scenario, *, time_limit_s: float | None = None
) -> Answer:
    """Run SciPy's bracketed minimiser on the LP, near each minimum that may be the optimum.

    That search is local and never tries its ends. So a coarse grid brackets the minima first,
    and afterwards finer grids settle whatever the LP's bounds still leave open.
    """
    return _only(bounded_many(bottom, [scenario], time_limit_s=time_limit_s))


def grid_many(
    bottom: BottomSolver,
    scenarios: Sequence[Scenario],
    *,
    points: int = 200,
    step_s: float | None = None,
    time_limit_s: float | None = None,
) -> list[AnswerOrError]:
    """What `grid` returns or raises for each scenario. The time limit is for each, on average."""

    def search(coefficients: list[Coefficients]) -> list[Answer]:
        stack = Stack(coefficients, as_evaluated=step_s is not None)
        samples = Samples(coefficients, stack, bottom, time_limit_s)
        if step_s is None:
            _refine(
                samples, _coarse_search(samples, whole_number("points", points, 2, _MAX_POINTS))
            )
        else:
            for k, each in enumerate(coefficients):
                x = _multiples_s(each, positive_number("step_s", step_s))
                samples.solve(np.full(len(x), k), x)
        return samples.answers()

    return _in_groups(search, scenarios, points if isinstance(points, int | np.integer) else 0)


def bounded_many(
    bottom: BottomSolver, scenarios: Sequence[Scenario], *, time_limit_s: float | None = None
) -> list[AnswerOrError]:
    """What `bounded` returns or raises for each scenario."""

    def search(coefficients: list[Coefficients]) -> list[Answer]:
        samples = Samples(coefficients, Stack(coefficients), bottom, time_limit_s)
        cells = _coarse_search(samples, _COARSE_POINTS)
        _minimise(samples, *cells.brackets())
        _refine(samples, cells)
        return samples.answers()

    return _in_groups(search, scenarios, _COARSE_POINTS)


def _coarse_search(samples: Samples, points: int) -> Cells:
    cells = Cells.covering(samples, math.ceil(points / _COARSE_STEPS))
    return refined(samples, cells, _COARSE_STEPS)


def _refine(samples: Samples, cells: Cells) -> None:
    for _ in range(_MAX_REFINEMENTS):
        if not len(cells.owner) or samples.must_stop(cells.owner):
            break
        cells = refined(samples, cells, _FINE_STEPS)


def _minimise(samples: Samples, owner: Ints, bracket_s: tuple[Floats, Floats, Floats]) -> None:
    from scipy.optimize.elementwise import find_minimum

    def cost(duration_s: Floats, number: Floats) -> Floats:
        return samples.solve(number.astype(np.int64), duration_s)

    is_finite = samples.lower_bound(owner, bracket_s[0], samples.marginal) < np.inf
    if is_finite.any():
        low_s, middle_s, high_s = (x[is_finite] for x in bracket_s)
        with np.errstate(all="ignore"):  # Its parabolas overflow harmlessly on steep costs.
            find_minimum(
                cost,
                (low_s, middle_s, high_s),
                args=(owner[is_finite],),
                # A smooth minimum is flat, so 9 digits of x give all those of the cost.
                tolerances={"xrtol": 1e-9, "frtol": 1e-13},
                maxiter=_MAX_ITERATIONS,
            )


def _multiples_s(coefficients: Coefficients, step_s: float) -> Floats:
    longest_s = coefficients.longest_s
    if not longest_s / _MAX_POINTS <= step_s <= coefficients.accepted_until_s:
        raise InputError(
            f"step_s must be between {longest_s / _MAX_POINTS:g} and {longest_s:g} s for "
            f"this scenario, not {step_s:g}"
        )
    x = np.minimum(
        np.arange(1, int(coefficients.accepted_until_s / step_s) + 1) * step_s, longest_s
    )
    return np.extract(np.isfinite(coefficients.broadcast_cost(x)), x)


def _only(results: list[AnswerOrError]) -> Answer:
    (result,) = results
    if isinstance(result, Exception):
        raise result
    return result


def _in_groups(search: _Search, scenarios: Sequence[Scenario], points: int) -> list[AnswerOrError]:
    results: dict[int, AnswerOrError] = {}
    for group in _groups([scenario.devices for scenario in scenarios], points):
        coefficients = [Coefficients(scenarios[k]) for k in group]
        results.update(zip(group, _each_apart(search, coefficients), strict=True))
    return [results[k] for k in range(len(scenarios))]


def _groups(sizes: list[int], points: int) -> Iterator[list[int]]:
    """Scenarios of like size, as many as fit in memory: each is padded to its group's largest."""
    group: list[int] = []
    for k in sorted(range(len(sizes)), key=sizes.__getitem__):
        is_full = len(group) * (points + (_COARSE_STEPS + 1) * sizes[k]) > _POINTS_IN_STEP
        # Padding to twice the size costs little, and so does any padding of a small scenario.
        if group and (is_full or sizes[k] > 2 * sizes[group[0]] + 16):
            yield group
            group = []
        group.append(k)
    if group:
        yield group


def _each_apart(search: _Search, coefficients: list[Coefficients]) -> list[AnswerOrError]:
    """Search together. A failure stops the whole stack, so halving finds whose it is."""
    try:
        return [*search(coefficients)]
    except (SolverError, InputError) as error:
        if len(coefficients) == 1:
            return [error.with_traceback(None)]  # The frames would keep its arrays alive.
    half = len(coefficients) // 2
    return _each_apart(search, coefficients[:half]) + _each_apart(search, coefficients[half:])
