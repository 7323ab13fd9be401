"""The two searches over the duration, (P1-Top). Either runs on any bottom solver."""

import numpy as np

from ...basics.errors import InputError, positive_number, whole_number
from ...formulations.plans.plan import Proposal
from ...scenarios.scenario import Scenario
from .samples import BottomSolver, Samples

_MOST_POINTS = 10_000_000
_POINTS_PER_ZOOM = 40
_BRACKETS_PER_ZOOM = 20  # On a flat cost, noise would otherwise breed minima without end.
_MOST_ZOOMS = 14  # Enough to reach the precision of a double.
_SURVEY_POINTS = 32


def grid(
    bottom: BottomSolver,
    scenario: Scenario,
    *,
    points: int = 200,
    step_s: float | None = None,
    time_limit_s: float | None = None,
) -> Proposal:
    """Solve `points` durations and the thresholds in one stacked LP, then zoom in.

    With `step_s` it is the paper's exhaustive search (footnote 9): the multiples of that step up
    to X_up, with no thresholds and no refinement.
    """
    samples = Samples(scenario, bottom, time_limit_s)
    if step_s is not None:
        step_s, longest_s = positive_number("step_s", step_s), samples.model.longest_s
        if not longest_s / _MOST_POINTS <= step_s <= longest_s:
            raise InputError(
                f"step_s must be between {longest_s / _MOST_POINTS:g} and {longest_s:g} s for "
                f"this scenario, not {step_s:g}"
            )
        steps = np.arange(1, int(longest_s / step_s * (1 + 1e-12)) + 1)
        samples.add(np.minimum(steps * step_s, longest_s))
        return samples.best()

    samples.survey(whole_number("points", points, 2, _MOST_POINTS))
    for _ in range(_MOST_ZOOMS):
        if not (brackets := samples.promising()):
            break
        samples.zoom(brackets[:_BRACKETS_PER_ZOOM], _POINTS_PER_ZOOM)
    return samples.best()


def bounded(
    bottom: BottomSolver, scenario: Scenario, *, time_limit_s: float | None = None
) -> Proposal:
    """Run SciPy's bounded search in each interval between thresholds that may hold the optimum.

    That search is local and never tries its ends, so a coarse survey comes first: it tries the
    ends, brackets each minimum, and rules out the intervals that cannot win.
    """
    samples = Samples(scenario, bottom, time_limit_s)
    samples.survey(_SURVEY_POINTS)
    waiting = samples.promising()
    while waiting:
        _minimise(samples, *waiting.pop(0))
        still_open = samples.promising()
        waiting = [bracket for bracket in waiting if bracket in still_open]
    return samples.best()


def _minimise(samples: Samples, low_s: float, high_s: float) -> None:
    from scipy.optimize import minimize_scalar

    # SciPy's tolerance is absolute, so the bracket is mapped onto [0, 1].
    with np.errstate(all="ignore"):  # Its parabolas overflow harmlessly on steep costs.
        minimize_scalar(
            lambda t: samples.cost_at(low_s + t * (high_s - low_s)),
            bounds=(0, 1),
            method="bounded",
            options={"xatol": 1e-9},
        )
