"""The bottom LP as a file for any other solver."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
from pyomo.opt import guess_format

from ..basics.atomic import PathLike, atomic_path
from ..basics.errors import InputError, positive_number
from ..scenarios.scenario import Scenario, one_scenario
from .engine.exporting import export_model
from .engine.model import ModelLike, as_model
from .stacked.bottom import BottomLP
from .stacked.chosen import bottom_lp_at
from .stacked.in_pyomo import in_real_units

_WRITER_OPTIONS = {
    ".lp": {},
    ".mps": {"skip_objective_sense": True},  # OBJSENSE is an extension that some readers lack.
}
# Readers take a cost of 1e20 as infinite, and costs within 1e-7 of each other as equal.
_LEAST_COST, _INFINITE_COST = 1e-5, 1e20


def export(
    scenario: Scenario, duration_s: float, path: PathLike, *, model: ModelLike | None = None
) -> None:
    """Write (P1-Bottom) at one duration as `.lp` or `.mps`.

    Its optimum is the system cost, and `relay_share(0_i)` times the duration is device i's relay
    time, counting devices from 0. Under a `model`, the variables are that model's own.

    Raises:
        InputError: a cost is too large or too small for the solvers that read such files.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in _WRITER_OPTIONS:
        raise InputError(f"{path}: the name must end in .lp or .mps")
    if np.size(duration_s) != 1:
        raise InputError(f"a file holds one duration, not {np.size(duration_s)}")
    one_scenario(scenario)
    if variant := as_model(model):
        export_model(
            variant, scenario, positive_number("the duration", np.ravel(duration_s)[0]), path
        )
        return
    lp = in_real_units(_readable(bottom_lp_at(scenario, duration_s)))
    lp.del_component(lp.scaled_cost)
    lp.system_cost = pyo.Objective(expr=lp.cost[0])
    options = {"symbolic_solver_labels": True, **_WRITER_OPTIONS[suffix]}
    with atomic_path(path) as partial:
        lp.write(str(partial), format=guess_format(f"model{suffix}"), io_options=options)


@np.errstate(over="ignore")
def _readable(lp: BottomLP) -> BottomLP:
    """The block, if a reader can take its costs. A barred device may go without its price."""
    cost = np.append(lp.relay_cost, lp.broadcast_cost) * lp.cost_unit + lp.fixed_cost
    in_play, where = cost[np.append(lp.eligible, True)], f"at the duration {lp.duration_s[0]:g} s"
    if not in_play.max() < _INFINITE_COST:
        raise InputError(
            f"{where} a sender costs {in_play.max():.2g}, and LP solvers read {_INFINITE_COST:g} "
            "or more as infinite; choose a longer duration, or divide all the weights by one factor"
        )
    if in_play.min() < _LEAST_COST:
        raise InputError(
            f"{where} a sender costs {in_play.min():.2g}, and LP solvers cannot tell costs below "
            f"{_LEAST_COST:g} apart; multiply all the weights by one factor"
        )
    return replace(lp, relay_cost=np.where(cost[:-1] < _INFINITE_COST, lp.relay_cost, 0))
