"""(P1-Bottom) at one duration, on any bottom solver."""

import numpy as np

from ....formulations.answers import Answer
from ....formulations.offloading.bottom_lp.chosen import bottom_lp_at
from ....formulations.offloading.plans.plan import plan_answer
from ....formulations.offloading.scenarios.scenario import Scenario
from .samples import BottomSolver


def solve(bottom: BottomSolver, scenario: Scenario, duration_s: float) -> Answer:
    """The LP's relay times, with a lower bound from the dual function at the marginal cost."""
    lp = bottom_lp_at(scenario, duration_s).without_useless_relays()
    shares, marginal = lp.standard_form(bottom(lp.within_range()))
    multiplier = np.column_stack([lp.relay_cost, lp.broadcast_cost])[0, marginal]
    bound = float(lp.dual_cost(multiplier, slice(None))[0])
    return plan_answer(duration_s, duration_s * shares[0])._replace(bound=bound)
