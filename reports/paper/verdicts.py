"""Verdicts on means of random draws, which allow for sampling noise.

Each point or curve gets a side: 1 for the claim, -1 against it, or 0 if noise could explain it.
"""

from typing import Any

import numpy as np
import pandas as pd

from ...comparisons.studies.tally import Tally

UNDECIDED = "undecided"
MIN_DRAWS = 10  # Fewer seldom include a deep fade, so their interval cannot be trusted.
RULES = (
    "A claim holds if it is true at every point that we tested. It holds in part if it is true at "
    "some points, and it fails if it is true at none. A guarantee fails if it has one "
    "counterexample. To test a trend, we compare the two ends of each curve on the same draws. A "
    "point or curve is not counted if sampling noise could explain it, at the 95% level. If that "
    f"is so for most of them, the claim is {UNDECIDED}. So is any claim with fewer than "
    f"{MIN_DRAWS} draws for each point, unless a counterexample refutes a guarantee."
)
_MIN_UNANIMOUS_DRAWS = 6  # Chance alone puts this many draws on one side less than 5% of the time.


def verdict(tests: Any) -> str:
    """The verdict on a claim, from whether it passed at each point."""
    passed = np.asarray(tests, dtype=bool)
    if passed.all():
        return "holds"
    return "holds in part" if passed.any() else "fails"


def verdict_of_sides(found: Any) -> str:
    """The verdict from the points that are beyond sampling noise."""
    every = np.asarray(found)
    decided = every[every != 0]
    return verdict(decided > 0) if 2 * len(decided) >= len(every) else UNDECIDED


def side(margins: Any) -> int:
    """The sign of the draws' mean, or 0 if its 95% confidence interval reaches zero."""
    values = np.round(np.asarray(margins, dtype=float), 9)  # Rounding errors take no side.
    tally = Tally(values)
    # One deep fade can widen the interval past zero, even though every draw agrees.
    is_unanimous = abs(np.sign(values).sum()) == len(values) >= _MIN_UNANIMOUS_DRAWS
    return int(np.sign(tally.mean)) if is_unanimous or abs(tally.mean) > tally.ci95 else 0


def sides(margins: "pd.Series[float]", points: pd.DataFrame) -> "pd.Series[int]":
    """The side of each point, which is a distinct row of `points`."""
    return margins.groupby([points[key] for key in points]).agg(side)


def rise(rows: pd.DataFrame, y: str, along: str, *curves: str) -> "pd.Series[int]":
    """For each curve, the side of `y` at the last value of `along` minus `y` at the first."""
    paired = rows.pivot_table(y, [*curves, "draw"], along)
    return (paired.iloc[:, -1] - paired.iloc[:, 0]).groupby(list(curves)).agg(side)


def falls(rows: pd.DataFrame, y: str, along: str, *curves: str) -> "pd.Series[bool]":
    """For each curve, whether any step from one value of `along` to the next is downward."""
    steps = rows.pivot_table(y, [*curves, "draw"], along).diff(axis=1).iloc[:, 1:]
    return steps.groupby(list(curves)).agg(side).min(axis=1) < 0


def counted(found: Any, unit: str = "curves") -> str:
    """The sides in words, such as `7 of 10 curves (2 within noise, 1 against)`."""
    every = np.asarray(found)
    others = {"within noise": (every == 0).sum(), "against": (every < 0).sum()}
    rest = ", ".join(f"{count} {word}" for word, count in others.items() if count)
    return f"{(every > 0).sum()} of {len(every)} {unit}" + (f" ({rest})" if rest else "")
