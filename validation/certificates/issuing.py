"""Writing a certificate, from the intervals of `exact`'s branch and bound."""

from typing import Any

from ...basics.errors import InputError
from ...formulations.plans.plan import Plan
from ...problems.gaps import TOLERANCE
from ...problems.offloading.paper import PAPER
from ...problems.offloading.scenarios import NOTHING_PROVEN
from ...scenarios.scenario import packed_of
from . import verifying as stored

# So that a checker whose A_i differs in its last bit finds no saving for the marginal relay.
_SHAVED = 1 - 1e-15


def certify(plan: Plan) -> dict[str, Any]:
    """The plan with a proof that nothing is cheaper, ready for `json.dump`.

    Raises:
        InputError: the plan is infeasible or not optimal, so there is no such proof.
    """
    from ...solvers.exact import branch, driver, relays

    if plan.model:
        raise InputError(f"a certificate {NOTHING_PROVEN}")
    scenario = plan.scenario
    # The plan's times may have been edited since it was judged.
    plan = PAPER.evaluate_again(scenario, plan)
    helpful = relays.helpful_relays(*(array[0] for array in packed_of(scenario)))
    start_s = driver.solve(scenario).duration_s
    _, nodes = branch.search(helpful, start_s, driver.MAX_NODES)
    if not plan.feasible or nodes[0].bound < plan.cost * (1 - TOLERANCE):
        fault = f"costs {plan.cost:.9g}, above the bound of {nodes[0].bound:.9g}"
        fault = fault if plan.feasible else "is infeasible"
        raise InputError(f"no certificate: the plan of {plan.solver} {fault}")
    certificate = {
        "format": stored.FORMAT,
        "scenario_sha256": stored.digest(scenario),
        "cost": plan.cost,
        "duration_s": plan.duration_s,
        "relay_s": plan.relay_s.tolist(),
        "intervals": [
            {"low_s": low, "high_s": high, "multiplier": m * _SHAVED, "offset": mu * _SHAVED}
            for low, high, m, mu in sorted(node[1:] for node in nodes)
        ],
    }
    reasons = stored.faults_of_plan(scenario, plan.cost, plan.duration_s, plan.relay_s)
    if reasons:  # The checker has its own arithmetic, and must never reject what we write.
        raise InputError(f"no certificate: {reasons[0]}")
    return certificate
