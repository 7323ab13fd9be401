"""The values that a model's outer scalar may take."""

import numpy as np

from ...basics.arrays import Floats
from ...basics.errors import shown
from ..answers import BrokenConstraint
from ..offloading.scenarios.scenario import Scenario
from .errors import MisstatedError
from .model import Instance, Model, call, defines, running_part

MAX_DURATIONS = 100_000  # Each is a build and a solve, so this is already minutes of work.


def allowed_durations(model: Model, instance: Instance) -> Floats | None:
    """The only durations that a variant allows, in order; None if it allows any."""
    if not defines(model, "durations"):
        return None
    with running_part(model, "durations"):
        given = call(model, "durations", instance)
        listed = np.asarray(given if np.ndim(given) or np.isscalar(given) else list(given))
        if listed.dtype.kind not in "iuf" or listed.size > MAX_DURATIONS or not np.all(listed > 0):
            raise MisstatedError(f"it must list up to {MAX_DURATIONS:,} times above zero")
    return np.unique(listed.astype(np.float64))


def search_range(model: Model, instance: Instance) -> tuple[float, float]:
    """The lowest and the highest value. For a duration they are 0 and the deadline."""
    if isinstance(instance, Scenario):
        return 0.0, instance.deadline_s
    with running_part(model, "search_range"):
        given = call(model, "search_range", instance)
        ends = np.asarray(given)
        if ends.dtype.kind not in "iuf" or ends.shape != (2,) or not np.isfinite(ends).all():
            raise MisstatedError(f"it must return two finite numbers, not {shown(given)}")
        low, high = map(float, ends)
        if low > high:
            raise MisstatedError(f"the search range from {low:.6g} to {high:.6g} is empty")
    return low, high


def range_violations(model: Model, instance: Instance, scalar: float) -> list[BrokenConstraint]:
    """How far a value is from those that the model allows."""
    low, high = search_range(model, instance)
    name = "deadline" if isinstance(instance, Scenario) else f"search range of {model.outer_scalar}"
    nearest = min(max(scalar, low), high)
    excess = abs(scalar - nearest) / (abs(nearest) or high - low or 1)
    found = [BrokenConstraint(name, None, excess)]
    if (allowed_s := allowed_durations(model, instance)) is not None:
        distance = float(np.abs(scalar / allowed_s - 1).min(initial=1))
        found.append(BrokenConstraint("durations", None, distance))
    return [each for each in found if each.excess > 0]
