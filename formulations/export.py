"""The bottom LP as a file for any other solver."""

from pathlib import Path

import pyomo.environ as pyo
from pyomo.opt import guess_format

from ..basics.atomic import PathLike, atomic_path
from ..basics.errors import InputError
from ..scenarios.scenario import Scenario
from .stacked.in_pyomo import pyomo_model

_WRITER_OPTIONS = {
    ".lp": {},
    ".mps": {"skip_objective_sense": True},  # OBJSENSE is an extension that some readers lack.
}


def export(scenario: Scenario, duration_s: float, path: PathLike) -> None:
    """Write (P1-Bottom) at one duration as `.lp` or `.mps`.

    Its optimum is the system cost, and `relay_share(0_i)` times the duration is device i's relay
    time, counting devices from 0.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in _WRITER_OPTIONS:
        raise InputError(f"{path}: the name must end in .lp or .mps")
    model = pyomo_model(scenario, duration_s)
    model.del_component(model.scaled_cost)
    model.system_cost = pyo.Objective(expr=model.cost[0])
    options = {"symbolic_solver_labels": True, **_WRITER_OPTIONS[suffix]}
    with atomic_path(path) as partial:
        model.write(str(partial), format=guess_format(f"model{suffix}"), io_options=options)
