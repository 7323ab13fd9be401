"""The evaluated plans that users get back."""

import functools
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ....basics.arrays import Floats
from ....basics.errors import percent, seven_digits
from ....basics.notebooks import html_table
from ...answers import Answer, Status, Violation
from ...entries import Entry, entries_of
from ...solution import DOUBTS, FEASIBILITY_TOLERANCE, plain, with_caveats
from ..scenarios.scenario import Scenario, packed_of
from . import evaluation_kernel as row

_BROKEN = {
    "deadline": "the duration is {share} over the deadline",
    "overlap": "the relay times exceed the duration by {share}",
    "negative_time": "device {device} has a negative relay time",
    "power_limit": "device {device} is {share} over its power limit",
    "energy_budget": "device {device} is {share} over its energy budget",
}


def plan_answer(
    duration_s: float,
    relay_s: Floats,
    status: Status = "finished",
    lower_bound: float | None = None,
    case: str | None = None,
) -> Answer:
    """A duration and relay times as a solver's answer."""
    values = {"duration_s": duration_s, "relay_s": relay_s}
    return Answer(values, status, bound=lower_bound, case=case)


def _violation(constraint: str, device: str | None, excess: float) -> Violation:
    wording = _BROKEN[constraint].format(device=device, share=percent(excess))
    return Violation(constraint, device, excess, wording)


@dataclass(frozen=True, eq=False)
class Plan:
    """A duration and relay times, evaluated on a scenario. Arrays are in the scenario's order.

    `solve`, `judge` and `compare` make plans. Every figure is that of the plan as it was evaluated,
    whatever is done to `relay_s` afterwards.

    Attributes:
        solver: the name of the solver that gave the plan.
        cost: the objective of (P1); `bs_cost`, `device_cost` and `link_cost` are its parts.
        duration_s: the duration x.
        relay_s: each device's relay time z_i.
        broadcast_s: the time for which the base station broadcasts.
        violation: the largest relative excess over any constraint.
        lower_bound: no feasible plan costs less; None where the solver proves no bound.
        status: why the solver stopped.
        case: the winning case of the published algorithm, such as `(2, 1)` or `(0, B)`.
        bs_energy_j: the base station's energy. Like the other energies, it is NaN under a model.
        scenario: the instance.
        model: the name of the model that evaluated it; None for the paper's problem.
        tolerated: the worst violation that is more than rounding but within the tolerance, if any.

    Examples:
        >>> scenario = jotrd.Scenario(bs_gain=[5e-5, 2e-6], worst_d2d_gain=8e-4, noise_dbm=-30)
        >>> plan = jotrd.solve(scenario)
        >>> plan.relay_s.round(3).tolist(), plan.status
        ([0.195, 0.0], 'optimal')
    """

    solver: str
    cost: float
    duration_s: float
    relay_s: Floats
    broadcast_s: float
    violation: float
    lower_bound: float | None
    status: Status
    case: str | None
    bs_energy_j: float
    scenario: Scenario = field(repr=False)
    model: str | None = None
    tolerated: Violation | None = field(default=None, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        vars(self)["_evaluated_s"] = np.array(self.relay_s)

    @functools.cached_property
    def _details(self) -> Floats:
        """The figures for each device, which most callers never ask for."""
        totals, details = np.empty((1, row.TOTALS)), np.empty((row.DETAILS, self.scenario.devices))
        plan = np.array([self.duration_s]), vars(self)["_evaluated_s"][None]
        row.evaluate_rows(*packed_of(self.scenario), *plan, totals, details)
        return details

    @property
    def feasible(self) -> bool:
        """Whether every constraint holds to a relative 1e-9."""
        return self.violation <= FEASIBILITY_TOLERANCE

    @property
    def objective(self) -> float:
        """The cost, under the name that a `Solution` has for it."""
        return self.cost

    @property
    def is_maximised(self) -> bool:
        """False, as a cost is minimised."""
        return False

    @property
    def bound(self) -> float | None:
        """The lower bound, under the name that a `Solution` has for it."""
        return self.lower_bound

    @property
    def variables(self) -> dict[str, Any]:
        """The duration and the relay times, and under a model all its named variables."""
        return {"duration_s": self.duration_s, "relay_s": self.relay_s}

    @property
    def duals(self) -> dict[str, Any]:
        """Under a model, the multiplier of each labelled constraint. See also `marginal_values`."""
        return {}

    @property
    def warning(self) -> str | None:
        """Why the solver may have missed a better plan, if it says so, and what to try."""
        return DOUBTS.get(self.status)

    @property
    def rate_bps(self) -> float:
        """r = L / x, equation (7)."""
        return self.scenario.content_bits / self.duration_s

    @property
    def relay_power_w(self) -> Floats:
        """F_i, equation (5), for each device that relays; 0 for the others."""
        return self._details[row.POWER, :].copy()

    @property
    def device_energy_j(self) -> Floats:
        """Each device's energy for receiving and relaying, equation (6)."""
        return self._details[row.ENERGY, :].copy()

    @property
    def bs_cost(self) -> float:
        """The base station's weighted energy."""
        return self.scenario.bs_weight * self.bs_energy_j

    @property
    def device_cost(self) -> Floats:
        """Each device's weighted energy."""
        weight = self.scenario.weight
        return weight * np.where(weight > 0, self.device_energy_j, 0)

    @property
    def link_cost(self) -> float:
        """The weighted time on the cellular link."""
        return self.scenario.link_weight * self.duration_s

    @property
    def violations(self) -> list[Violation]:
        """Every broken constraint, the worst first."""
        details, names = self._details, self.scenario.name
        found: list[tuple[str, str | None, float]] = [
            ("deadline", None, float(details[row.OVER_DEADLINE, 0])),
            ("overlap", None, float(details[row.OVERLAP, 0])),
        ]
        for i in np.flatnonzero(details[row.OVER_POWER : row.NEGATIVE + 1].any(axis=0)):
            found += [
                ("power_limit", names[i], float(details[row.OVER_POWER, i])),
                ("energy_budget", names[i], float(details[row.OVER_BUDGET, i])),
                ("negative_time", names[i], float(details[row.NEGATIVE, i])),
            ]
        broken = [_violation(*each) for each in found if each[-1] > FEASIBILITY_TOLERANCE]
        return sorted(broken, key=lambda each: -each.excess)

    def entries(self) -> list[Entry]:
        """Each number of the variables, with a label such as `relay_s[a]` for the device `a`."""
        return entries_of(self.variables, self.name)

    def to_dict(self) -> dict[str, Any]:
        """The plan in plain types, as `jotrd solve --json` prints it."""
        values = {name: getattr(self, name) for name in PLAN_FIELDS}
        return {name: plain(value) for name, value in values.items()}

    @property
    def name(self) -> tuple[str, ...]:
        """The devices' names."""
        return self.scenario.name

    def _repr_html_(self) -> str:
        source = f"{self.solver} under {self.model}" if self.model else self.solver
        caption = (
            f"Cost {seven_digits(self.cost)} by {source}, "
            f"in {self.duration_s:.6g} s, of which {self.broadcast_s:.6g} s is broadcast."
        )
        own = ["relay_s"] if self.model else ["relay_s", "relay_power_w", "device_energy_j"]
        rows = zip(self.name, *(getattr(self, name) for name in own), strict=True)
        return html_table(with_caveats(caption, self), ["device", *own], rows, len(self.name))


PLAN_FIELDS = (
    *("solver", "status", "case", "cost", "lower_bound", "duration_s", "rate_bps", "name"),
    *("relay_s", "broadcast_s", "feasible", "violation", "violations", "relay_power_w"),
    *("bs_energy_j", "device_energy_j", "bs_cost", "device_cost", "link_cost", "model"),
    *("warning", "variables", "duals"),
)
