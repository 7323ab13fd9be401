"""What the paper's problem and its variants share: scenarios as instances, and plans as answers."""

from abc import abstractmethod
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from ....basics.arrays import Floats
from ....basics.atomic import PathLike
from ....basics.data_files import load_data
from ....basics.errors import InputError, counted
from ....basics.file_text import decode, read_bytes
from ....basics.trials import Trial
from ....formulations.offloading.plans.batch_plans import Plans
from ....formulations.offloading.plans.judge import checked_proposal
from ....formulations.offloading.plans.plan import Plan
from ....formulations.offloading.random.draws import DRAW_KEYS, draw
from ....formulations.offloading.scenarios.parameters import KEYS
from ....formulations.offloading.scenarios.scenario import Batch, Scenario, as_batch, one_scenario
from ....solvers.solver import Solver
from ..interface import Problem, Settings, Step
from .simplifying import simplifying_steps
from .sweeping import IGNORE_CIRCUIT_POWER, OffloadingSweeping

NOTHING_PROVEN = "rests on the paper's own equations, so it does not hold under a model"


class Offloading(Problem):
    """A problem whose instance is a `Scenario`, and whose solution is a `Plan`."""

    instance_type = Scenario
    sample_keys = DRAW_KEYS
    switches = (IGNORE_CIRCUIT_POWER,)
    sweeping = OffloadingSweeping()

    def checked(self, instance: Any) -> Scenario:
        return one_scenario(instance)

    def sample(self, count: int, *, seed: int = 0, start: int = 0, **settings: Any) -> Batch:
        return draw(count, seed=seed, start=start, **settings)

    def batch_of(self, instance: Scenario) -> Batch:
        return as_batch(instance)

    def trials(self, count: int, *, seed: int = 0, **settings: Any) -> Iterator[Trial]:
        from ....formulations.offloading.random.families import random_trials

        trials = random_trials(count, seed=seed, families=settings.pop("families", None))
        if not settings:
            return trials
        return (each._replace(scenario=each.scenario.replace(**settings)) for each in trials)

    def load(self, path: PathLike, **settings: Any) -> Scenario:
        from ....formulations.offloading.scenarios.files import load

        try:
            return load(path, **settings)
        except InputError:
            if _holds_own_data(path):
                raise InputError(
                    f"{path}: it is not a scenario, as it has no [devices] table. If it holds the "
                    "data of your own problem, name that problem's model with --model"
                ) from None
            raise

    def save(self, instance: Scenario, path: PathLike, comment: str = "") -> None:
        from ....formulations.offloading.scenarios.files import save

        save(instance, path, comment=comment)

    def to_toml(self, instance: Scenario, comment: str = "") -> str:
        from ....formulations.offloading.scenarios.files import to_toml

        return to_toml(instance, comment)

    def instance_keys(self, instance: Scenario) -> Collection[str]:
        return KEYS

    def replace(self, instance: Scenario | Batch, changes: Settings) -> Scenario | Batch:
        return instance.replace(**changes)

    def size_in_words(self, instance: Scenario) -> str:
        return counted(instance.devices, "device")

    def simplify(self, instance: Scenario, origin: str) -> Iterator[Step]:
        return simplifying_steps(instance)

    def flag_refusal(self, flag: str) -> str | None:
        if flag == "size":
            return "is for a --model that has its own data; a scenario's size is its devices"
        return None

    def refusal(self, solver: Solver, instance: Scenario) -> str | None:
        if solver.circuit_power == "unsupported" and instance.circuit_power_w.any():
            return "it supports only scenarios without device circuit power (q_i = 0)"
        return None

    def why_too_large(self, solver: Solver, instance: Scenario) -> str | None:
        if solver.max_devices and instance.devices > solver.max_devices:
            return f"too slow past {solver.max_devices:,} devices"
        return None

    @abstractmethod
    def evaluate(self, instance: Scenario, answer: Any, solver: str) -> Plan: ...

    def evaluate_values(self, instance: Scenario, values: Settings, solver: str) -> Plan:
        proposal = checked_proposal(instance, values["duration_s"], values["relay_s"])
        return self.evaluate(instance, proposal, solver)

    def evaluate_again(self, instance: Scenario, solution: Plan) -> Plan:
        proposal = checked_proposal(instance, solution.duration_s, solution.relay_s)
        return self.evaluate(instance, proposal._replace(status=solution.status), solution.solver)

    def shown_to_solvers(self, instances: Any, switches: Settings) -> Any:
        if switches.get(IGNORE_CIRCUIT_POWER):
            return instances.replace(circuit_power_w=0)
        return instances

    def measures(self, solutions: Plans) -> dict[str, Floats]:
        return {
            "duration_s": solutions.duration_s,
            "rate_bps": solutions.rate_bps,
            "relayed_share": 1 - solutions.broadcast_s / solutions.duration_s,
            "energy_j": solutions.bs_energy_j + solutions.device_energy_j,
            "link_cost": solutions.batch.link_weight * solutions.duration_s,
        }

    def load_claim(self, path: PathLike) -> dict[str, Any]:
        from ....basics.documents import parse_document

        return parse_document(decode(read_bytes(path), path, None), path)

    def read_claim(self, instance: Scenario, document: dict[str, Any]) -> dict[str, Any]:
        for key in ("duration_s", "relay_s"):
            if key not in document:
                raise InputError(f"{key} is missing; a plan has duration_s and relay_s")
        proposal = checked_proposal(instance, document["duration_s"], _relay_times(document))
        return {"duration_s": proposal.duration_s, "relay_s": proposal.relay_s}


def _holds_own_data(path: PathLike) -> bool:
    try:
        keys = load_data(path).keys()
    except InputError:
        return False
    return bool(keys - {"format", *KEYS}) and not any(key.startswith("bs_gain") for key in keys)


def _relay_times(document: dict[str, Any]) -> Any:
    """The times, by name if the plan has names."""
    names, times = document.get("name"), document["relay_s"]
    if not isinstance(names, list | tuple | np.ndarray) or np.ndim(times) != 1:
        return times  # A lone text is the plan's own title.
    if len(names) != len(times) or len(set(map(str, names))) < len(names):
        raise InputError("name must list each device once, in the order of relay_s")
    return dict(zip(map(str, names), times, strict=True))
