"""The steps that shrink a scenario to few devices, usual values and round numbers."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ....formulations.offloading.scenarios.parameters import (
    DEVICE_SETTINGS,
    GAINS,
    LIMIT_FLAG,
    PARAMETERS,
)
from ....formulations.offloading.scenarios.scenario import Scenario
from ..instances import Step
from ..rounding_steps import rounding_steps

_READABLE_SIZE = 3  # A group this small is simple enough, unless making it smaller is cheap.


def simplifying_steps(scenario: Scenario) -> Iterator[Step]:
    """Every step, the boldest first."""
    yield from _fewer_devices(scenario)
    yield from _usual_values(scenario)
    yield from rounding_steps({key: getattr(scenario, key) for key in PARAMETERS})
    if scenario.devices > _READABLE_SIZE:  # The cheap witnesses may have missed a distant optimum.
        for i in range(scenario.devices):
            changes = _without(scenario, i, i + 1).changes
            yield Step((scenario.devices, i, "searched"), changes, is_worth_a_search=True)


def _fewer_devices(scenario: Scenario) -> Iterator[Step]:
    """Drop runs of devices, the longest first; then drop one and let the rest share its budget."""
    size = scenario.devices
    run = size // 2
    while run:
        yield from (_without(scenario, start, start + run) for start in range(0, size, run))
        run //= 2
    if size > 2:  # A kink needs budgets that add up to the content, which a plain drop upsets.
        for growth in (1.1, 1.25, 1.5, 2):
            yield from (_without(scenario, i, i + 1, growth) for i in range(size))


def _without(scenario: Scenario, start: int, stop: int, budget_growth: float = 1) -> Step:
    kept = np.r_[:start, stop : scenario.devices]
    changes: dict[str, Any] = {k: getattr(scenario, k)[kept] for k in GAINS | DEVICE_SETTINGS}
    changes["energy_budget_j"] = budget_growth * changes["energy_budget_j"]
    changes["name"] = scenario.name[:start] + scenario.name[stop:]
    return Step((scenario.devices, start, stop, budget_growth), changes)


def _usual_values(scenario: Scenario) -> Iterator[Step]:
    """Take a parameter's default, or give all the devices the value of one of them."""
    for key, parameter in reversed(PARAMETERS.items()):
        if parameter.default is not None and np.any(getattr(scenario, key) != parameter.default):
            yield Step((key, "default"), {key: parameter.default})
    if scenario.limit_includes_circuit_power:
        yield Step(LIMIT_FLAG, {LIMIT_FLAG: False})
    for key in DEVICE_SETTINGS:
        values = np.unique(getattr(scenario, key))
        if len(values) > 1:
            yield from (Step((key, "shared", value), {key: value}) for value in values)
