"""The two searches over the duration, (P1-Top). Either runs on any bottom solver.

Many scenarios search in step and share each stacked LP, as building one costs more than solving it.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...basics.errors import InputError, SolverError, positive_number, whole_number
from ...formulations.coefficients import Coefficients
from ...formulations.plans.plan import Proposal
from ...formulations.stacked.blocks import Stack
from ...scenarios.parameters import Floats, Ints
from ...scenarios.scenario import Scenario
from .cells import Cells, narrowed
from .samples import BottomSolver, Samples

Outcome = Proposal | SolverError | InputError
_Search = Callable[[list[Coefficients]], list[Proposal]]

_MOST_POINTS = 10_000_000
_SURVEY_POINTS = 64  # Of the bounded search.
_SURVEY_STEPS, _ZOOM_STEPS = 4, 16
_MOST_ZOOMS = 16  # Enough to reach the precision of a double.
# Enough for a smooth minimum. At a kink SciPy gains a digit in five LPs, and a grid in one.
_MOST_ITERATIONS = 10
_POINTS_IN_STEP = 100_000  # Of the first grid, over all the scenarios that search together.


def grid(
    bottom: BottomSolver,
    scenario: Scenario,
    *,
    points: int = 200,
    step_s: float | None = None,
    time_limit_s: float | None = None,
) -> Proposal:
    """The best of `points` durations and the thresholds, and then of ever finer grids.

    With `step_s` it is the paper's exhaustive search (footnote 9): every multiple of that step up
    to X_up is solved, with no thresholds and no refinement.
    """
    return _only(
        grid_many(bottom, [scenario], points=points, step_s=step_s, time_limit_s=time_limit_s)
    )


def bounded(
    bottom: BottomSolver, scenario: Scenario, *, time_limit_s: float | None = None
) -> Proposal:
    """Run SciPy's bracketed minimiser on the LP, round each minimum that may be the optimum.

    That search is local and never tries its ends. So a coarse survey brackets the minima first,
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
) -> list[Outcome]:
    """What `grid` returns or raises for each scenario. The time limit is for each, on average."""

    def search(models: list[Coefficients]) -> list[Proposal]:
        stack = Stack(models, as_judged=step_s is not None)
        samples = Samples(models, stack, bottom, time_limit_s)
        if step_s is None:
            _zoom(samples, _survey(samples, whole_number("points", points, 2, _MOST_POINTS)))
        else:
            for k, model in enumerate(models):
                x = _multiples_s(model, positive_number("step_s", step_s))
                samples.solve(np.full(len(x), k), x)
        return samples.proposals()

    return _in_groups(search, scenarios, points if isinstance(points, int | np.integer) else 0)


def bounded_many(
    bottom: BottomSolver, scenarios: Sequence[Scenario], *, time_limit_s: float | None = None
) -> list[Outcome]:
    """What `bounded` returns or raises for each scenario."""

    def search(models: list[Coefficients]) -> list[Proposal]:
        samples = Samples(models, Stack(models), bottom, time_limit_s)
        cells = _survey(samples, _SURVEY_POINTS)
        _minimise(samples, *cells.brackets())
        _zoom(samples, cells)
        return samples.proposals()

    return _in_groups(search, scenarios, _SURVEY_POINTS)


def _survey(samples: Samples, points: int) -> Cells:
    return narrowed(samples, Cells.covering(samples, -(-points // _SURVEY_STEPS)), _SURVEY_STEPS)


def _zoom(samples: Samples, cells: Cells) -> None:
    for _ in range(_MOST_ZOOMS):
        if not len(cells.owner) or samples.must_stop(cells.owner):
            break
        cells = narrowed(samples, cells, _ZOOM_STEPS)


def _minimise(samples: Samples, owner: Ints, bracket_s: tuple[Floats, Floats, Floats]) -> None:
    from scipy.optimize.elementwise import find_minimum

    def cost(duration_s: Floats, number: Floats) -> Floats:
        return samples.solve(number.astype(np.int64), duration_s)

    is_finite = samples.floor(owner, bracket_s[0], samples.marginal) < np.inf
    if is_finite.any():
        low_s, middle_s, high_s = (x[is_finite] for x in bracket_s)
        with np.errstate(all="ignore"):  # Its parabolas overflow harmlessly on steep costs.
            find_minimum(
                cost,
                (low_s, middle_s, high_s),
                args=(owner[is_finite],),
                tolerances={"xrtol": 1e-9, "frtol": 1e-13},
                maxiter=_MOST_ITERATIONS,
            )


def _multiples_s(model: Coefficients, step_s: float) -> Floats:
    longest_s = model.longest_s
    if not longest_s / _MOST_POINTS <= step_s <= model.accepted_until_s:
        raise InputError(
            f"step_s must be between {longest_s / _MOST_POINTS:g} and {longest_s:g} s for "
            f"this scenario, not {step_s:g}"
        )
    x = np.minimum(np.arange(1, int(model.accepted_until_s / step_s) + 1) * step_s, longest_s)
    return np.extract(np.isfinite(model.broadcast_cost(x)), x)


def _only(outcomes: list[Outcome]) -> Proposal:
    (outcome,) = outcomes
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _in_groups(search: _Search, scenarios: Sequence[Scenario], points: int) -> list[Outcome]:
    outcomes: dict[int, Outcome] = {}
    for group in _groups([scenario.devices for scenario in scenarios], points):
        models = [Coefficients(scenarios[k]) for k in group]
        outcomes.update(zip(group, _each_apart(search, models), strict=True))
    return [outcomes[k] for k in range(len(scenarios))]


def _groups(sizes: list[int], points: int) -> Iterator[list[int]]:
    """Scenarios of like size, as many as fit in memory: each is padded to its group's largest."""
    group: list[int] = []
    for k in sorted(range(len(sizes)), key=sizes.__getitem__):
        is_full = len(group) * (points + (_SURVEY_STEPS + 1) * sizes[k]) > _POINTS_IN_STEP
        if group and (is_full or sizes[k] > 2 * sizes[group[0]] + 16):
            yield group
            group = []
        group.append(k)
    if group:
        yield group


def _each_apart(search: _Search, models: list[Coefficients]) -> list[Outcome]:
    """Search together. A failure stops the whole stack, so halving finds whose it is."""
    try:
        return [*search(models)]
    except (SolverError, InputError) as error:
        if len(models) == 1:
            return [error.with_traceback(None)]  # The frames would keep its arrays alive.
    half = len(models) // 2
    return _each_apart(search, models[:half]) + _each_apart(search, models[half:])
