"""Several solvers on one scenario, each judged against a reference."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ..basics.notebooks import html_table
from ..formulations.plans.plan import PLAN_FIELDS, Plan, plain
from .verdicts import DISAGREEMENTS, Outcome

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ("solver", "outcome", "cost", "gap", "feasible", "seconds", "verdict")


@dataclass(frozen=True)
class Result:
    """One solver's row. Without a plan, `gap`, `seconds`, `cost` and `feasible` are None.

    Attributes:
        gap: (cost - reference) / reference.
        seconds: the solver's time, without imports, compilation and the judge.
        beats_search: under a model, whether its plan replaced the search's as the reference.
    """

    solver: str
    outcome: Outcome
    verdict: str
    gap: float | None = None
    seconds: float | None = None
    plan: Plan | None = field(default=None, repr=False)
    cost: float | None = None
    feasible: bool | None = None
    beats_search: bool = False

    @property
    def disagrees(self) -> bool:
        """Whether the solver is at fault. A baseline's gap is no fault, nor is being skipped."""
        return self.outcome in DISAGREEMENTS

    def to_dict(self) -> dict[str, Any]:
        """The plan's fields and the row's, in plain types."""
        own = ("solver", "outcome", "verdict", "gap", "seconds", "beats_search")
        plan = self.plan.to_dict() if self.plan else dict.fromkeys(PLAN_FIELDS)
        return plan | {name: plain(getattr(self, name)) for name in own}


def frame_of(results: Sequence[Result]) -> "pd.DataFrame":
    """A row for each result."""
    import pandas as pd

    rows = [[getattr(result, name) for name in COLUMNS] for result in results]
    numbers = dict.fromkeys(("cost", "gap", "seconds"), "float") | {"feasible": "boolean"}
    return pd.DataFrame(rows, columns=list(COLUMNS)).astype(numbers)


@dataclass(frozen=True)
class Comparison:
    """The results in order. Index it by position or by solver name.

    Attributes:
        optimum: the reference. It is the proven optimum or, under a model, the best feasible plan
            that anyone found; None if nobody found one.
    """

    results: list[Result]
    optimum: Plan | None = field(repr=False)

    @property
    def agrees(self) -> bool:
        """Whether no solver disagrees with the reference."""
        return not any(result.disagrees for result in self.results)

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __getitem__(self, key: int | str) -> Result:
        if isinstance(key, str):
            return {result.solver: result for result in self.results}[key]
        return self.results[key]

    def to_dict(self) -> dict[str, Any]:
        """The comparison as `jotrd compare --json` prints it."""
        return {"results": [result.to_dict() for result in self.results]}

    def to_frame(self) -> "pd.DataFrame":
        """A row for each solver."""
        return frame_of(self.results)

    def _repr_html_(self) -> str:
        shown = ("solver", "cost", "gap", "seconds", "verdict")
        rows = ([getattr(result, name) for name in shown] for result in self.results)
        return html_table(reference_in_words(self.optimum), shown, rows, len(self))


def reference_in_words(reference: Plan | None) -> str:
    """What the gaps of one scenario are measured from."""
    if reference is None:
        return "There is no reference, as no feasible plan was found."
    kind = f"best feasible plan found under {reference.model}" if reference.model else "optimum"
    return f"The reference is the {kind}: cost {reference.cost:#.7g}, by {reference.solver}."
