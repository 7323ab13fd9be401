"""Checking what a user claims: a certificate, or a bare plan."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..basics.atomic import PathLike
from ..basics.documents import check_format, read_document, validated
from ..basics.errors import InputError, located, percent, positive_number
from ..formulations.plans.plan import Plan, plain
from ..scenarios.scenario import Scenario
from ..solvers.registry import TOLERANCE
from .certificates import verifying as stored


@dataclass(frozen=True)
class Check:
    """What `check` found.

    Attributes:
        reasons: why the check failed; empty if it passed.
        certified: whether a certificate was checked, rather than a bare plan against `exact`.
        gap: how far the cost is above the certificate's bound, or else above the optimum.
        plan: the judged bare plan.
    """

    reasons: list[str]
    certified: bool
    cost: float
    lower_bound: float
    gap: float
    plan: Plan | None = None

    @property
    def ok(self) -> bool:
        """Whether the plan is feasible and optimal, and costs what it says."""
        return not self.reasons

    def to_dict(self) -> dict[str, Any]:
        """The findings as `jotrd check --json` prints them."""
        own = ("ok", "reasons", "certified", "cost", "lower_bound", "gap")
        plan = self.plan.to_dict() if self.plan else {}
        return plan | {name: plain(getattr(self, name)) for name in own}


def check(
    scenario: Scenario, claim: PathLike | Mapping[str, Any], *, tolerance: float = TOLERANCE
) -> Check:
    """Verify a certificate, or measure a bare plan that has `duration_s` and `relay_s`.

    `claim` is a JSON file or its content. `tolerance` is the relative gap that counts as optimal.
    """
    positive_number("tolerance", tolerance)
    if not isinstance(claim, Mapping):
        with located(claim):
            return check(scenario, read_document(claim, stored.FORMAT), tolerance=tolerance)
    document = dict(claim)
    check_format(document.get("format", 1), stored.FORMAT)
    if not stored.is_certificate(document):
        return _check_plan(scenario, document, tolerance)
    certificate = validated(stored.Certificate, {"intervals": []} | document)
    bound, reasons = stored.verify(scenario, certificate, tolerance)
    gap = certificate.cost / bound - 1 if bound > 0 else math.inf
    return Check(reasons, True, certificate.cost, bound, gap)


def _check_plan(scenario: Scenario, document: dict[str, Any], tolerance: float) -> Check:
    from ..formulations.plans.judge import judge
    from ..solvers.run import solve
    from .verdicts import relative_gap

    for key in ("duration_s", "relay_s"):
        if key not in document:
            raise InputError(f"{key} is missing; a plan has duration_s and relay_s")
    plan, optimum = judge(scenario, document["duration_s"], document["relay_s"]), solve(scenario)
    gap = relative_gap(plan.cost, optimum.cost)
    reasons = [str(violation) for violation in plan.violations]
    stated = document.get("cost", plan.cost)
    if not isinstance(stated, int | float) or not math.isclose(
        stated, plan.cost, rel_tol=tolerance
    ):
        reasons.append(f"the stated cost is {stated!r}, but the plan costs {plan.cost:.12g}")
    if gap > tolerance:
        reasons.append(f"the plan costs {percent(gap)} more than the optimum, {optimum.cost:.9g}")
    return Check(reasons, False, plan.cost, optimum.lower_bound or 0.0, gap, plan)
