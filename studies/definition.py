"""What a study is: cells of parameters, by solvers, by seeded draws."""

import functools
import hashlib
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from ..basics.errors import InputError, located
from ..basics.file_text import read_bytes
from ..formulations.engine.model import Model
from ..formulations.models import SHIPPED
from ..problems.choosing import problem_of
from ..scenarios.files import to_toml
from ..scenarios.parameters import overridden
from ..scenarios.random.draws import draw
from ..scenarios.scenario import Batch, Scenario, as_batch
from ..solvers.solver import Solver, options_for

MAX_CELLS = 10_000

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
        home: the folder in which the files that the study names are looked for.
        model: a shipped model's name or a file; its parameters stand among the others.
    """

    name: str
    cells: list[Cell]
    solvers: Sequence[str] = ("exact",)
    draws: int = 200
    seed: int = 0
    fixed: Cell = field(default_factory=dict)
    scenario: Scenario | None = None
    home: Path = field(default_factory=Path.cwd)
    model: str | None = None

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

    @functools.cached_property
    def _loaded_model(self) -> Model | None:
        if self.model is None:
            return None
        is_name = self.model in SHIPPED or not Path(self.model).suffix
        return Model(self.model if is_name else self.home / self.model)

    @property
    def model_keys(self) -> dict[str, str]:
        """The model's parameters, by their keys in a study file, which are in lower case."""
        model = self._loaded_model
        return {name.lower(): name for name in model.parameters} if model else {}

    def model_of(self, cell: int) -> Model | None:
        """The model with one cell's parameters."""
        given, model = self.parameters(cell), self._loaded_model
        keys = self.model_keys
        return model and model.replace(**{keys[key]: given[key] for key in given if key in keys})

    def batch(self, part: Part) -> Batch:
        """A part's scenarios. They depend on neither the solver nor the way work is divided."""
        given = self.parameters(part.cell)
        values = {
            key: given[key] for key in given if key not in (*OPTIONS, BLIND, *self.model_keys)
        }
        if self.scenario:
            return as_batch(self.scenario.replace(**values))
        if isinstance(values.get("positions"), str):
            values["positions"] = self.home / values["positions"]
        return draw(part.draws, seed=self.seed, start=part.start, **values)

    def solver(self, name: str, cell: int = 0) -> Solver:
        """The solver that an entry of `solvers` names, under that cell's model if there is one."""
        source = source_file(name)
        target = f"{self.home / source}{name.removeprefix(source)}" if source else name
        return problem_of(self.model_of(cell)).solver(target)

    def options(self, cell: int, solver: Solver) -> dict[str, Any]:
        """Those of a cell's options that the solver takes, by the solver's names for them."""
        given = self.parameters(cell)
        return options_for(solver, {OPTIONS[key]: given[key] for key in given if key in OPTIONS})

    def part_size(self, cell: int, solvers: Sequence[str]) -> int:
        """How many draws make a second or a few of work. Stored rows do not rely on it."""
        if self.model:
            return 5
        if list(solvers) == ["exact"]:
            return min(50_000, 1_000_000 // self.batch(Part(cell, 0, 1)).devices)
        return 200 if _QUICK_SOLVERS.issuperset(solvers) else 20

    def narrowed_to(self, part: Part) -> "Study":
        """Only the part's cell and solvers, as a worker needs no more."""
        return replace(self, cells=[self.cells[part.cell]], solvers=part.solvers)

    def files(self) -> dict[str, bytes]:
        """The content of each file that decides the numbers, by the name that the study uses."""
        positions = (table.get("positions") for table in (self.fixed, *self.cells))
        files = {}
        for name in dict.fromkeys(filter(None, [*map(source_file, self.solvers), *positions])):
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
        } | self._model_identity()

    def _model_identity(self) -> dict[str, Any]:
        if self.model is None or self.model in SHIPPED:
            return {"model": self.model} if self.model else {}
        with located(self.model):
            return {"model": hashlib.sha256(read_bytes(self.home / self.model)).hexdigest()}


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
