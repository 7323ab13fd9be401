"""The paper's best cost at chosen durations, by Proposition 1, for its cost curve."""

import numpy as np

from ....basics.arrays import Floats
from ....formulations.offloading.bottom_lp.blocks import bottom_lp
from ....formulations.offloading.coefficients import Coefficients
from ....formulations.offloading.scenarios.scenario import Scenario
from ....solvers.offloading import greedy
from ..cost_curve import Axis, CurveSamples, Labels

LABELS = Labels(
    "duration x (s)", "system cost", r"power threshold $\Gamma_i$", "longest duration allowed"
)
_MAX_NATS = 650  # Past this spectral efficiency the power overflows.
_DEVICES_PER_PART = 2000  # Keeps the stacked LP of a large group within memory.


class GreedySampler:
    """The cost jumps at each threshold, and has a kink where a relay's budget starts to bind."""

    def __init__(self, scenario: Scenario) -> None:
        self._coefficients = coefficients = Coefficients(scenario)
        self._thresholds_s = np.unique(coefficients.threshold_s[coefficients.is_helpful])
        self._rows = np.empty((0, 3))  # The duration, the cost and the number of spent budgets.
        low_s, high_s = coefficients.nat_s / _MAX_NATS, coefficients.longest_s
        self.axis = Axis("duration_s", LABELS, low_s, high_s, None, points=500, halvings=30)

    def add(self, x: Floats) -> CurveSamples:
        """Sample at more durations."""
        parts = np.array_split(x, 1 + self._coefficients.scenario.devices // _DEVICES_PER_PART)
        rows = np.vstack([self._rows, *(self._rows_at(part) for part in parts if len(part))])
        self._rows = rows[np.unique(rows[:, 0], return_index=True)[1]]
        x, cost, spent = self._rows.T
        has_jump = np.diff(np.searchsorted(self._thresholds_s, x, side="right")) != 0
        return CurveSamples(x, cost, has_jump, (np.diff(spent) != 0) & ~has_jump)

    def _rows_at(self, duration_s: Floats) -> Floats:
        lp = bottom_lp(self._coefficients, duration_s)
        shares = greedy.shares(lp)
        spent = ((shares > 0) & (shares >= lp.affordable)).sum(axis=1)
        return np.column_stack([duration_s, lp.system_cost(shares), spent])
