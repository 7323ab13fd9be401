"""Shrinking a scenario to few devices and round numbers while a solver still fails on it."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ...basics.errors import InputError
from ...scenarios.parameters import DEVICE_SETTINGS, GAINS, LIMIT_FLAG, PARAMETERS
from ...scenarios.scenario import Scenario

Changes = dict[str, Any]


def shrink(
    scenario: Scenario, still_fails: Callable[[Scenario], bool], time_limit_s: float = 15.0
) -> Scenario:
    """Take any simplifying step that keeps the failure, until none does or time runs out."""
    stop_at = time.monotonic() + time_limit_s
    tried = {scenario}

    def improved(current: Scenario) -> Scenario | None:
        for step in (_fewer_devices, _usual_values, _rounder_values):
            for changes in step(current):
                if time.monotonic() > stop_at:
                    return None
                try:
                    candidate = current.replace(**changes)
                except InputError:
                    continue
                if candidate not in tried:
                    tried.add(candidate)
                    if still_fails(candidate):
                        return candidate
        return None

    while smaller := improved(scenario):
        scenario = smaller
    return scenario


def _fewer_devices(scenario: Scenario) -> Iterator[Changes]:
    """Drop runs of devices, the longest first; then drop one and let the rest share its budget."""
    size = scenario.devices

    def without(dropped: slice) -> Changes:
        changes: Changes = {key: getattr(scenario, key) for key in GAINS | DEVICE_SETTINGS}
        changes = {key: np.delete(value, dropped) for key, value in changes.items()}
        return changes | {"name": np.delete(np.array(scenario.name, dtype=object), dropped)}

    run = size // 2
    while run:
        yield from (without(slice(start, start + run)) for start in range(0, size, run))
        run //= 2
    # A kink needs budgets that add up to the content, which a plain drop upsets.
    for growth in (1.1, 1.25, 1.5, 2) if size > 2 else ():
        for i in range(size):
            changes = without(slice(i, i + 1))
            yield changes | {"energy_budget_j": growth * changes["energy_budget_j"]}


def _usual_values(scenario: Scenario) -> Iterator[Changes]:
    for key, parameter in reversed(PARAMETERS.items()):
        if parameter.default is not None:
            yield {key: parameter.default}
    yield {LIMIT_FLAG: False}
    for key in DEVICE_SETTINGS:
        values = np.unique(getattr(scenario, key))
        if len(values) > 1:
            yield from ({key: value} for value in values)


def _rounder_values(scenario: Scenario) -> Iterator[Changes]:
    for digits in (1, 2, 3):
        for key in PARAMETERS:
            values = np.asarray(getattr(scenario, key))
            rounded = np.reshape([float(f"{v:.{digits}g}") for v in values.flat], values.shape)
            yield {key: rounded}
            if values.ndim and len(np.unique(values)) > 1:
                for i in np.flatnonzero(rounded != values):
                    yield {key: np.where(np.arange(len(values)) == i, rounded, values)}
