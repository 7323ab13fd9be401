"""What every problem's evaluated solutions have in common."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ..basics.errors import listed
from .answers import Violation
from .entries import Entry

FEASIBILITY_TOLERANCE = 1e-9  # Relative; well above the rounding of a sum of doubles.

# The statuses that put a solution in doubt, each with its cause and what to try.
DOUBTS = {
    "time_limit": "The solver stopped at its time limit. Try a longer --time-limit.",
    "node_limit": "The solver stopped at its node limit. Try a larger max_nodes.",
    "inaccurate": "The solver reported numerical trouble. Compare it with another solver.",
}


class Solved(Protocol):
    """A `Plan` or a `Solution`.

    Attributes:
        warning: the cause of any doubt that it is the best one.
        tolerated: the worst violation that is more than rounding, but within the tolerance. A
            solution that has one is *inexact*.
    """

    @property
    def solver(self) -> str: ...
    @property
    def model(self) -> str | None: ...
    @property
    def objective(self) -> float: ...
    @property
    def is_maximised(self) -> bool: ...
    @property
    def bound(self) -> float | None: ...
    @property
    def variables(self) -> dict[str, Any]: ...
    @property
    def violation(self) -> float: ...
    @property
    def violations(self) -> Sequence[Any]: ...
    @property
    def tolerated(self) -> Violation | None: ...
    @property
    def feasible(self) -> bool: ...
    @property
    def status(self) -> str: ...
    @property
    def warning(self) -> str | None: ...
    def entries(self) -> list[Entry]: ...
    def to_dict(self) -> dict[str, Any]: ...


class SolvedMany(Protocol):
    """`Plans` or `Solutions`: a column for each figure, with NaN where the solver failed.

    The dicts have only the rows that they concern. `broken` names the violated constraints, and
    `no_plan` lists the rows for which the solver found nothing feasible.
    """

    @property
    def solver(self) -> str: ...
    @property
    def objective(self) -> NDArray[np.float64]: ...
    @property
    def is_maximised(self) -> bool: ...
    @property
    def violation(self) -> NDArray[np.float64]: ...
    @property
    def feasible(self) -> NDArray[np.bool_]: ...
    @property
    def seconds(self) -> NDArray[np.float64]: ...
    @property
    def status(self) -> Sequence[str | None]: ...
    @property
    def errors(self) -> Mapping[int, str]: ...
    @property
    def warnings(self) -> Mapping[int, str]: ...
    @property
    def broken(self) -> Mapping[int, str]: ...
    @property
    def no_plan(self) -> Sequence[int]: ...
    def __len__(self) -> int: ...


def with_caveats(caption: str, solution: Solved) -> str:
    """A notebook's caption, followed by any broken constraints and any warning."""
    if not solution.feasible:
        caption += f" Infeasible: {listed(solution.violations)}."
    return f"{caption} {solution.warning}" if solution.warning else caption


def plain(value: Any) -> Any:
    """`value` in types that JSON has. Infinity becomes None, and a complex value its two parts."""
    if isinstance(value, np.ndarray | np.generic | complex) and np.iscomplexobj(value):
        value = {"real": value.real, "imag": value.imag}
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
