"""The solvers that a problem offers, and the instances to which they apply."""

import functools
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any

from ...solvers.solver import Solver, SolverLike, imported
from .instances import Instance


class SolverChoice(ABC):
    """Finds solvers by name for one problem.

    Attributes:
        reference: the name of the default solver, which the others are compared with.
    """

    reference: str

    @abstractmethod
    def find(self, solver: SolverLike | None = None) -> Solver:
        """A solver as it works on this problem; by default the reference solver."""

    @abstractmethod
    def defaults(self) -> list[Solver]:
        """Those that a comparison runs when none is named."""

    @abstractmethod
    def refusal(self, solver: Solver, instance: Instance) -> str | None:
        """Why the solver does not apply to the instance, if it does not."""

    def why_too_large(self, solver: Solver, instance: Instance) -> str | None:
        """Why a comparison leaves the solver out at this size, if it does."""
        return None


def on_model(solver: Solver, model: Any) -> Solver:
    """A solver that declares a `search`, as it works on this model."""
    assert solver.search is not None
    language, method = solver.search
    search = imported("any_model.searches", method)
    return replace(
        solver,
        load=lambda: functools.partial(search(), model, language),
        load_many=None,
        warm_up=None,
        is_quick=False,
    )


def missing_language(solver: Solver, model: Any) -> str | None:
    """The refusal of a solver whose modelling language the model is not written in."""
    if solver.search and solver.search.language not in model.languages:
        return f"{model.name} has no {solver.search.language}_model"
    return None
