"""Amplifiers waste some power, and the base station has a power limit too.

A sender that radiates the power F draws F / efficiency. The base station may send only at powers
up to bs_max_power_w.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..offloading.scenarios.scenario import Scenario
from . import paper


def pyomo_model(
    scenario: Scenario,
    duration_s: float,
    *,
    bs_efficiency: float = 0.3,
    device_efficiency: float = 0.35,
    bs_max_power_w: float = 20.0,
) -> Any:
    if not all(0 < each <= 1 for each in np.append(bs_efficiency, device_efficiency)):
        raise ValueError("an efficiency must be above 0 and at most 1")
    x, radiated = duration_s, paper.powers(scenario, duration_s)
    drawn = paper.Powers(
        unicast_w=radiated.unicast_w / bs_efficiency,
        broadcast_w=radiated.broadcast_w / bs_efficiency,
        relay_w=radiated.relay_w / device_efficiency,
    )
    m, devices = paper.pyomo_model(scenario, x, drawn), range(scenario.devices)

    # The energy depends on the power drawn, but every limit applies to the power radiated.
    for i, longest_s in enumerate(paper.longest_relay_s(scenario, x, radiated.relay_w)):
        m.power_limit[i] = m.relay_s[i] <= longest_s  # (10)
    unicast_s = np.where(radiated.unicast_w <= bs_max_power_w, x, 0.0)
    broadcast_s = x if radiated.broadcast_w <= bs_max_power_w else 0.0
    m.unicast_limit = pyo.Constraint(devices, rule=lambda m, i: m.relay_s[i] <= unicast_s[i])
    m.broadcast_limit = pyo.Constraint(expr=m.broadcast_s <= broadcast_s)
    return m
