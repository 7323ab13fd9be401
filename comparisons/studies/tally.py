"""Statistics of a stream of numbers, in bounded memory."""

import math
from typing import Any

import numpy as np
from scipy.special import stdtrit

from ...basics.arrays import Floats

# Draws are independent, so the first of them are a fair sample of the rest.
QUANTILE_DRAWS = 500_000


class Tally:
    """The mean with its 95% confidence interval, quantiles and the maximum. NaN is left out."""

    def __init__(self, values: Any = ()) -> None:
        self.count, self._mean, self._squares = 0, 0.0, 0.0
        self.max, self.worst_draw = math.nan, math.nan
        self._kept: list[Floats] = []
        self.add(values)

    @np.errstate(all="ignore")
    def add(self, values: Any, draws: Any = None) -> None:
        """Merge more values, by the pairwise update of Chan, Golub and LeVeque.

        Given the number of each one's draw, `worst_draw` is that of the first largest value.
        """
        given = np.asarray(values, dtype=float)
        new = given[~np.isnan(given)]
        if not len(new):
            return
        if not self.count or new.max() > self.max:
            self.max = float(new.max())
            self.worst_draw = math.nan if draws is None else int(draws[np.nanargmax(given)])
        if self.count < QUANTILE_DRAWS:
            self._kept.append(new[: QUANTILE_DRAWS - self.count])
        shift, share = new.mean() - self._mean, len(new) / (self.count + len(new))
        self._squares += len(new) * new.var() + shift**2 * self.count * share
        self._mean += shift * share
        self.count += len(new)

    @property
    def mean(self) -> float:
        """The mean."""
        return float(self._mean) if self.count else math.nan

    @property
    def ci95(self) -> float:
        """The half-width of Student's interval for the mean."""
        if self.count < 2:
            return math.nan
        error = math.sqrt(self._squares / (self.count - 1) / self.count)
        return float(stdtrit(self.count - 1, 0.975) * error)

    @property
    def median(self) -> float:
        """The median of the first `QUANTILE_DRAWS` values."""
        return float(np.median(np.concatenate(self._kept))) if self.count else math.nan

    @property
    @np.errstate(invalid="ignore")
    def p95(self) -> float:
        """The 95th percentile of the first `QUANTILE_DRAWS` values."""
        return float(np.quantile(np.concatenate(self._kept), 0.95)) if self.count else math.nan
