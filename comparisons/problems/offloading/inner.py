"""(P1-Bottom), the inner problem of the paper's problem and of its variants."""

import functools
from collections.abc import Mapping
from dataclasses import replace

from ....basics.errors import InputError
from ....formulations.offloading.coefficients import Coefficients
from ....formulations.offloading.scenarios.scenario import Scenario
from ....formulations.offloading.variant_rules import MAX_NATS
from ....solvers.solver import Solver, imported
from ..inner import InnerProblem, Span
from ..model_inner import ModelInner


def _route(name: str, summary: str, module: str) -> Solver:
    solve, shares = imported("offloading.lp_search.fixed_duration"), imported(module, "shares")
    return Solver(name, summary, lambda: functools.partial(solve(), shares()), is_registered=True)


_ROUTES = {
    name: _route(name, summary, module)
    for name, summary, module in (
        ("highs", "the LP on highspy", "offloading.lp_search.on_highs"),
        ("pyomo", "the Pyomo LP on HiGHS", "offloading.lp_search.on_pyomo"),
        ("cvxpy", "the CVXPY LP on HiGHS", "offloading.lp_search.on_cvxpy"),
        ("greedy", "Proposition 1", "offloading.greedy"),
    )
}


class BottomProblem(InnerProblem):
    """The relay times at a fixed duration."""

    name, main_variable = "duration_s", "relay_s"

    @property
    def solvers(self) -> Mapping[str, Solver]:
        return _ROUTES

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
        return {**super().solvers, "greedy": replace(_ROUTES["greedy"], role="blind")}

    def span(self, instance: Scenario) -> Span:
        """Most variants keep the energy budgets, which may run out long before the deadline."""
        return super().span(instance)._replace(likely_high=Coefficients(instance).longest_s)
