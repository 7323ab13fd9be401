"""At most max_relays devices relay, and each that does spends startup_energy_j."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from ...scenarios.scenario import Scenario
from . import paper


def pyomo_model(
    scenario: Scenario, duration_s: float, *, max_relays: int = 1, startup_energy_j: float = 0.0
) -> Any:
    m, devices = paper.pyomo_model(scenario, duration_s), range(scenario.devices)
    m.relays = pyo.Var(devices, within=pyo.Binary)
    m.switched_on = pyo.Constraint(
        devices, rule=lambda m, i: m.relay_s[i] <= duration_s * m.relays[i]
    )
    m.max_relays = pyo.Constraint(expr=sum(m.relays.values()) <= max_relays)

    # The cost and the budget (11) both read device_j, so both follow this change.
    for i, startup_j in enumerate(np.full(scenario.devices, startup_energy_j)):
        m.device_j[i] += startup_j * m.relays[i]
    return m
