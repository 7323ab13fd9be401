"""`make validate`: the long cross-validation. It exits 1 on any rejection or disagreement."""

import json
import sys

import numpy as np

import jotrd
from benchmarks.measuring import report
from jotrd.formulations.offloading.random.families import FAMILIES, random_trials
from jotrd.reports.terminal.solvers import show_validation

SCENARIOS, CROSS_CHECKED_ONE_IN = 100_000, 100
REPAIRED_GAP = 1e-9  # `exact` proves its bound to this gap.
ROUTES = ["pyomo-grid", "pyomo-bounded", "cvxpy-grid", "cvxpy-bounded", "conic"]


def certificates(count: int) -> bool:
    found = {family: [] for family in FAMILIES}
    for label, family, scenario in random_trials(count):
        plan = jotrd.solve(scenario)
        certificate = json.loads(json.dumps(jotrd.certify(plan)))
        check = jotrd.check(scenario, certificate)
        if not check.ok:
            print(label, check.reasons)
        found[family].append(
            (check.ok, check.gap, len(certificate["intervals"]), plan.rate_bps / 1e6)
        )
    rows = []
    for family, own in found.items():
        ok, gap, intervals, rate = np.array(own).T
        rows.append(
            [
                family,
                f"{len(own):,}",
                f"{ok.sum():,.0f}",
                f"{gap.max():.0e}",
                f"{np.median(intervals):.0f}",
                f"{intervals.max():.0f}",
                f"{rate.min():.2g} to {rate.max():.3g}",
            ]
        )
    headers = [
        "family",
        "scenarios",
        "verified",
        "largest gap",
        "median intervals",
        "most",
        "bit/s/Hz",
    ]
    report("Certificates", headers, rows)
    return all(row[1] == row[2] for row in rows)


def repaired(count: int) -> bool:
    """`jotrd-repaired` against the lower bound that `exact` proves, without circuit power."""
    found = {family: [] for family in FAMILIES if family != "circuit"}
    for label, family, scenario in random_trials(count, families=list(found)):
        plan = jotrd.solve(scenario, "jotrd-repaired")
        gap = plan.cost / jotrd.solve(scenario).lower_bound - 1
        is_optimal = plan.feasible and abs(gap) <= REPAIRED_GAP
        if not is_optimal:
            print(label, gap, plan.violations)
        found[family].append((is_optimal, "kink" in plan.case, abs(gap)))
    rows = []
    for family, own in found.items():
        optimal, kinks, gap = np.array(own).T
        counts = (f"{number:,.0f}" for number in (len(own), optimal.sum(), kinks.sum()))
        rows.append([family, *counts, f"{gap.max():.0e}"])
    report("jotrd-repaired", ["family", "scenarios", "optimal", "at a kink", "largest gap"], rows)
    return all(row[1] == row[2] for row in rows)


if __name__ == "__main__":
    size = int(sys.argv[1]) if sys.argv[1:] else SCENARIOS
    passed = [certificates(size), repaired(size)]
    validation = jotrd.cross_validate(ROUTES, count=max(size // CROSS_CHECKED_ONE_IN, 1))
    show_validation(validation)
    sys.exit(not (all(passed) and validation.agrees))
