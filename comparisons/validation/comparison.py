"""Several solvers on one instance, each set against a reference."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ...basics.errors import seven_digits
from ...basics.notebooks import html_table
from ...formulations.solution import Solved, plain
from ..problems.messages import Words
from .differences import difference_table
from .verdicts import DISAGREEMENTS, Outcome

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Result:
    """One solver's row. Without a solution, `gap`, `seconds`, `cost` and `feasible` are None.

    Attributes:
        gap: the relative gap to the reference, positive when the solver is worse.
        seconds: the solver's time, without imports, compilation and evaluation.
        plan: the solver's `Plan` or `Solution`; `solution` is another name for it.
        cost: its objective; `objective` is another name for it.
        beats_search: under a model, whether it replaced the search's solution as the reference.
        reference: the solution that it was compared with, or the one nearby that refutes it.
        at: the value at which the outer scalar was fixed, if it was.
    """

    solver: str
    outcome: Outcome
    verdict: str
    gap: float | None = None
    seconds: float | None = None
    plan: Any = field(default=None, repr=False)
    cost: float | None = None
    feasible: bool | None = None
    beats_search: bool = False
    reference: Any = field(default=None, repr=False)
    at: float | None = field(default=None, repr=False)
    _words: Words = field(repr=False, kw_only=True)

    @property
    def solution(self) -> Any:
        """The same as `plan`."""
        return self.plan

    @property
    def objective(self) -> float | None:
        """The same as `cost`."""
        return self.cost

    @property
    def disagrees(self) -> bool:
        """Whether the solver is at fault. A baseline's gap is no fault, nor is being skipped."""
        return self.outcome in DISAGREEMENTS

    @property
    def passes(self) -> bool:
        """Whether the solver is not at fault, and the reference is not in doubt either."""
        return not self.disagrees and self.outcome != "inconclusive"

    @property
    def is_refuted(self) -> bool:
        """Whether the solver is at fault with a solution that can be set beside the reference."""
        return bool(self.disagrees and self.plan and self.reference)

    def difference_lines(self) -> list[str]:
        """A refuted solver's values beside the reference's, as lines of text."""
        if not self.is_refuted:
            return []
        headers, rows = difference_table(self.plan, self.reference, self._words.objective)
        widths = [max(map(len, column)) for column in zip(headers, *rows, strict=True)]
        return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in (headers, *rows)]

    def to_dict(self) -> dict[str, Any]:
        """The solution's fields and the row's, in plain types. A refutation has its `reference`."""
        own = ("solver", "outcome", "verdict", "gap", "seconds", "beats_search", "at")
        row = self.plan.to_dict() if self.plan else dict.fromkeys(self._words.fields)
        row |= {name: plain(getattr(self, name)) for name in own}
        return row | {"reference": witness_of(self.reference) if self.disagrees else None}


def witness_of(reference: Solved | None) -> dict[str, Any] | None:
    """What a refutation's JSON shows of the reference."""
    if reference is None:
        return None
    return {name: plain(getattr(reference, name)) for name in ("solver", "objective", "variables")}


def frame_of(results: Sequence[Result], words: Words) -> "pd.DataFrame":
    """A row for each result."""
    import pandas as pd

    columns = ["solver", "outcome", words.objective, "gap", "feasible", "seconds", "verdict"]
    rows = [[getattr(result, name) for name in columns] for result in results]
    types = dict.fromkeys((words.objective, "gap", "seconds"), "float") | {"feasible": "boolean"}
    return pd.DataFrame(rows, columns=columns).astype(types)


@dataclass(frozen=True)
class Comparison:
    """The results in order. Index it by position or by solver name.

    Attributes:
        optimum: the reference. It is the proven optimum or, under a model, the best feasible
            solution that anyone found; None if nobody found one.
        method: how the reference solver worked, if the model is not convex.
    """

    results: list[Result]
    optimum: Any = field(repr=False)
    _words: Words = field(repr=False)
    method: str | None = field(default=None, repr=False)

    @property
    def agrees(self) -> bool:
        """Whether no solver disagrees, and no row is inconclusive or a formula for another case."""
        return all(each.passes and each.outcome != "not_applicable" for each in self.results)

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
        return frame_of(self.results, self._words)

    def _repr_html_(self) -> str:
        shown = ("solver", self._words.objective, "gap", "seconds", "verdict")
        rows = ([getattr(result, name) for name in shown] for result in self.results)
        page = html_table(reference_in_words(self.optimum, self._words), shown, rows, len(self))
        for result in self.results:
            if result.is_refuted:
                headers, values = difference_table(result.plan, self.optimum, self._words.objective)
                page += html_table("", headers, values, len(values))
        return page


def reference_in_words(reference: Solved | None, words: Words) -> str:
    """What the gaps of one instance are measured from."""
    if reference is None:
        return f"There is no reference, as no feasible {words.solution} was found."
    kind = words.reference
    if reference.model:
        kind = f"best feasible {words.solution} found under {reference.model}"
    return (
        f"The reference is the {kind}: {words.objective} {seven_digits(reference.objective)}, "
        f"by {reference.solver}."
    )
