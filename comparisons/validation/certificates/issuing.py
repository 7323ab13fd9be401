"""Writing a certificate, from the intervals of `exact`'s branch and bound."""

from typing import Any

from ....basics.errors import InputError
from ....formulations.offloading.plans.plan import Plan
from ....formulations.offloading.scenarios.scenario import packed_of
from ...problems.gaps import TOLERANCE
from ...problems.offloading.messages import NOTHING_PROVEN
from ...problems.offloading.paper import PAPER
from . import verifying as stored

# So that a checker whose A_i differs in its last bit finds no saving for the marginal relay.
_SHRINK = 1 - 1e-15


def certify(plan: Plan) -> dict[str, Any]:
    """Prove that a plan for the paper's problem is optimal.

    The proof covers every duration with intervals, and gives multipliers that bound the cost on
    each. `check` verifies it with arithmetic of its own, without any solver.

    Args:
        plan: A plan from any solver, or from `judge`.

    Returns:
        The certificate: a dict with the plan and its proof, ready for `json.dump`.

    Raises:
        InputError: If the plan is infeasible, is not optimal, or was found under a `Model`.

    Examples:
        >>> scenario = jotrd.Scenario(bs_gain=[5e-5, 1e-6], worst_d2d_gain=8e-4, noise_dbm=-30)
        >>> certificate = jotrd.certify(jotrd.solve(scenario))
        >>> jotrd.check(scenario, certificate).ok
        True
    """
    from ....solvers.offloading.exact import branch, driver, relays

    if plan.model:
        raise InputError(f"a certificate {NOTHING_PROVEN}")
    scenario = plan.scenario
    # The plan's times may have been edited since it was evaluated.
    plan = PAPER.evaluate_again(scenario, plan)
    helpful = relays.helpful_relays(*(array[0] for array in packed_of(scenario)))
    start_s = driver.solve(scenario).values["duration_s"]
    _, nodes = branch.search(helpful, start_s, driver.MAX_NODES)
    if not plan.feasible:
        raise InputError(f"no certificate: the plan of {plan.solver} is infeasible")
    if nodes[0].bound < plan.cost * (1 - TOLERANCE):
        raise InputError(
            f"no certificate: the plan of {plan.solver} costs {plan.cost:.9g}, which is above the "
            f"lower bound of {nodes[0].bound:.9g}"
        )
    certificate = {
        "format": stored.FORMAT,
        "scenario_sha256": stored.digest(scenario),
        "cost": plan.cost,
        "duration_s": plan.duration_s,
        "relay_s": plan.relay_s.tolist(),
        "intervals": [
            {"low_s": low, "high_s": high, "multiplier": m * _SHRINK, "offset": mu * _SHRINK}
            for low, high, m, mu in sorted(node[1:] for node in nodes)
        ],
    }
    reasons = stored.faults_of_plan(scenario, plan.cost, plan.duration_s, plan.relay_s)
    if reasons:  # The checker has its own arithmetic, and must never reject what we write.
        raise InputError(f"no certificate: {reasons[0]}")
    return certificate
