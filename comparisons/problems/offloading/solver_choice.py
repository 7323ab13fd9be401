"""The solvers of the paper's problem, on that problem and under a variant."""

from dataclasses import replace

from ....formulations.offloading.scenarios.scenario import Scenario
from ....formulations.user_model import Model
from ....solvers.offloading.built_in import BUILT_IN
from ....solvers.registry import find, registered
from ....solvers.solver import Solver, SolverLike
from ..solver_choice import SolverChoice, missing_language, on_model


class PaperSolvers(SolverChoice):
    """Every solver of the registry."""

    reference = "exact"

    def find(self, solver: SolverLike | None = None) -> Solver:
        return BUILT_IN[self.reference] if solver is None else find(solver)

    def defaults(self) -> list[Solver]:
        return list(registered().values())

    def refusal(self, solver: Solver, instance: Scenario) -> str | None:
        if solver.circuit_power == "unsupported" and instance.circuit_power_w.any():
            return "it supports only scenarios without device circuit power (q_i = 0)"
        return None

    def why_too_large(self, solver: Solver, instance: Scenario) -> str | None:
        if solver.max_devices and instance.devices > solver.max_devices:
            return f"too slow past {solver.max_devices:,} devices"
        return None


class VariantSolvers(PaperSolvers):
    """The paper's own solvers still run under a variant, which shows what ignoring it costs."""

    def __init__(self, model: Model) -> None:
        self._model, self.reference = model, f"{model.languages[0]}-grid"

    def find(self, solver: SolverLike | None = None) -> Solver:
        found = super().find(solver)
        if found.role in ("user", "tested"):
            return found
        if found.search:
            return on_model(found, self._model)
        return replace(found, role="blind", accuracy=0.0, load_compiled=None)

    def defaults(self) -> list[Solver]:
        found = map(self.find, registered().values())
        return [solver for solver in found if solver.role != "blind" or solver.is_compared_blind]

    def refusal(self, solver: Solver, instance: Scenario) -> str | None:
        return missing_language(solver, self._model) or super().refusal(solver, instance)
