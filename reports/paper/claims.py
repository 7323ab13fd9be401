"""A claim of the paper with its computed verdict, and the wording that experiments share."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..figures.charts import BANDS
from ..pages.page import Section
from .verdicts import MIN_DRAWS, UNDECIDED, counted, verdict_of_sides

DEVICES, DISTANCE, RADIUS = "devices I", "distance D (m)", "radius R (m)"
BUDGET, COST = "energy budget E_i (J)", "system cost"


class Claim(NamedTuple):
    """`verdict` is `holds`, `holds in part`, `fails` or `undecided`."""

    source: str
    claim: str
    ours: str
    verdict: str


class Findings(NamedTuple):
    """What one experiment adds to the page."""

    claims: list[Claim]
    section: Section


class Guarantee(Claim):
    """A claim about every draw, which one counterexample refutes."""


def with_enough_draws(claim: Claim, draws: int) -> Claim:
    """The claim as it is, or undecided if its points have too few draws."""
    is_refuted = isinstance(claim, Guarantee) and claim.verdict == "fails"
    if draws >= MIN_DRAWS or is_refuted or claim.verdict == UNDECIDED:
        return claim
    ours = f"{claim.ours}; {draws} draws for each point are too few for a verdict"
    return claim._replace(ours=ours, verdict=UNDECIDED)


def trend(source: str, claim: str, *rises: "pd.Series[int]") -> Claim:
    """A claim that every curve rises. `rises` have the side of each curve."""
    found = np.concatenate(rises)
    return Claim(source, claim, f"true of {counted(found)}", verdict_of_sides(found))


def at_each_point(source: str, claim: str, ours: str, found: "pd.Series[int]") -> Claim:
    """A claim about each point's mean. If some points do not support it, they are counted."""
    count = "" if (found > 0).all() else f"; true at {counted(found, 'points')}"
    return Claim(source, claim, ours + count, verdict_of_sides(found))


def rounded(value: float, decimals: int = 0) -> str:
    """A number to that many decimals, or to more if it would show fewer than two digits."""
    if value == 0 or not math.isfinite(value):
        return f"{abs(value):g}"
    if abs(value) < 1e-4:
        return f"{value:.1e}"
    return f"{value:,.{max(decimals, 1 - math.floor(math.log10(abs(value))))}f}"


def span(values: Iterable[float], decimals: int = 0) -> str:
    """A range of percentages, such as `0.49 to 2.04%`; one number if both ends look equal."""
    numbers = pd.Series(list(values), dtype=float)
    ends = dict.fromkeys(rounded(end, decimals) for end in (numbers.min(), numbers.max()))
    return " to ".join(ends) + "%"


def sample_size(rows: pd.DataFrame) -> str:
    """A caption's sentence on the number of draws."""
    return f"Each point has {rows['draw'].nunique():,} draws."


def bands(rows: pd.DataFrame) -> str:
    """The end of a caption: the sample size, and how to read the lines."""
    return f"{sample_size(rows)} {BANDS}"


def to_add(experiment: str) -> str:
    """What to say of a study that a folder from an earlier release lacks."""
    return f"run `jotrd reproduce {experiment}` on this folder to add it"
