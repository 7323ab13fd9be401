"""Scenarios, the instances that the paper's problem shares with its variants."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from ....basics.atomic import PathLike
from ....basics.data_files import load_data
from ....basics.errors import InputError, counted
from ....basics.file_text import suffix_of
from ....basics.matlab_values import without_extra_axes
from ....basics.trials import Trial
from ....formulations.offloading.random.draws import DRAW_KEYS, draw
from ....formulations.offloading.scenarios.parameters import (
    KEYS,
    LIMIT_FLAG,
    PARAMETERS,
    overridden,
)
from ....formulations.offloading.scenarios.scenario import Batch, Scenario, as_batch, one_scenario
from ..instances import Instances, Settings, Step
from .simplifying import simplifying_steps

_MODEL_HINT = "If it holds the data of your own problem, name that problem's model with --model"


class Scenarios(Instances):
    """One instance is a `Scenario`, and many are a `Batch`."""

    kind = Scenario
    sample_keys = DRAW_KEYS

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

    def _from_case(self, values: Settings, changes: Settings, is_matlab: bool) -> Scenario:
        given = {
            key: without_extra_axes(value) if isinstance(value, np.ndarray) else value
            for key, value in values.items()
        }
        if is_matlab and isinstance(flag := given.get(LIMIT_FLAG), float) and flag in (0, 1):
            given[LIMIT_FLAG] = bool(flag)  # SciPy reads a logical in a struct as a number.
        if not any(key.startswith("bs_gain") for key in given):
            raise InputError(f"it is not a scenario, as it has no bs_gain. {_MODEL_HINT}")
        return Scenario(**overridden(given, changes))

    def _from_file(self, path: PathLike, **settings: Any) -> Scenario:
        from ....formulations.offloading.scenarios.files import load

        if suffix_of(path) == ".mat":
            raise InputError(
                f"{path}: it has no struct array of scenarios named cases. {_MODEL_HINT}"
            )
        try:
            return load(path, **settings)
        except InputError:
            if _holds_own_data(path):
                raise InputError(
                    f"{path}: it is not a scenario, as it has no [devices] table. {_MODEL_HINT}"
                ) from None
            raise

    def save(self, instance: Scenario, path: PathLike, comment: str = "") -> None:
        from ....formulations.offloading.scenarios.files import save

        save(instance, path, comment=comment)

    def to_toml(self, instance: Scenario, comment: str = "") -> str:
        from ....formulations.offloading.scenarios.files import to_toml

        return to_toml(instance, comment)

    def values_of(self, instance: Scenario) -> dict[str, Any]:
        return {key: getattr(instance, key) for key in (*PARAMETERS, LIMIT_FLAG, "name")}

    def keys(self, instance: Scenario) -> Collection[str]:
        return KEYS

    def replace(self, instance: Scenario | Batch, changes: Settings) -> Scenario | Batch:
        return instance.replace(**changes)

    def size_in_words(self, instance: Scenario) -> str:
        return counted(instance.devices, "device")

    def simplify(self, instance: Scenario, origin: str) -> Iterator[Step]:
        return simplifying_steps(instance)


def _holds_own_data(path: PathLike) -> bool:
    try:
        keys = load_data(path).keys()
    except InputError:
        return False
    return bool(keys - {"format", *KEYS}) and not any(key.startswith("bs_gain") for key in keys)
