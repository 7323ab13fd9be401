"""Only a few devices may relay, and each one that does spends energy to start up.

The binary y_i says whether device i relays. The added constraints are z_i <= x y_i and
sum y_i <= max_relays, and device i spends startup_energy_j y_i more joules.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..offloading.scenarios.scenario import Scenario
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

    # The cost and the energy budget (11) both use device_j, so this changes both.
    for i, startup_j in enumerate(np.full(scenario.devices, startup_energy_j)):
        m.device_j[i] += startup_j * m.relays[i]
    return m
