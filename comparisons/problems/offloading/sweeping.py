"""Studies of the paper's problem and its variants: their keys, defaults, columns and part sizes."""

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ....basics.arrays import Floats
from ....basics.errors import whole_number
from ....basics.limits import MAX_STUDY_DEVICES
from ....formulations.offloading.plans.batch_plans import Plans
from ....formulations.offloading.random.channels import POWER_LAW
from ....formulations.offloading.random.draws import DEFAULT_EXPONENT, DEFAULT_NOISE_W, DrawOptions
from ....formulations.offloading.scenarios.parameters import KEYS, LIMIT_FLAG, PARAMETERS, canonical
from ....formulations.offloading.scenarios.scenario import Batch
from ....solvers.solver import Solver
from ..sweeping import Sweeping
from .circuit_error import ERROR, INFEASIBLE, circuit_columns

IGNORE_CIRCUIT_POWER = "ignore_circuit_power"

# These are the defaults only while no key outside `_PAPER_KEYS` chooses another channel.
_FITTED = {"noise_w": DEFAULT_NOISE_W, "path_loss_exponent": DEFAULT_EXPONENT}
_PAPER_KEYS = {*KEYS, *_FITTED, "devices", "distance_m", "radius_m", "layout", "fading"}

# Each of these is a second or a few of work.
_SEARCHED_DRAWS, _SLOW_DRAWS, _QUICK_DRAWS, _COMPILED_DRAWS = 5, 20, 200, 50_000
_MAX_DEVICES_PER_PART = 1_000_000  # Over all its draws; each of a part's arrays then takes 8 MB.


class OffloadingSweeping(Sweeping):
    """Stored rows are found again by `without_defaults`, so what it leaves must never change."""

    kind = "offloading"
    objective = "cost"
    # `duration_s` is taken by a column of the results.
    options: Mapping[str, str] = {"fixed_duration_s": "duration_s", **Sweeping.options}
    file_keys = ("positions",)
    summarised = ("duration_s", "rate_bps", "relayed_share", "energy_j")
    columns = (*summarised, "link_cost")
    charted: Mapping[str, str] = {
        "cost": "system cost",
        "duration_s": "duration (s)",
        "relayed_share": "share of the content relayed",
    }
    draw_columns: Mapping[str, tuple[str, ...]] = {
        ERROR: ("mean", "ci95", "median", "p95", "max", "worst_draw"),
        INFEASIBLE: ("mean", "ci95"),
    }
    symbols: Mapping[str, str] = {
        "devices": "I",
        "distance_m": "D",
        "radius_m": "R",
        "content_bits": "L",
        "deadline_s": "T_max",
        "fixed_duration_s": "x",
        "path_loss_exponent": "kappa",
        "link_weight": "gamma",
        "bs_weight": "alpha",
        "weight": "beta_i",
        "bs_circuit_power_w": "q_B",
        "circuit_power_w": "q_i",
        "energy_budget_j": "E_i",
        "max_power_w": "P_i",
        "max_power_dbm": "P_i",
        "receive_power_w": "h_i",
    }
    switches: Mapping[str, str] = {
        IGNORE_CIRCUIT_POWER: "the solvers are told that the devices have no circuit power, but "
        "their plans are evaluated with it, and compared with the true optimum"
    }

    def shown_to_solvers(self, instances: Any, switches: Mapping[str, Any]) -> Any:
        if switches.get(IGNORE_CIRCUIT_POWER):
            return instances.replace(circuit_power_w=0)
        return instances

    def measures(self, solutions: Plans) -> dict[str, Floats]:
        is_modelled = np.isnan(solutions.bs_energy_j)  # A model states only its whole cost.
        link_cost = solutions.batch.link_weight * solutions.duration_s
        return {
            "duration_s": solutions.duration_s,
            "rate_bps": solutions.rate_bps,
            "relayed_share": 1 - solutions.broadcast_s / solutions.duration_s,
            "energy_j": solutions.bs_energy_j + solutions.device_energy_j,
            "link_cost": np.where(is_modelled, np.nan, link_cost),
        }

    def has_draw_measures(self, instances: Batch) -> bool:
        return bool(instances.circuit_power_w.any())

    def draw_measures(
        self, instances: Batch, optimum: Floats, solve: Callable[[Batch], Plans]
    ) -> dict[str, Floats]:
        return circuit_columns(instances, optimum, solve)

    def canonical(self, key: str) -> str:
        return canonical(key)

    def without_defaults(self, settings: Mapping[str, Any], is_drawn: bool) -> dict[str, Any]:
        defaults = {IGNORE_CIRCUIT_POWER: False} | (_draw_defaults() if is_drawn else {})
        chosen = {key: value for key, value in settings.items() if value != defaults.get(key)}
        if is_drawn and chosen.keys() <= {*_PAPER_KEYS, IGNORE_CIRCUIT_POWER}:
            return {key: value for key, value in chosen.items() if value != _FITTED.get(key)}
        return chosen

    def check_size(self, settings: Mapping[str, Any], instances: Batch | None = None) -> None:
        devices = settings.get("devices", 1) if instances is None else instances.devices
        whole_number("devices", devices, 1, MAX_STUDY_DEVICES)

    def draws_per_part(self, instances: Batch, solvers: Sequence[Solver], reference: Solver) -> int:
        if not reference.load_compiled:
            return _SEARCHED_DRAWS
        if all(solver.load_compiled for solver in solvers):
            return min(_COMPILED_DRAWS, _MAX_DEVICES_PER_PART // instances.devices)
        return _QUICK_DRAWS if all(solver.is_quick for solver in solvers) else _SLOW_DRAWS

    def note(self, cells: Sequence[Mapping[str, Any]]) -> str:
        if any(cell.get("channel", POWER_LAW) == POWER_LAW for cell in cells):
            return (
                "The default noise power and path-loss exponent were fitted to the paper's results."
            )
        return ""


@functools.cache
def _draw_defaults() -> dict[str, Any]:
    defaults = {
        key: each.default for key, each in inspect.signature(DrawOptions).parameters.items()
    }
    defaults |= {key: each.default for key, each in PARAMETERS.items()} | {LIMIT_FLAG: False}
    return {key: value for key, value in defaults.items() if key not in _FITTED}
