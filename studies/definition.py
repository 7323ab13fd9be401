"""What a study is: cells of parameters, by solvers, by seeded draws."""

import hashlib
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from ..basics.errors import InputError, located, positive_number, unknown, whole_number
from ..basics.file_text import read_bytes
from ..basics.limits import MAX_STUDY_DEVICES
from ..scenarios.files import to_toml
from ..scenarios.parameters import KEYS, canonical, overridden
from ..scenarios.random.draws import DRAW_KEYS, GEOMETRY_KEYS, draw
from ..scenarios.scenario import Batch, Scenario, as_batch
from ..solvers.registry import Solver, find
from ..solvers.run import options_for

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

# Those that take a second or a few for 200 draws.
_QUICK_SOLVERS = {
    *("exact", "jotrd", "exhaustive", "bs-only", "equal-division", "fixed-duration"),
    *("pyomo-grid", "pyomo-bounded", "cvxpy-grid", "cvxpy-bounded"),
}
_MOST_SEED_BITS = 10_000  # Python turns no number much longer into text.

Cell = dict[str, Any]


class Part(NamedTuple):
    """Some draws of one cell, by some solvers: the unit of work and of storage."""

    cell: int
    start: int
    draws: int
    solvers: tuple[str, ...] = ()

    @property
    def rows(self) -> int:
        """The number of result rows."""
        return self.draws * len(self.solvers)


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
        source = source_file(name)
        return find(f"{self.home / source}{name.removeprefix(source)}" if source else name)

    def options(self, cell: int, solver: Solver) -> dict[str, Any]:
        """Those of a cell's options that the solver takes, by the solver's names for them."""
        given = self.parameters(cell)
        return options_for(solver, {OPTIONS[key]: given[key] for key in given if key in OPTIONS})

    def part_size(self, cell: int, solvers: Sequence[str]) -> int:
        """How many draws make a second or a few of work. Stored rows do not rely on it."""
        if list(solvers) == ["exact"]:
            return min(50_000, 1_000_000 // int(self.parameters(cell).get("devices", 10)))
        return 200 if _QUICK_SOLVERS.issuperset(solvers) else 20

    def narrowed_to(self, part: Part) -> "Study":
        """Only the part's cell and solvers, as a worker needs no more."""
        return replace(self, cells=[self.cells[part.cell]], solvers=part.solvers)

    def files(self) -> dict[str, bytes]:
        """The content of each file that decides the numbers, by the name that the study uses."""
        files = {}
        for name in filter(None, map(source_file, self.solvers)):
            with located(name):
                files[name] = read_bytes(self.home / name)
        if self.scenario:
            files["scenario"] = to_toml(self.scenario).encode()
        return files

    def identity(self) -> dict[str, Any]:
        """All that decides the numbers, as JSON. `storage/request.py` says what decides which."""
        options = [key for key in OPTIONS if key in self.fixed or key in self.axes]
        return {
            "seed": int(self.seed),
            "draws": int(self.draws),
            "solvers": list(self.solvers),
            "fixed": self.fixed,
            "cells": self.cells,
            "files": {n: hashlib.sha256(data).hexdigest() for n, data in self.files().items()},
            "options": {
                name: [key for key in options if OPTIONS[key] in self.solver(name).options]
                for name in self.solvers
            },
        }

    def check(self) -> None:
        """Refuse now whatever would fail in the middle of the run."""
        whole_number("draws", self.draws, 1)
        if whole_number("seed", self.seed, 0).bit_length() > _MOST_SEED_BITS:
            raise InputError(f"seed must have at most {_MOST_SEED_BITS:,} bits")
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
            with located(spelled(values) or "fixed"):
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


def source_file(solver: str) -> str:
    """The `file.py` of `file.py:function`; empty for any other solver."""
    source = solver.rpartition(":")[0]
    return source if source.endswith(".py") else ""


def spelled(values: Cell) -> str:
    """Parameters as a message names them."""
    return ", ".join(f"{key} = {value!r}" for key, value in values.items())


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
