"""A claim of the paper with its computed verdict, and the wording that experiments share."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..figures.charts import BANDS
from ..pages.page import Section

DEVICES, DISTANCE, RADIUS = "devices I", "distance D (m)", "radius R (m)"
BUDGET, COST = "energy budget (J)", "system cost"


class Claim(NamedTuple):
    """`verdict` is `holds`, `holds in part` or `fails`."""

    source: str
    claim: str
    ours: str
    verdict: str


class Findings(NamedTuple):
    """What one experiment adds to the page."""

    claims: list[Claim]
    section: Section


def verdict(tests: Any) -> str:
    """The verdict on a claim, from whether it passed at each point."""
    passed = np.asarray(tests, dtype=bool)
    return "holds" if passed.all() else "holds in part" if passed.any() else "fails"


def trend(source: str, claim: str, *changes: "pd.Series[float]") -> Claim:
    """A claim that every curve's change is above zero."""
    passed = np.concatenate([change > 0 for change in changes])
    return Claim(source, claim, f"true of {passed.sum()} of {len(passed)} curves", verdict(passed))


def rise(rows: pd.DataFrame, y: str, along: str, *curves: str) -> "pd.Series[float]":
    """For each curve, the mean of `y` at the last value of `along`, less that at the first."""
    means = rows.pivot_table(y, list(curves), along)
    change: pd.Series[float] = means.iloc[:, -1] - means.iloc[:, 0]
    return change


def span(values: Iterable[float], spec: str) -> str:
    """The range of the values, such as `0.49 to 2.04%`."""
    numbers = np.array(list(values))
    return f"{np.nanmin(numbers):{spec}} to {np.nanmax(numbers):{spec}}%"


def bands(rows: pd.DataFrame) -> str:
    """The end of a caption: the sample size, and how to read the lines."""
    return f"{rows['draw'].max() + 1:,} draws a point. {BANDS}"
