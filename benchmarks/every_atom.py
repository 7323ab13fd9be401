"""Every atom, constraint kind and variable attribute of CVXPY, against CVXPY's own solve.

Each is tried in a small model, with every shape, axis and keepdims that CVXPY lets one build, and
with real numbers, parameters and complex numbers. A model must have CVXPY's optimum to 1e-6, or be
refused by name. Where CVXPY finds no optimum, or a worse one, its evaluation must confirm our
answer; if we fail too, that must be as a fault of the model. Anything else is a miss, and so is a
part of CVXPY that no model uses. The exit status is 1 on any miss.
"""

import argparse
import multiprocessing
import random
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from benchmarks.measuring import report
from jotrd.basics.executors import usable_cores
from tests.helpers.every_atom.catalogue import KINDS, cases
from tests.helpers.every_atom.checks import AGREES, MISS, OUTCOMES, check
from tests.helpers.every_atom.coverage import not_covered


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", nargs="?", type=int, help="try only this many, drawn at random")
    parser.add_argument("--only", default="", help="try the models whose names contain this text")
    parser.add_argument("--verbose", action="store_true", help="list all that do not simply agree")
    parser.add_argument("--workers", type=int, default=usable_cores())
    return parser.parse_args()


def main() -> int:
    options = arguments()
    chosen = [case for case in cases() if options.only in str(case)]
    if options.size is not None and options.size < len(chosen):
        chosen = sorted(random.Random(0).sample(chosen, options.size), key=str)
    counts: Counter[tuple[str, str]] = Counter()
    with ProcessPoolExecutor(options.workers, multiprocessing.get_context("spawn")) as pool:
        for case, (outcome, detail) in zip(chosen, pool.map(check, chosen), strict=True):
            counts[case.kind, outcome] += 1
            if outcome == MISS or (options.verbose and outcome != AGREES):
                print(f"{case}: {outcome}: {detail}", flush=True)
    rows = [[kind, *(f"{counts[kind, outcome]:,}" for outcome in OUTCOMES)] for kind in KINDS]
    report(f"{len(chosen):,} small models", ["kind", *OUTCOMES], rows)
    if missing := not_covered():
        print(f"No model uses these parts of CVXPY: {', '.join(missing)}")
    return int(bool(missing) or any(counts[kind, MISS] for kind in KINDS))


if __name__ == "__main__":
    sys.exit(main())
