"""The long validation of the engine behind `--model`. It exits with status 1 on any miss.

A miss is an error above 1e-6 in an answer that raises no doubt, or a failure to answer. Outside the
groups `units` and `field`, an answer in doubt is a miss too.
"""

import argparse
import multiprocessing
import sys
from concurrent.futures import Executor, ProcessPoolExecutor

from benchmarks.measuring import report
from jotrd.basics.executors import usable_cores
from tests.helpers.reference_checks import GROUPS, Check, checks_of, is_miss, run

HEADERS = ["group", "solves", "largest error", "wrong", "failed", "in doubt", "misses"]
HEADERS += ["slowest (s)", "CPU (s)"]


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"by default all of: {', '.join(GROUPS)}")
    parser.add_argument("--share", type=float, default=1.0, help="run this share of each group")
    parser.add_argument("--only", default="", help="run the checks whose names contain this text")
    parser.add_argument("--workers", type=int, default=usable_cores())
    options = parser.parse_args()
    if unknown := [group for group in options.groups if group not in GROUPS]:
        parser.error(f"there is no group {unknown[0]!r}; the groups are {', '.join(GROUPS)}")
    if not 0 < options.share <= 1:
        parser.error("--share must be above 0 and at most 1")
    return options


def name_of(check: Check) -> str:
    return f"{check.part}, {check.label}:"


def summary(pool: Executor, group: str, checks: list[Check]) -> dict[str, object]:
    """Run one group, and print each miss and each doubt as it comes."""
    results = []
    for check, result in zip(checks, pool.map(run, checks), strict=True):
        results.append(result)
        if result.doubt or is_miss(group, result):
            what = result.failure or f"error {result.error:.1e}, {result.doubt or 'no doubt'}"
            print(f"{group}: {name_of(check)} {what}", flush=True)
    trusted = [each.error for each in results if not (each.doubt or each.failure)]
    cells = [
        group,
        f"{len(results):,}",
        f"{max(trusted):.0e}" if trusted else "",
        sum(each.is_wrong for each in results),
        sum(bool(each.failure) for each in results),
        sum(bool(each.doubt) for each in results),
        sum(is_miss(group, each) for each in results),
        f"{max(each.seconds for each in results):.1f}",
        f"{sum(each.seconds for each in results):.0f}",
    ]
    return dict(zip(HEADERS, cells, strict=True))


def main() -> bool:
    options, summaries = arguments(), []
    with ProcessPoolExecutor(options.workers, multiprocessing.get_context("spawn")) as pool:
        for group in options.groups or GROUPS:
            checks = [c for c in checks_of(group, options.share) if options.only in name_of(c)]
            if checks:
                summaries.append(summary(pool, group, checks))
            else:
                print(f"{group}: skipped, as it has no checks to run here")
    rows = [[str(cell) for cell in each.values()] for each in summaries]
    report("Models; the largest error is of the answers that raise no doubt", HEADERS, rows)
    return not any(each["misses"] for each in summaries)


if __name__ == "__main__":
    sys.exit(not main())
