"""The certificate: a plan stored with its proof, and the reasons to reject one."""

import hashlib
import math
from typing import Any

import numpy as np
from pydantic import FiniteFloat

from ....basics.arrays import Floats
from ....basics.documents import StrictTable
from ....basics.errors import percent
from ....formulations.offloading.scenarios.parameters import LIMIT_FLAG, PARAMETERS
from ....formulations.offloading.scenarios.scenario import Scenario
from ....formulations.solution import FEASIBILITY_TOLERANCE
from . import bounds

FORMAT = 1
COST_TOLERANCE = 1e-9  # A stated cost may have been written with ten digits.
_VALUES_AT_ONCE = 1_000_000  # Intervals times devices; it bounds the memory.


class Interval(StrictTable):
    """Durations from `low_s` up to `high_s`, and the multipliers m and mu that bound their cost."""

    low_s: FiniteFloat
    high_s: FiniteFloat
    multiplier: FiniteFloat
    offset: FiniteFloat = 0.0


class Certificate(StrictTable):
    """The JSON file that `jotrd solve --certificate` writes."""

    format: int
    scenario_sha256: str
    cost: FiniteFloat
    duration_s: FiniteFloat
    relay_s: list[FiniteFloat]
    intervals: list[Interval]


def digest(scenario: Scenario) -> str:
    """Identifies a scenario's numbers, to 10 digits, as decibels convert alike only that far."""
    numbers = np.hstack([getattr(scenario, key) for key in (*PARAMETERS, LIMIT_FLAG)]) + 0.0
    return hashlib.sha256(" ".join(f"{number:.10g}" for number in numbers).encode()).hexdigest()


def is_certificate(document: dict[str, Any]) -> bool:
    """Whether a document claims to hold a proof, rather than only a plan."""
    return "intervals" in document or "scenario_sha256" in document


def faults_of_plan(scenario: Scenario, stated: float, x: float, z: Floats) -> list[str]:
    """Why the plan is infeasible, or does not cost what is stated."""
    reasons = []
    cost, violation = bounds.cost_and_violation(scenario, x, z)
    if not violation <= FEASIBILITY_TOLERANCE:
        reasons.append(f"the plan is infeasible: it is {percent(violation)} over a limit")
    if not math.isclose(stated, cost, rel_tol=COST_TOLERANCE):
        reasons.append(f"the stated cost is {stated:.12g}, but the plan costs {cost:.12g}")
    return reasons


def verify(
    scenario: Scenario, certificate: Certificate, tolerance: float
) -> tuple[float, list[str]]:
    """The lower bound that the certificate proves, and every reason to reject it."""
    if certificate.scenario_sha256 != digest(scenario):
        return -math.inf, ["the certificate is for another scenario"]
    if len(certificate.relay_s) != scenario.devices or certificate.duration_s <= 0:
        return -math.inf, ["the plan needs a duration above zero and a time for each device"]

    claimed = certificate.cost, certificate.duration_s, np.array(certificate.relay_s)
    reasons = faults_of_plan(scenario, *claimed)
    cost, _ = bounds.cost_and_violation(scenario, *claimed[1:])

    rows = sorted((i.low_s, i.high_s, i.multiplier, i.offset) for i in certificate.intervals)
    table = np.reshape(rows, (-1, 4))
    uncovered_s = bounds.first_uncovered_s(scenario, table[:, 0], table[:, 1])
    if uncovered_s is not None:
        reason = (
            f"an interval is missing: the proof covers durations only up to {uncovered_s:.9g} s"
        )
        return -math.inf, [*reasons, reason]

    parts = np.array_split(table, 1 + len(table) * scenario.devices // _VALUES_AT_ONCE)
    proven = np.concatenate([bounds.lower_bounds(scenario, *part.T) for part in parts])
    low_s, high_s, *_ = rows[proven.argmin()]
    if not proven.min() >= cost * (1 - tolerance):
        reasons.append(
            f"optimality is not proven: from {low_s:.9g} to {high_s:.9g} s the bound is only "
            f"{proven.min():.9g}, and the plan costs {cost:.9g}"
        )
    return float(proven.min()), reasons
