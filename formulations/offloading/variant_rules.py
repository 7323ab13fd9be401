"""What makes a model a variant of the paper's problem: it has relay times, and a duration."""

import functools
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...basics.arrays import Floats
from ...basics.errors import InputError, percent
from ..answers import Violation
from ..reading.built import BuiltModel, Members, Variable
from ..reading.errors import MisstatedError
from ..reading.rules import Ask, Rules
from .coefficients import Coefficients
from .scenarios.labelled import per_device
from .scenarios.scenario import Scenario

MAX_DURATIONS = 100_000  # Each is a build and a solve, so this is already minutes of work.
# A search first samples these spectral efficiencies, in nats. It may go beyond either.
MAX_NATS, MIN_NATS = 40.0, 1e-5


class VariantRules(Rules):
    """The instance is a `Scenario`, and the outer scalar is the duration."""

    optional_functions = ("durations",)
    scalar_name = "duration_s"
    answer_noun = "plan"
    narrowing_advice = "list the values in `durations`"
    is_always_minimised = True
    share_variable = "relay_s"

    def __init__(self, scenario: Scenario, ask: Ask) -> None:
        super().__init__(scenario, ask)
        self._scenario, self.members = scenario, Members(scenario.name, "relay_s")

    @functools.cached_property
    def _paper(self) -> Coefficients:
        return Coefficients(self._scenario)

    @staticmethod
    def parameter_value(name: str, value: Any, instance: Scenario) -> Any:
        """An array has a number for each device, and is put in the devices' order."""
        if not np.ndim(value):
            return value
        numbers = np.array(per_device(name, value, instance.name), dtype=np.float64)
        if len(numbers) != instance.devices:
            raise InputError(
                f"{name} has {len(numbers)} values, but the scenario has {instance.devices} devices"
            )
        return numbers

    @staticmethod
    def trial_instance(size: int) -> Scenario:
        return Scenario(bs_gain=[1e-5] * size, worst_d2d_gain=1e-3, noise_w=1e-6)

    def named_variables(self, built: BuiltModel, scalar_name: str | None) -> dict[str, Variable]:
        uses, devices = Counter(each.name for each in built.variables), self._scenario.devices
        named = {each.name: each for each in built.variables if each.name and uses[each.name] == 1}
        if uses["relay_s"] != 1:
            raise MisstatedError(
                f"it has {uses['relay_s'] or 'no'} variables named relay_s, and needs one, with a "
                "relay time for each device. For a problem that is not the paper's, define "
                "random_data in the file"
            )
        if (size := named["relay_s"].columns.size) != devices:
            raise MisstatedError(
                f"relay_s has {size} entries, but the scenario has {devices} devices"
            )
        if built.is_maximised:
            raise MisstatedError("its objective is maximised; minimise the whole system cost")
        named["relay_s"] = Variable("relay_s", named["relay_s"].columns.ravel(order="F"))
        named.pop("duration_s", None)
        return named

    def idle_members(self) -> Sequence[str]:
        """The devices that lack a link to some other, so that they cannot relay."""
        gains = zip(self._scenario.name, self._scenario.worst_d2d_gain, strict=True)
        return [name for name, gain in gains if gain == 0]

    def search_range(self) -> tuple[float, float]:
        return 0.0, self._scenario.deadline_s

    def listed_values(self) -> Floats | None:
        listed: Floats | None = self._ask("durations", _checked_durations)
        return listed

    def usual_range(self) -> tuple[float, float]:
        return self._paper.nat_s / MAX_NATS, self._paper.nat_s / MIN_NATS

    def likely_breakpoints(self) -> Floats:
        """The paper's own thresholds. An edit may move them, so they are only guesses."""
        return np.append(self._paper.threshold_s, self._paper.longest_s)

    def range_violations(self, name: str, scalar: float) -> list[Violation]:
        found = [Violation("deadline", None, self._distance_from_range(scalar))]
        if (allowed_s := self.listed_values()) is not None:
            distance = float(np.abs(scalar / allowed_s - 1).min(initial=1))
            wording = f"the duration is {percent(distance)} from any that the model allows"
            found.append(Violation("durations", None, distance, wording))
        return [each for each in found if each.excess > 0]

    def as_reported(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The duration and the relay times. A search may end a rounding error past the deadline."""
        duration_s = min(values["duration_s"], self._scenario.deadline_s)
        relay_s = duration_s / values["duration_s"] * values["relay_s"]
        return {"duration_s": duration_s, "relay_s": relay_s}


def _checked_durations(given: Any) -> Floats:
    listed = np.asarray(given if np.ndim(given) or np.isscalar(given) else list(given))
    if listed.dtype.kind not in "iuf" or listed.size > MAX_DURATIONS or not np.all(listed > 0):
        raise MisstatedError(f"it must list up to {MAX_DURATIONS:,} times above zero")
    return np.unique(listed.astype(np.float64))
