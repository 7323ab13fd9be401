"""The relays send on a band of their own.

They send at the base station's rate, over the bandwidth W_d = d2d_bandwidth_hz. The noise power
on that band is n W_d / W.
"""

from typing import Any

import cvxpy as cp
import numpy as np

from ..offloading.scenarios.scenario import Scenario
from . import paper


def own_band_powers(s: Scenario, x: float, band_hz: float) -> paper.Powers:
    snr = np.expm1(np.log(2) * s.content_bits / x / band_hz)
    noise_w = s.noise_w * band_hz / s.bandwidth_hz
    return paper.powers(s, x)._replace(relay_w=snr * noise_w / s.worst_d2d_gain)  # (5)


def cvxpy_model(
    scenario: Scenario, duration_s: float, *, d2d_bandwidth_hz: float = 2e7
) -> cp.Problem:
    needed = own_band_powers(scenario, duration_s, d2d_bandwidth_hz)
    return paper.cvxpy_model(scenario, duration_s, needed)


def pyomo_model(scenario: Scenario, duration_s: float, *, d2d_bandwidth_hz: float = 2e7) -> Any:
    needed = own_band_powers(scenario, duration_s, d2d_bandwidth_hz)
    return paper.pyomo_model(scenario, duration_s, needed)
