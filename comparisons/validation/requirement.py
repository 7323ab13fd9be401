"""What a comparison requires of a solver, if that is less than the optimum."""

import math
from typing import NamedTuple, Self

from ...basics.errors import positive_number


class Requirement(NamedTuple):
    """By default, every answer must be optimal. Feasibility is required in any case.

    Attributes:
        max_gap: the largest gap that any answer may have.
        max_mean_gap: the largest mean of a solver's gaps.
        is_local: whether each answer must be a local optimum.
    """

    max_gap: float | None = None
    max_mean_gap: float | None = None
    is_local: bool = False

    def checked(self) -> Self:
        """The same, or an error for a limit that is not a number from 0 up."""
        limits = {"max_gap": self.max_gap, "max_mean_gap": self.max_mean_gap}
        for name, limit in limits.items():
            if limit is not None:
                positive_number(name, limit, or_zero=True)
        return self

    @property
    def has_limits(self) -> bool:
        """Whether it limits the gaps."""
        return self.max_gap is not None or self.max_mean_gap is not None

    @property
    def binds_baselines(self) -> bool:
        """Whether the user chose it, which holds baselines and blind solvers to account too."""
        return self.has_limits or self.is_local

    @property
    def allowed_gap(self) -> float:
        """The largest gap of a single answer, besides the tolerance."""
        if self.max_gap is not None:
            return self.max_gap
        return math.inf if self.binds_baselines else 0.0
