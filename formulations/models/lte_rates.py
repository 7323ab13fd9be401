"""The rate must be one of the 15 that LTE and 5G define.

The spectral efficiencies are those of 3GPP TS 38.214, Table 5.2.2.1-2.
"""

from typing import Any

import cvxpy as cp

from ..offloading.scenarios.scenario import Scenario
from . import paper

BITS_PER_HZ = (
    *(0.1523, 0.2344, 0.3770, 0.6016, 0.8770, 1.1758, 1.4766, 1.9141),
    *(2.4063, 2.7305, 3.3223, 3.9023, 4.5234, 5.1152, 5.5547),
)


def durations(scenario: Scenario) -> list[float]:
    return [scenario.content_bits / (scenario.bandwidth_hz * each) for each in BITS_PER_HZ]  # (7)


def cvxpy_model(scenario: Scenario, duration_s: float) -> cp.Problem:
    return paper.cvxpy_model(scenario, duration_s)


def pyomo_model(scenario: Scenario, duration_s: float) -> Any:
    return paper.pyomo_model(scenario, duration_s)
