"""What a study asks for, and which stored rows answer it.

A *series* is one solver's rows in one cell, draw after draw. Its key holds all that decides those
numbers and nothing else, so the rows serve any later study that asks for the same series.
"""

import functools
import json
import sys
from dataclasses import dataclass
from typing import Any

from ...problems.choosing import sweeping_of
from ...problems.sweeping import Sweeping
from ..definition import MODEL, Cell, source_file


@dataclass(frozen=True)
class Request:
    """A study by its `Study.identity()` alone, so that reading needs none of its files."""

    identity: dict[str, Any]

    @property
    def cells(self) -> list[Cell]:
        """The values of the axes in each cell."""
        return list(self.identity["cells"])

    @property
    def solvers(self) -> list[str]:
        """The solvers' names."""
        return list(self.identity["solvers"])

    @property
    def draws(self) -> int:
        """The draws in each cell."""
        return int(self.identity["draws"])

    @property
    def sweeping(self) -> Sweeping:
        """What is known of its kind of problem."""
        return sweeping_of(self.identity.get("problem"))

    def settings(self, cell: int) -> Cell:
        """Everything that is set for one cell."""
        return {**self.identity["fixed"], **self.identity["cells"][cell]}

    def options(self, cell: int) -> str:
        """A key for a cell's solver options. Cells that differ only in these can share a series."""
        return _key({k: v for k, v in self.settings(cell).items() if k in self.sweeping.options})

    def series(self, cell: int) -> dict[str, str]:
        """For each solver, the key of its series in that cell.

        A file counts for the solvers or cells that name it, and everywhere if none does. A setting
        at its default is left out, so that a new axis finds the rows that were solved there.
        """
        given, files, sweeping = self.settings(cell), self.identity["files"], self.sweeping
        helpers = self.identity.get("helpers", {})
        settings = {key: value for key, value in given.items() if key not in sweeping.options}
        named = [value for value in given.values() if isinstance(value, str)]
        shared = {
            "seed": self.identity["seed"],
            "settings": sweeping.without_defaults(settings, is_drawn="scenario" not in files),
            "files": {n: files[n] for n in files if n in named or n not in self._named_in_some},
            "model": [self.identity.get("model"), helpers.get(MODEL)],
        }

        def key_of(solver: str) -> str:
            code = [solver, files.get(source_file(solver)), helpers.get(solver)]
            options = {key: given[key] for key in self.identity["options"][solver]}
            return _key(shared | {"solver": code, "options": options})

        return {solver: key_of(solver) for solver in self.solvers}

    def all_series(self) -> set[str]:
        """The keys of every series."""
        return {key for cell in range(len(self.cells)) for key in self.series(cell).values()}

    @functools.cached_property
    def _named_in_some(self) -> set[str]:
        tables = [self.identity["fixed"], *self.cells]
        texts = {value for table in tables for value in table.values() if isinstance(value, str)}
        return texts | set(map(source_file, self.solvers))


def _key(value: Any) -> str:
    return sys.intern(json.dumps(_whole(value), sort_keys=True))


def _whole(value: Any) -> Any:
    """With 50.0 as 50, as an axis turns to floats when it gains one."""
    if isinstance(value, dict):
        return {key: _whole(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_whole(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
