"""Many runs of one solver, as the columns of a table."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...basics.errors import NoPlanError, NotApplicableError, describe
from ...formulations.solution import DOUBTS, Solved
from .running import Run


def broken_constraints(solution: Solved) -> str:
    """Their names, as one cell of a table."""
    return " ".join(sorted({each.constraint for each in solution.violations}))


@dataclass
class RunColumns:
    """The columns of `SolvedMany` that say how each run ended, gathered one run at a time."""

    seconds: list[float] = field(default_factory=list)
    statuses: list[str | None] = field(default_factory=list)
    errors: dict[int, str] = field(default_factory=dict)
    warnings: dict[int, str] = field(default_factory=dict)
    no_plan: list[int] = field(default_factory=list)

    def add(self, run: Run) -> None:
        """Take the next row."""
        solution, row = run.solution, len(self.seconds)
        self.seconds.append(run.seconds)
        if isinstance(solution, Exception):
            is_apart = isinstance(solution, NotApplicableError)
            self.statuses.append("not_applicable" if is_apart else None)
            self.errors[row] = describe(solution)
            if isinstance(solution, NoPlanError):
                self.no_plan.append(row)
            return
        self.statuses.append(solution.status)
        if warning := solution.warning or DOUBTS.get(solution.status):
            self.warnings[row] = warning

    def fields(self) -> dict[str, Any]:
        """The keywords for `Plans` or `Solutions`."""
        return vars(self) | {"seconds": np.array(self.seconds)}
