"""The evaluated solutions of a problem with its own data, singly and in columns."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..basics.errors import NoPlanError, SolverError, seven_digits, shown
from ..basics.notebooks import html_table
from .answers import Answer, Violation, as_numbers
from .entries import Entry, entries_of
from .solution import plain, with_caveats

if TYPE_CHECKING:
    import pandas as pd

SOLUTION_FIELDS = (
    *("solver", "model", "status", "warning", "objective", "is_maximised", "bound", "gap"),
    *("feasible", "violation", "violations", "variables", "duals", "method"),
)

# The methods by which our own solvers find a solution.
CONVEX_SOLVER, LOCAL_SEARCH, GLOBAL_SEARCH = (
    "convex solver",
    "local search",
    "local search and SCIP",
)


@dataclass(frozen=True, eq=False)
class Solution:
    """An answer to a problem with its own data, evaluated by that problem's model.

    Attributes:
        solver: the name of the solver that gave the answer.
        model: the name of the model.
        objective: the value of the model's objective, in its own units and sense.
        is_maximised: whether a larger objective is better.
        variables: the value of each named variable, and of the outer scalar if there is one.
        duals: the multiplier of each labelled constraint, in CVXPY's convention. It is empty for a
            model with integers, one that is not convex, and the answer of your own solver.
        violation: the largest relative excess over any constraint.
        violations: each constraint that is broken by more than the tolerance, the worst first.
        status: why the solver stopped: `optimal`, `finished`, `inaccurate` or `time_limit`.
            Under a model that is not convex, `optimal` means a `gap` of at most 1e-5.
        warning: why a better solution may exist, and what to try; None if there is no such doubt.
        bound: an objective that no solution can beat, if the model has integers or is not convex
            and one was proven; otherwise None.
        gap: by how much `bound` is better than the objective, relative to the objective.
        data: the instance that was solved.
        tolerated: the worst violation that is more than rounding but within the tolerance, if any.
        method: `convex solver`, `local search and SCIP` or `local search`, as the model allowed.
            It is None for the answer of your own solver.

    Examples:
        >>> data = {"gain": [1.0, 0.5], "weight": [1.0, 1.0], "noise_w": 1.0,
        ...         "bandwidth_hz": 1.0, "total_power_w": 3.0}
        >>> solution = jotrd.solve(data, model="water-filling")
        >>> solution.variables["power_w"].round(3).tolist(), solution.feasible
        ([2.0, 1.0], True)
    """

    solver: str
    model: str
    objective: float
    is_maximised: bool
    variables: dict[str, Any]
    duals: dict[str, Any]
    violation: float
    violations: list[Any]
    status: str
    warning: str | None
    bound: float | None
    gap: float | None
    data: dict[str, Any] = field(repr=False)
    tolerated: Violation | None = field(default=None, repr=False)
    method: str | None = None

    @property
    def feasible(self) -> bool:
        """Whether every constraint holds to the tolerance, which is 1e-6 unless you gave one."""
        return not self.violations

    def entries(self) -> list[Entry]:
        """Each number of the variables, with a label such as `power_w[2]`."""
        return entries_of(self.variables)

    def to_dict(self) -> dict[str, Any]:
        """The solution in plain types, as `jotrd solve --json` prints it."""
        return {name: plain(getattr(self, name)) for name in SOLUTION_FIELDS}

    def _repr_html_(self) -> str:
        caption = f"Objective {seven_digits(self.objective)} by {self.solver} under {self.model}."
        page = html_table(
            with_caveats(caption, self), ["variable", "value"], *_rows(self.variables)
        )
        return page + html_table("", ["constraint", "dual"], *_rows(self.duals))


def read_values(instance: object, returned: Any) -> Answer:
    """What a user's solver returned, as named arrays. The model checks their names and shapes."""
    if returned is None:
        raise NoPlanError("it returned None, which says that nothing is feasible")
    if isinstance(returned, Solution):
        returned = returned.variables
    if not isinstance(returned, Mapping) or not returned:  # With none, we would choose them all.
        raise SolverError(f"it returned {shown(returned)}, not a dict of the variables by name")
    return Answer({str(name): as_numbers(str(name), value) for name, value in returned.items()})


def _rows(values: dict[str, Any]) -> tuple[list[tuple[str, Any]], int]:
    rows = [(label, value) for _, label, value in entries_of(values)]
    return rows, len(rows)


@dataclass(frozen=True, eq=False)
class Solutions:
    """The solutions of many instances. `solutions[k]` is a `Solution`, or None where it failed.

    Each array has an entry for each instance, which is NaN where the solver failed. `errors` maps
    those rows to the reason, and `no_plan` lists those of them for which nothing is feasible.
    `warnings` maps each row that is in doubt to the cause, and `broken` each infeasible row to
    its broken constraints.
    """

    solver: str
    _solutions: list[Solution | None] = field(repr=False)
    seconds: NDArray[np.float64] = field(repr=False)
    statuses: list[str | None] = field(repr=False)
    errors: dict[int, str]
    warnings: dict[int, str]
    broken: dict[int, str]
    no_plan: list[int]

    @property
    def objective(self) -> NDArray[np.float64]:
        """The value of the model's objective."""
        return np.array([each.objective if each else math.nan for each in self])

    @property
    def is_maximised(self) -> bool:
        """Whether a larger objective is better."""
        return any(each.is_maximised for each in self if each)

    @property
    def violation(self) -> NDArray[np.float64]:
        """The largest relative excess over any constraint."""
        return np.array([each.violation if each else math.nan for each in self])

    @property
    def feasible(self) -> NDArray[np.bool_]:
        """Whether every constraint holds to the tolerance."""
        return np.array([bool(each and each.feasible) for each in self], dtype=bool)

    @property
    def status(self) -> list[str | None]:
        """Why the solver stopped; None where it failed."""
        return self.statuses

    def __len__(self) -> int:
        return len(self._solutions)

    def __getitem__(self, row: int) -> Solution | None:
        return self._solutions[row]

    def __iter__(self) -> Iterator[Solution | None]:
        return iter(self._solutions)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each instance."""
        import pandas as pd

        names = ("objective", "feasible", "violation", "status", "seconds")
        columns = {name: getattr(self, name) for name in names}
        columns["error"] = pd.Series(self.errors, range(len(self)), dtype="string")
        return pd.DataFrame(columns).rename_axis("instance")
