"""(P1-Bottom), the inner problem of the paper's problem and of its variants."""

import functools
from collections.abc import Mapping
from dataclasses import replace

from ....basics.errors import InputError
from ....formulations.offloading.coefficients import Coefficients
from ....formulations.offloading.scenarios.scenario import Scenario
from ....formulations.offloading.variant_rules import MAX_NATS
from ....solvers.offloading.built_in import BOTTOM_SOLVERS
from ....solvers.solver import Solver, imported
from ..inner import InnerProblem, Span
from ..model_inner import ModelInner


def _at_a_duration(name: str) -> Solver:
    module, summary, _ = BOTTOM_SOLVERS[name]
    solve, shares = imported("offloading.lp_search.fixed_duration"), imported(module, "shares")
    return Solver(name, summary, lambda: functools.partial(solve(), shares()), is_registered=True)


_SOLVERS = {name: _at_a_duration(name) for name in ("highs", "pyomo", "cvxpy", "greedy")}


class BottomProblem(InnerProblem):
    """The relay times at a fixed duration."""

    name, main_variable = "duration_s", "relay_s"

    @property
    def solvers(self) -> Mapping[str, Solver]:
        return _SOLVERS

    def span(self, instance: Scenario) -> Span:
        paper = Coefficients(instance)
        low_s = min(paper.nat_s / MAX_NATS, paper.longest_s / 2)
        return Span(low_s, paper.longest_s, paper.threshold_s)

    def refusal(self, instance: Scenario, value: float) -> str | None:
        from ....formulations.offloading.bottom_lp.chosen import bottom_lp_at

        try:
            bottom_lp_at(instance, value)
        except InputError as error:
            return str(error)
        return None


class VariantInner(ModelInner):
    """The greedy rule still runs under a variant, which shows what ignoring the variant costs."""

    main_variable = "relay_s"

    @property
    def solvers(self) -> Mapping[str, Solver]:
        return {**super().solvers, "greedy": replace(_SOLVERS["greedy"], role="blind")}

    def span(self, instance: Scenario) -> Span:
        """Most variants keep the energy budgets, which may run out long before the deadline."""
        return super().span(instance)._replace(likely_high=Coefficients(instance).longest_s)
