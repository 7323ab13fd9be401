"""`make validate`: the long cross-validation. It exits 1 on any rejection or disagreement."""

import json
import sys

import numpy as np

import jotrd
from benchmarks.measuring import report
from jotrd.formulations.offloading.random.families import FAMILIES, random_trials
from jotrd.reports.terminal.solvers import show_validation

CERTIFIED, CROSS_CHECKED = 100_000, 1000
ROUTES = ["pyomo-grid", "pyomo-bounded", "cvxpy-grid", "cvxpy-bounded", "conic"]


def certificates() -> bool:
    found = {family: [] for family in FAMILIES}
    for label, family, scenario in random_trials(CERTIFIED):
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


if __name__ == "__main__":
    all_verified = certificates()
    validation = jotrd.cross_validate(ROUTES, count=CROSS_CHECKED)
    show_validation(validation)
    sys.exit(not (all_verified and validation.agrees))
