"""What a study is: cells of parameters, by solvers, by seeded draws."""

import hashlib
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ..basics.errors import InputError, located, positive_number, unknown, whole_number
from ..basics.limits import MAX_STUDY_DEVICES
from ..scenarios.files import to_toml
from ..scenarios.parameters import KEYS, canonical, overridden
from ..scenarios.random.draws import DRAW_KEYS, GEOMETRY_KEYS, draw
from ..scenarios.scenario import Batch, Scenario, as_batch
from ..solvers.registry import Solver, find

MAX_CELLS = 10_000
MAX_ROWS = 2_000_000_000

# A study's name for each solver option; `duration_s` is taken by a column of the results.
OPTIONS = {
    "fixed_duration_s": "duration_s",
    "step_s": "step_s",
    "points": "points",
    "time_limit_s": "time_limit_s",
}
# If true, solvers are told that q_i = 0, and their plans are judged with the true q_i.
BLIND = "ignore_circuit_power"

_QUICK_SOLVERS = {"exact", "jotrd", "exhaustive", "bs-only", "equal-division", "fixed-duration"}

Cell = dict[str, Any]


class Part(NamedTuple):
    """Some draws of one cell, by every solver: the unit of work and of storage."""

    cell: int
    start: int
    draws: int


@dataclass(frozen=True)
class Study:
    """A sweep. Each cell gives a value for every axis, and takes the rest from `fixed`.

    Attributes:
        scenario: if given, the cells vary this scenario instead of drawing at random.
        home: the folder in which a solver's `file.py` is looked for.
    """

    name: str
    cells: list[Cell]
    solvers: Sequence[str] = ("exact",)
    draws: int = 200
    seed: int = 0
    fixed: Cell = field(default_factory=dict)
    scenario: Scenario | None = None
    home: Path = field(default_factory=Path.cwd)

    @property
    def axes(self) -> list[str]:
        """The parameters that differ between cells."""
        return list(self.cells[0])

    @property
    def rows(self) -> int:
        """The number of result rows."""
        return len(self.cells) * self.draws * len(self.solvers)

    @property
    def is_exact_only(self) -> bool:
        """Whether `exact` is the only solver."""
        return list(self.solvers) == ["exact"]

    def rows_of(self, part: Part) -> int:
        """The number of result rows in one part."""
        return part.draws * len(self.solvers)

    def parameters(self, cell: int) -> Cell:
        """Everything that is set for one cell."""
        return overridden(self.fixed, self.cells[cell])

    def batch(self, part: Part) -> Batch:
        """A part's scenarios. They depend on neither the solver nor the way work is divided."""
        given = self.parameters(part.cell)
        values = {key: given[key] for key in given if key not in (*OPTIONS, BLIND)}
        if self.scenario:
            return as_batch(self.scenario.replace(**values))
        return draw(part.draws, seed=self.seed, start=part.start, **values)

    def solver(self, name: str) -> Solver:
        """The solver that an entry of `solvers` names."""
        source, _, function = name.rpartition(":")
        return find(f"{self.home / source}:{function}" if source.endswith(".py") else name)

    def parts(self) -> list[Part]:
        """The work, in parts of a second or a few."""
        return [part for cell in range(len(self.cells)) for part in self.parts_of(cell)]

    def parts_of(self, cell: int) -> list[Part]:
        """One cell's parts. Their sizes name the stored files, so they belong to the format."""
        if self.is_exact_only:
            size = min(50_000, 1_000_000 // max(self.parameters(cell).get("devices", 10), 1))
        else:
            size = 200 if _QUICK_SOLVERS.issuperset(self.solvers) else 20
        starts = range(0, self.draws, size)
        return [Part(cell, start, min(size, self.draws - start)) for start in starts]

    def identity(self) -> dict[str, Any]:
        """All that decides the numbers. Stored rows are reused only while this is the same."""
        sources = (name.rpartition(":")[0] for name in self.solvers)
        files = {name: (self.home / name).read_bytes() for name in sources if name.endswith(".py")}
        if self.scenario:
            files["scenario"] = to_toml(self.scenario).encode()
        return {
            "seed": self.seed,
            "draws": self.draws,
            "solvers": list(self.solvers),
            "fixed": self.fixed,
            "cells": self.cells,
            "files": {name: hashlib.sha256(data).hexdigest() for name, data in files.items()},
        }

    def check(self) -> None:
        """Refuse now whatever would fail in the middle of the run."""
        whole_number("draws", self.draws, 1)
        whole_number("seed", self.seed, 0)
        if self.rows > MAX_ROWS:
            raise InputError(f"the study has {self.rows:,} rows; the limit is {MAX_ROWS:,}")
        if self.scenario and self.draws > 1:
            raise InputError("draws: a scenario file is the same every time; leave draws out")
        if not self.solvers or len(set(self.solvers)) < len(self.solvers):
            raise InputError("solvers: name at least one, and each only once")
        with located("solvers"):
            solvers = [self.solver(name) for name in self.solvers]
            for solver in solvers:
                solver.require()
        self._check_keys(solvers)
        for cell, values in enumerate(self.cells):
            with located(", ".join(f"{k} = {v!r}" for k, v in values.items()) or "fixed"):
                self._check_cell(cell)

    def _check_keys(self, solvers: list[Solver]) -> None:
        known = [*(KEYS if self.scenario else DRAW_KEYS), *OPTIONS, BLIND]
        for table, keys in (("fixed", list(self.fixed)), ("sweep", self.axes)):
            for key in keys:
                if self.scenario and key in GEOMETRY_KEYS:
                    raise InputError(f"{table}.{key}: it is for random draws, not a scenario file")
                if key not in known:
                    raise InputError(f"{table}: {unknown('key', key, known)}")
                if key in OPTIONS and not any(OPTIONS[key] in each.options for each in solvers):
                    raise InputError(f"{table}.{key}: none of the solvers has that option")
        for key in self.axes:
            if canonical(key) in map(canonical, self.fixed):
                raise InputError(f"{key} is under both [fixed] and [sweep]")

    def _check_cell(self, cell: int) -> None:
        given = self.parameters(cell)
        whole_number("devices", given.get("devices", 1), 1, MAX_STUDY_DEVICES)
        whole_number("points", given.get("points", 2), 2)
        for key in given.keys() & OPTIONS.keys():
            positive_number(key, given[key])
        if not isinstance(given.get(BLIND, False), bool):
            raise InputError(f"{BLIND} must be true or false")
        self.batch(Part(cell, 0, 1))


def grid(**axes: Sequence[Any]) -> list[Cell]:
    """Every combination of the axes' values, the last axis changing fastest."""
    for key, values in axes.items():
        if not values:
            raise InputError(f"sweep.{key}: the axis is empty; give it at least one value")
        if len(set(values)) < len(values):
            raise InputError(f"sweep.{key}: a value is given twice")
    count = math.prod(map(len, axes.values()))
    if count > MAX_CELLS:
        raise InputError(f"sweep: the axes make {count:,} cells; the limit is {MAX_CELLS:,}")
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]
