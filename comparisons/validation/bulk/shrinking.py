"""Greedy shrinking: take any step that simplifies an instance and keeps its failure."""

import contextlib
import math
import time
from collections.abc import Callable, Hashable

from ....basics.errors import InputError
from ...problems.instances import Instance, Settings, Step
from ...problems.interface import Problem

# The number of tries is what normally ends the work, so that the result is the same on any machine.
# This limit matters only for a solver that takes a good part of a second.
_TIME_LIMIT_S = 60.0


def shrink(
    problem: Problem,
    start: Instance,
    origin: str,
    still_fails: Callable[[Instance, Step], bool],
    kept: Settings | None = None,
) -> Instance:
    """The simplest instance reached.

    Each round tries every step once. Another round follows if any step succeeded, since a step
    that failed may succeed on the simpler instance. No step changes the settings in `kept`, as
    they may be the assumptions of what is tested.
    """
    current, successes, tries = start, 0, 0
    stop_at = time.monotonic() + _TIME_LIMIT_S
    successes_when_tried: dict[Hashable, float] = {}
    successes_before_round = 0
    while True:
        for step in problem.instances.simplify(current, origin):
            if successes_when_tried.get(step.key, -1) >= successes_before_round:
                continue
            if tries >= problem.max_shrinking_tries or time.monotonic() > stop_at:
                return current
            successes_when_tried[step.key] = math.inf if step.is_fresh else successes
            with contextlib.suppress(InputError):  # The problem or its model refuses the change.
                candidate = problem.instances.replace(current, step.changes)
                if kept:
                    candidate = problem.instances.replace(candidate, kept)
                    if problem.instances.to_toml(candidate) == problem.instances.to_toml(current):
                        continue
                tries += 1
                if still_fails(candidate, step):
                    current, successes = candidate, successes + 1
                    break
        else:
            if successes == successes_before_round:
                return current
            successes_before_round = successes
