"""Checking what a user claims: a certificate, or a bare plan."""

import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..basics.atomic import PathLike
from ..basics.documents import check_format, read_document, validated
from ..basics.errors import (
    InputError,
    NoPlanError,
    located,
    percent,
    positive_number,
    shown,
    whole_number,
)
from ..formulations.engine.faults import ModelError
from ..formulations.engine.model import Model, ModelLike, as_model
from ..formulations.plans.judge import judge
from ..formulations.plans.plan import Plan, plain
from ..scenarios.scenario import Scenario, one_scenario
from ..solvers.registry import TOLERANCE
from ..solvers.run import solve
from .certificates import verifying as stored
from .rounded_plans import MOST_DECIMALS, likely_decimals, unrounded
from .verdicts import NOTHING_PROVEN, relative_gap


@dataclass(frozen=True)
class Check:
    """What `check` found. It is true if the check passed, so `assert check(...)` works.

    Attributes:
        reasons: why the check failed; empty if it passed.
        certified: whether a certificate was checked, rather than a bare plan against a solver.
        lower_bound: NaN under a model, where nothing is proven.
        gap: how far the cost is above the certificate's bound, or else above the reference.
        plan: the judged bare plan; with `decimals`, the one that it was rounded from.
        note: what else there is to know, such as that rounding explains the failure.
    """

    reasons: list[str]
    certified: bool
    cost: float
    lower_bound: float
    gap: float
    plan: Plan | None = None
    note: str | None = None

    @property
    def ok(self) -> bool:
        """Whether the plan is feasible and optimal, and costs what it says."""
        return not self.reasons

    def __bool__(self) -> bool:
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        """The findings as `jotrd check --json` prints them."""
        own = ("ok", "reasons", "certified", "cost", "lower_bound", "gap", "note")
        plan = self.plan.to_dict() if self.plan else {}
        return plan | {name: plain(getattr(self, name)) for name in own}


def check(
    scenario: Scenario,
    claim: PathLike | Mapping[str, Any],
    *,
    tolerance: float = TOLERANCE,
    decimals: int | None = None,
    model: ModelLike | None = None,
) -> Check:
    """Verify a certificate, or measure a bare plan that has `duration_s` and `relay_s`.

    Args:
        claim: a JSON file or its content. If it has a `name` list, `relay_s` is in that order.
        tolerance: the relative gap that counts as optimal.
        decimals: a bare plan's numbers were rounded to so many; it passes if any plan that rounds
            to it would.
        model: a variant of the problem. A plan then passes if a search finds none cheaper.
    """
    positive_number("tolerance", tolerance)
    if decimals is not None:
        decimals = whole_number("decimals", decimals, 1, MOST_DECIMALS)
    settings = one_scenario(scenario), tolerance, decimals, as_model(model)
    if isinstance(claim, Mapping):
        return _check(dict(claim), *settings)
    try:
        return _check(read_document(claim, stored.FORMAT), *settings)
    except ModelError:
        raise  # It names its own file.
    except InputError:
        with located(claim):
            raise


def _check(
    document: dict[str, Any],
    scenario: Scenario,
    tolerance: float,
    decimals: int | None,
    model: Model | None,
) -> Check:
    check_format(document.get("format", 1), stored.FORMAT)
    if not stored.is_certificate(document):
        return _check_plan(document, scenario, tolerance, decimals, model)
    if model:
        raise InputError(f"a certificate {NOTHING_PROVEN}; check a bare plan instead")
    if decimals is not None:
        raise InputError("--decimals is for a bare plan; a certificate must be exact")
    certificate = validated(stored.Certificate, {"intervals": []} | document)
    bound, reasons = stored.verify(scenario, certificate, tolerance)
    gap = certificate.cost / bound - 1 if bound > 0 else math.inf
    return Check(reasons, True, certificate.cost, bound, gap)


def _check_plan(
    document: dict[str, Any],
    scenario: Scenario,
    tolerance: float,
    decimals: int | None,
    model: Model | None,
) -> Check:
    for key in ("duration_s", "relay_s"):
        if key not in document:
            raise InputError(f"{key} is missing; a plan has duration_s and relay_s")
    plan = judge(scenario, document["duration_s"], _relay_times(document), model=model)
    try:
        reference = solve(scenario, model=model)
    except NoPlanError:
        reference = None

    def measured(plan: Plan, places: int | None = None) -> Check:
        gap = relative_gap(plan.cost, reference.cost) if reference else math.nan
        reasons = [str(violation) for violation in plan.violations]
        stated = document.get("cost", plan.cost)
        slack = 0.0 if places is None else 0.5 * 10.0**-places
        if not _is_close(stated, plan.cost, tolerance, slack):
            reasons.append(
                f"the stated cost is {shown(stated)}, but the plan costs {plan.cost:.12g}"
            )
        if reference and gap > tolerance:
            best = "best plan found" if model else "optimum"
            reasons.append(
                f"the plan costs {percent(gap)} more than the {best}, {reference.cost:.9g}"
            )
        note = None if places is None else f"This allows for rounding to {places} decimals."
        if plan.feasible and model and not gap >= -tolerance:
            note = "It beats the search, so it is the best plan found."
        bound = math.nan if model else (reference and reference.lower_bound) or 0.0
        return Check(reasons, False, plan.cost, bound, gap, plan, note)

    if as_written := measured(plan):
        return as_written
    for places in likely_decimals(plan) if decimals is None else [decimals]:
        checks = (measured(each, places) for each in unrounded(plan, places, reference, model))
        if passed := next(filter(None, checks), None):
            hint = (
                f"Rounding to {places} decimals explains this; --decimals {places} allows for it."
            )
            return replace(as_written, note=hint) if decimals is None else passed
    return as_written


def _is_close(stated: object, cost: float, tolerance: float, slack: float) -> bool:
    if not isinstance(stated, int | float) or abs(stated) > sys.float_info.max:
        return stated == cost
    return math.isclose(stated, cost, rel_tol=tolerance) or abs(stated - cost) <= slack


def _relay_times(document: dict[str, Any]) -> Any:
    """The times, by name if the plan has names."""
    names, times = document.get("name"), document["relay_s"]
    if not isinstance(names, list | tuple | np.ndarray) or np.ndim(times) != 1:
        return times  # A lone text is the plan's own title.
    if len(names) != len(times) or len(set(map(str, names))) < len(names):
        raise InputError("name must list each device once, in the order of relay_s")
    return dict(zip(map(str, names), times, strict=True))
