"""The inner problem of a model that has an outer scalar."""

import functools
from collections.abc import Mapping

import numpy as np

from ...formulations.reading.model import rules_of
from ...formulations.solution import FEASIBILITY_TOLERANCE
from ...formulations.user_model import Model
from ...solvers.solver import Solver, imported
from .inner import InnerProblem, Span
from .instances import Instance


class ModelInner(InnerProblem):
    """A model's own inner problem, with a solver for each language that it is written in."""

    def __init__(self, model: Model) -> None:
        self._model, self.name = model, str(model.outer_scalar)

    @property
    def solvers(self) -> Mapping[str, Solver]:
        return {language: self._solver(language) for language in self._model.languages}

    def _solver(self, language: str) -> Solver:
        solve = imported("any_model.fixed_scalar")
        summary = f"the {language} model at one value of {self.name}"
        return Solver(
            language,
            summary,
            lambda: functools.partial(solve(), self._model, language),
            is_registered=True,
        )

    def span(self, instance: Instance) -> Span:
        rules = rules_of(self._model, instance)
        low, high = rules.search_range()
        if usual := rules.usual_range():
            low = min(usual[0], high / 2)
        return Span(low, high, np.asarray(rules.likely_breakpoints()), rules.listed_values())

    def refusal(self, instance: Instance, value: float) -> str | None:
        rules = rules_of(self._model, instance)
        low, high = rules.search_range()
        if rules.usual_range() and value <= low:
            return f"it must be above {low:g}"
        if not low <= value <= high:
            return f"it must be from {low:.12g} to {high:.12g}"
        broken = rules.range_violations(self.name, value)
        return next((str(each) for each in broken if each.excess > FEASIBILITY_TOLERANCE), None)
