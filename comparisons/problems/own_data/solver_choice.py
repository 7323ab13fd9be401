"""The solvers of a problem with its own data."""

from dataclasses import replace

from ....basics.data_files import (
    Data,
)
from ....basics.errors import InputError
from ....basics.file_text import suffix_of
from ....formulations.models import LANGUAGES, SHIPPED
from ....formulations.reading.model import function_of
from ....formulations.user_model import Model
from ....solvers.offloading.built_in import BUILT_IN
from ....solvers.registry import find
from ....solvers.solver import Solver, SolverFunction, SolverLike
from ..solver_choice import SolverChoice, missing_language, on_model
from .messages import OwnDataMessages


class OwnDataSolvers(SolverChoice):
    """One for each language of the model, and the user's own."""

    def __init__(self, model: Model) -> None:
        self._model, self.reference = model, model.languages[0]

    def find(self, solver: SolverLike | None = None) -> Solver:
        wanted = self.reference if solver is None else solver
        if isinstance(wanted, str) and wanted in LANGUAGES:
            return replace(self._on_model(BUILT_IN[f"{wanted}-grid"]), name=wanted)
        found = find(wanted, self._model.languages)
        if found.search:
            return self._on_model(found)
        if found.is_registered:
            refusal = OwnDataMessages(self._model).flag_refusal("solver")
            raise InputError(
                f"the solver {found.name!r} {refusal}; use "
                f"{' or '.join(self._model.languages)}, or your own as file.py:function"
            )
        return found

    def _on_model(self, solver: Solver) -> Solver:
        convex = on_model(solver, self._model)

        def load() -> SolverFunction:
            from ....solvers.nonconvex.choosing import for_any_model

            assert solver.search is not None
            return for_any_model(convex.load(), self._model, solver.search.language)

        return replace(convex, load=load)

    def defaults(self) -> list[Solver]:
        solvers = [self.find(language) for language in self._model.languages]
        if closed_form := function_of(self._model, "closed_form"):
            has_a_file = self._model.name in SHIPPED or suffix_of(self._model.name) == ".py"
            solvers.append(find(f"{self._model.name}:closed_form" if has_a_file else closed_form))
        return solvers

    def refusal(self, solver: Solver, instance: Data) -> str | None:
        return missing_language(solver, self._model)
