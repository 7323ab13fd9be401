"""The evaluated plans of a whole batch, as arrays."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ....basics.arrays import Flags, Floats
from ...solution import FEASIBILITY_TOLERANCE
from ..scenarios.scenario import Batch
from . import evaluation_kernel as row

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = (
    "cost",
    "lower_bound",
    "duration_s",
    "rate_bps",
    "broadcast_s",
    "feasible",
    "violation",
    "bs_energy_j",
    "device_energy_j",
    "seconds",
)


@dataclass(frozen=True, eq=False)
class Plans:
    """The plans of a batch, from `solve_batch`. Where the solver failed, the numbers are NaN.

    Arrays have an entry for each scenario, and `relay_s` has shape (scenarios, devices).

    Attributes:
        solver: the name of the solver.
        duration_s: the duration x.
        relay_s: each device's relay time z_i.
        lower_bound: no feasible plan costs less; None if the solver proves no bound.
        batch: the scenarios.
        seconds: the time of each solve, or an even share where the solver takes many at once.
        errors: the reason for each row that failed.
        no_plan: those of the failed rows for which a model has no feasible plan.
        warnings: for each row that is in doubt, the cause and what to try.
        broken: for each infeasible row, the names of its broken constraints.
        statuses: what `status` reads; None for a solver that is optimal unless it warns.

    Examples:
        >>> plans = jotrd.solve_batch(jotrd.draw(5, devices=3))
        >>> len(plans), plans.errors
        (5, {})
    """

    solver: str
    duration_s: Floats
    relay_s: Floats
    lower_bound: Floats | None
    seconds: Floats
    errors: dict[int, str]
    batch: Batch
    _totals: Floats = field(repr=False)
    no_plan: list[int] = field(default_factory=list)
    warnings: dict[int, str] = field(default_factory=dict)
    broken: dict[int, str] = field(default_factory=dict)
    statuses: list[str | None] | None = field(default=None, repr=False)

    @property
    def status(self) -> list[str | None]:
        """Why the solver stopped on each scenario; None where it failed."""
        if self.statuses is not None:
            return self.statuses
        status: list[str | None] = ["optimal"] * len(self)  # A compiled solver lists none.
        for k in self.warnings:
            status[k] = "node_limit"
        return status

    @property
    def objective(self) -> Floats:
        """The cost, under the name that `Solutions` have for it."""
        return self.cost

    @property
    def is_maximised(self) -> bool:
        """False, as a cost is minimised."""
        return False

    @property
    def cost(self) -> Floats:
        """The objective of (P1)."""
        return self._totals[:, row.COST]

    @property
    def broadcast_s(self) -> Floats:
        """The time for which the base station broadcasts."""
        return self._totals[:, row.BROADCAST_S]

    @property
    def bs_energy_j(self) -> Floats:
        """The base station's energy, equation (3)."""
        return self._totals[:, row.BS_ENERGY]

    @property
    def device_energy_j(self) -> Floats:
        """The energy of all devices together."""
        return self._totals[:, row.DEVICE_ENERGY]

    @property
    def violation(self) -> Floats:
        """The largest relative excess over any constraint."""
        return self._totals[:, row.VIOLATION]

    @property
    def feasible(self) -> Flags:
        """Whether every constraint holds to a relative 1e-9."""
        return self.violation <= FEASIBILITY_TOLERANCE

    @property
    def rate_bps(self) -> Floats:
        """r = L / x, equation (7)."""
        return self.batch.content_bits / self.duration_s

    def __len__(self) -> int:
        return len(self.duration_s)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each scenario, with a column `relay_s[name]` for each device."""
        import pandas as pd

        columns = {name: getattr(self, name) for name in _COLUMNS}
        if self.lower_bound is None:
            columns["lower_bound"] = np.full(len(self), np.nan)
        columns["error"] = pd.Series(self.errors, range(len(self)), dtype="string")
        times = pd.DataFrame(self.relay_s, columns=[f"relay_s[{n}]" for n in self.batch.name])
        return pd.DataFrame(columns).join(times).rename_axis("scenario")
