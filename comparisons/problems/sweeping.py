"""What a study needs to know about a kind of problem, beyond how to draw and solve it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ...basics.arrays import Floats
from ...solvers.solver import Solver

# Each part starts the user's solvers again, which takes as long as about this many small solves.
_DRAWS_PER_PART = 50
_MAX_VALUES_PER_PART = 10_000_000  # Its data then take 80 MB.


class Sweeping:
    """It needs no model, so stored rows can be read without one. This one is for own data.

    Attributes:
        kind: its name in stored studies.
        objective: the name of the objective's column.
        options: the solver option that each of these keys sets.
        file_keys: the keys whose text names a file.
        columns: the problem's own columns in a row, from `measures`.
        summarised: those of them that a summary covers.
        draw_columns: the columns of `draw_measures`, each with its statistics in a summary.
        charted: the columns that a report draws, with their labels.
        symbols: the field's symbol for a key, where it has one.
        switches: a study's true-or-false keys that change what the solvers are shown, each with
            its effect in words.
    """

    kind = "own-data"
    objective = "objective"
    options: Mapping[str, str] = {key: key for key in ("step_s", "points", "time_limit_s")}
    file_keys: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    summarised: tuple[str, ...] = ()
    charted: Mapping[str, str] = {"objective": "objective", "gap": "relative gap"}
    draw_columns: Mapping[str, tuple[str, ...]] = {}
    symbols: Mapping[str, str] = {}
    switches: Mapping[str, str] = {}

    def shown_to_solvers(self, instances: Any, switches: Mapping[str, Any]) -> Any:
        """An instance or a batch as solvers see it under a study's switches."""
        return instances

    def measures(self, solutions: Any) -> dict[str, Floats]:
        """The problem's own columns of a study, from what `solve_many` returned."""
        return {}

    def has_draw_measures(self, instances: Any) -> bool:
        """Whether `draw_measures` says anything about draws like these. If not, all are zero."""
        return False

    def draw_measures(
        self, instances: Any, optimum: Floats, solve: Callable[[Any], Any]
    ) -> dict[str, Floats]:
        """Columns that describe a draw, whatever the solver. `solve` gives proven optima."""
        return {}

    def canonical(self, key: str) -> str:
        """The quantity that a key sets. Two keys may set one quantity, in different units."""
        return key

    def without_defaults(self, settings: Mapping[str, Any], is_drawn: bool) -> dict[str, Any]:
        """The settings that differ from their defaults, as far as those are known."""
        return dict(settings)

    def check_size(self, settings: Mapping[str, Any], instances: Any = None) -> None:
        """Refuse what is too large for a study, before the instances are made and again after."""

    def draws_per_part(self, instances: Any, solvers: Sequence[Solver], reference: Solver) -> int:
        """How many draws like these make a few seconds of work."""
        values = max(sum(map(np.size, instances[0].values())), 1)
        return min(_DRAWS_PER_PART, _MAX_VALUES_PER_PART // values)

    def note(self, cells: Sequence[Mapping[str, Any]]) -> str:
        """What a report should say about random draws with these settings."""
        return ""
