"""Verdicts on answers planted beside the optimum of each model. It exits with status 1 on a miss.

tests/helpers/planting.py has the method. Any unexpected outcome is a miss, `inconclusive` too.
"""

import argparse
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor

from benchmarks.measuring import report
from jotrd.basics.executors import usable_cores
from tests.helpers.planting import MODELS, VARIATIONS, Verdict, verdicts

DRAWS = 3


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("draws", nargs="?", type=int, default=DRAWS, help="for each model")
    parser.add_argument("--only", default="", help="run the models whose names contain this text")
    parser.add_argument("--workers", type=int, default=usable_cores())
    return parser.parse_args()


def row(title: str, found: list[Verdict]) -> list[str]:
    counts = [sum(each.expected == kind for each in found) for kind in ("optimal", "infeasible")]
    counts.append(sum(each.is_wrong for each in found))
    return [title, *(f"{count:,}" for count in (len(found), *counts))]


def main() -> bool:
    options, found = arguments(), []
    cases = [(name, k) for name in MODELS if options.only in name for k in range(options.draws)]
    with ProcessPoolExecutor(options.workers, multiprocessing.get_context("spawn")) as pool:
        for future in [pool.submit(verdicts, *case) for case in cases]:
            found += future.result()
            for each in future.result():
                if each.is_wrong:
                    print(
                        f"{each.case}, {each.variation}, {each.answer}: {each.reason}", flush=True
                    )
    rows = [row(title, [each for each in found if each.variation == title]) for title in VARIATIONS]
    headers = ["variation", "verdicts", "right answers", "planted", "wrong"]
    report(f"Planted violations in {len(dict(cases))} models", headers, [*rows, row("all", found)])
    return bool(found) and not any(each.is_wrong for each in found)


if __name__ == "__main__":
    sys.exit(not main())
