"""What a study asks for, and which stored rows answer it.

A *series* is one solver's rows in one cell, draw after draw. Its key holds all that decides those
numbers and nothing else, so the rows serve any later study that asks for the same series.
"""

import functools
import inspect
import json
import sys
from dataclasses import dataclass
from typing import Any

from ...scenarios.parameters import KEYS, LIMIT_FLAG, PARAMETERS, overridden
from ...scenarios.random.draws import DEFAULT_EXPONENT, DEFAULT_NOISE_W, draw
from ..definition import BLIND, OPTIONS, Cell, source_file

_DRAW_DEFAULTS = {
    **{key: each.default for key, each in inspect.signature(draw).parameters.items()},
    **{key: each.default for key, each in PARAMETERS.items()},
    LIMIT_FLAG: False,
}
# These are the defaults only while no key outside `_PAPER_KEYS` chooses another channel.
_FITTED = {"noise_w": DEFAULT_NOISE_W, "path_loss_exponent": DEFAULT_EXPONENT}
_PAPER_KEYS = {*KEYS, *_FITTED, "devices", "distance_m", "radius_m", "layout", "fading", BLIND}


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

    def parameters(self, cell: int) -> Cell:
        """Everything that is set for one cell."""
        return overridden(self.identity["fixed"], self.identity["cells"][cell])

    def options(self, cell: int) -> str:
        """A key for a cell's solver options. Cells that differ only in these can share a series."""
        return _key({k: v for k, v in self.parameters(cell).items() if k in OPTIONS})

    def series(self, cell: int) -> dict[str, str]:
        """For each solver, the key of its series in that cell.

        A file counts for the solvers or cells that name it, and everywhere if none does.
        """
        given, files = self.parameters(cell), self.identity["files"]
        settings = self._without_defaults({k: v for k, v in given.items() if k not in OPTIONS})
        named = [value for value in given.values() if isinstance(value, str)]
        inputs = {n: files[n] for n in files if n in named or n not in self._named_in_some}
        return {
            name: _key(
                {
                    "seed": self.identity["seed"],
                    "settings": settings,
                    "files": inputs,
                    "solver": [name, files.get(source_file(name))],
                    "options": {key: given[key] for key in self.identity["options"][name]},
                }
                | {key: value for key, value in self.identity.items() if key == "model"}
            )
            for name in self.solvers
        }

    def all_series(self) -> set[str]:
        """The keys of every series."""
        return {key for cell in range(len(self.cells)) for key in self.series(cell).values()}

    @functools.cached_property
    def _named_in_some(self) -> set[str]:
        tables = [self.identity["fixed"], *self.cells]
        texts = {value for table in tables for value in table.values() if isinstance(value, str)}
        return texts | set(map(source_file, self.solvers))

    def _without_defaults(self, settings: Cell) -> Cell:
        """So that a new axis finds the rows that were solved at its default."""
        defaults: Cell = {BLIND: False}
        if "scenario" not in self.identity["files"]:
            defaults |= {k: v for k, v in _DRAW_DEFAULTS.items() if k not in _FITTED}
            chosen = {key for key, value in settings.items() if value != defaults.get(key)}
            defaults |= _FITTED if chosen <= _PAPER_KEYS else {}
        return {key: value for key, value in settings.items() if value != defaults.get(key)}


def _key(value: Any) -> str:
    return sys.intern(json.dumps(_whole(value), sort_keys=True))


def _whole(value: Any) -> Any:
    """With 50.0 as 50, as an axis turns to floats when it gains one."""
    if isinstance(value, dict):
        return {key: _whole(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_whole(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
