"""What a study is: some solvers, run on seeded draws, in each cell of a grid of parameters."""

import functools
import hashlib
import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from ...basics.arrays import Floats
from ...basics.errors import InputError, located
from ...basics.file_text import read_bytes
from ...basics.user_imports import helper_files
from ...formulations.models import SHIPPED
from ...solvers.solver import Solver, options_for
from ..problems.choosing import problem_of
from ..problems.instances import Instance
from ..problems.interface import Problem

MAX_CELLS = 10_000  # Far above real use, so that a mistyped sweep is refused at once.
MODEL = "model"  # Stands for the model among the names of solvers.

Cell = dict[str, Any]
Helpers = dict[str, dict[str, Path]]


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
        instance: if given, the cells change this instance instead of drawing at random.
        home: the folder in which the files that the study names are looked for.
        model: a shipped model's name or a file. Its parameters are keys like the others.
        known_helpers: `helpers` as another process found them, as this one has another path.
        instance_text: the instance as its file states it, before any conversion for the model.
    """

    name: str
    cells: list[Cell]
    solvers: Sequence[str]
    draws: int = 200
    seed: int = 0
    fixed: Cell = field(default_factory=dict)
    instance: Instance | None = None
    home: Path = field(default_factory=Path.cwd)
    model: str | None = None
    known_helpers: Helpers | None = None
    instance_text: str | None = None

    @property
    def axes(self) -> list[str]:
        """The keys that differ between cells."""
        return list(self.cells[0])

    @property
    def rows(self) -> int:
        """The number of result rows."""
        return len(self.cells) * self.draws * len(self.solvers)

    @property
    def is_drawn(self) -> bool:
        """Whether its instances are random."""
        return self.instance is None

    @functools.cached_property
    def problem(self) -> Problem:
        """The problem, with its model's default parameters."""
        return problem_of(model_source(self.model, self.home))

    @property
    def instance_keys(self) -> list[str]:
        """The names of the settings that shape an instance."""
        problem = self.problem
        return [
            *(
                problem.instances.sample_keys
                if self.is_drawn
                else problem.instances.keys(self.instance)
            )
        ]

    def settings(self, cell: int) -> Cell:
        """Everything that is set for one cell."""
        return self.fixed | self.cells[cell]

    def _settings_named(self, cell: int, names: Sequence[str]) -> Cell:
        """A study file's keys are in lower case, and a model's own names need not be."""
        given = self.settings(cell)
        return {name: given[name.lower()] for name in names if name.lower() in given}

    def problem_in(self, cell: int) -> Problem:
        """The problem with one cell's parameters."""
        return self.problem.with_parameters(self._settings_named(cell, [*self.problem.parameters]))

    def switches(self, cell: int) -> Cell:
        """Those of a cell's settings that change what the solvers are shown."""
        return self._settings_named(cell, [*self.problem.sweeping.switches])

    def instances(self, cell: int, start: int = 0, draws: int = 1) -> Any:
        """Some draws of a cell. They depend on neither the solver nor the way work is divided."""
        problem, values = self.problem_in(cell), self._settings_named(cell, self.instance_keys)
        if not self.is_drawn:
            return problem.instances.batch_of(problem.instances.replace(self.instance, values))
        for key in problem.sweeping.file_keys:
            if isinstance(values.get(key), str):
                values[key] = self.home / values[key]
        return problem.instances.sample(draws, seed=self.seed, start=start, **values)

    def solver(self, name: str, cell: int = 0) -> Solver:
        """The solver that an entry of `solvers` names, as it works on that cell's problem."""
        source = source_file(name)
        target = f"{self.home / source}{name.removeprefix(source)}" if source else name
        return self.problem_in(cell).solvers.find(target)

    def options(self, cell: int, solver: Solver) -> dict[str, Any]:
        """Those of a cell's options that the solver takes, by the solver's names for them."""
        names, given = self.problem.sweeping.options, self.settings(cell)
        return options_for(solver, {names[key]: given[key] for key in given if key in names})

    def part_size(self, cell: int, solvers: Sequence[str]) -> int:
        """How many draws to solve and store at once. Stored rows do not rely on it."""
        found, problem = [self.solver(name) for name in solvers], self.problem
        return problem.sweeping.draws_per_part(self.instances(cell), found, problem.solvers.find())

    @functools.cached_property
    def cells_with_draw_columns(self) -> set[int]:
        """The cells whose rows have `Sweeping.draw_columns`. Those need a proven optimum."""
        cells = range(len(self.cells)) if self.problem.is_proven else ()
        return {k for k in cells if self.problem.sweeping.has_draw_measures(self.instances(k))}

    def draw_measures(self, instances: Any, optimum: Floats) -> dict[str, Floats]:
        """Those columns, for some draws and their optimal objectives."""
        problem = self.problem
        return problem.sweeping.draw_measures(
            instances,
            optimum,
            lambda changed: problem.solve_many(changed, problem.solvers.find(), {}, workers=1),
        )

    def narrowed_to(self, part: Part) -> "Study":
        """Only the part's cell and solvers, as a worker needs no more."""
        helpers = {key: own for key, own in self.helpers.items() if key in (MODEL, *part.solvers)}
        cells = [self.cells[part.cell]]
        return replace(self, cells=cells, solvers=part.solvers, known_helpers=helpers)

    @property
    def code(self) -> dict[str, Path | str]:
        """The file or module of the user's model, and of each of the user's solvers."""
        found: dict[str, Path | str] = {}
        if isinstance(model := model_source(self.model, self.home), Path):
            found[MODEL] = model
        for name in self.solvers:
            if source := source_file(name) or name.rpartition(":")[0]:
                found[name] = self.home / source if source_file(name) else source
        return found

    @functools.cached_property
    def helpers(self) -> Helpers:
        """For each entry of `code`, the user's own modules that it imports, if there are any."""
        if self.known_helpers is not None:
            return self.known_helpers
        _ = self.problem  # Loading a model may add the folder of its helpers to the path.
        return {key: own for key, source in self.code.items() if (own := helper_files(source))}

    def identity(self) -> dict[str, Any]:
        """All that decides the numbers, as JSON. `storage/request.py` says what decides which."""
        sweeping, given = self.problem.sweeping, self.settings(0)
        options = {key: option for key, option in sweeping.options.items() if key in given}
        identity = {
            "seed": int(self.seed),
            "draws": int(self.draws),
            "solvers": list(self.solvers),
            "fixed": self.fixed,
            "cells": self.cells,
            "files": self._file_hashes(),
            "options": {
                name: [key for key in options if options[key] in self.solver(name).options]
                for name in self.solvers
            },
            "problem": sweeping.kind,
            "helpers": {
                key: {module: _hash_of(file) for module, file in own.items()}
                for key, own in self.helpers.items()
            },
        }
        if model := model_source(self.model, self.home):
            identity["model"] = _hash_of(model) if isinstance(model, Path) else model
        return identity

    def _file_hashes(self) -> dict[str, str]:
        """Of the solvers' files and the input files, by the names that the study uses."""
        keys = self.problem.sweeping.file_keys
        inputs = (table.get(key) for table in (self.fixed, *self.cells) for key in keys)
        names = dict.fromkeys(filter(None, [*map(source_file, self.solvers), *inputs]))
        hashes = {name: _hash_of(self.home / name) for name in names}
        if not self.is_drawn:
            text = self.instance_text or self.problem.instances.to_toml(self.instance)
            hashes["scenario"] = hashlib.sha256(text.encode()).hexdigest()
        return hashes


def _hash_of(file: Path) -> str:
    with located(file):
        return hashlib.sha256(read_bytes(file)).hexdigest()


def model_source(model: str | None, home: Path) -> Path | str | None:
    """The path of a study's model, unless that is a name, which may be mistyped."""
    if model is None or model in SHIPPED:
        return model
    return home / model if Path(model).suffix or (home / model).is_file() else model


def source_file(solver: str) -> str:
    """The `file.py` of `file.py:function`, or a `file.m`; empty for any other solver."""
    if solver.endswith(".m"):
        return solver
    source = solver.rpartition(":")[0]
    return source if source.endswith(".py") else ""


def spelled(values: Mapping[str, Any]) -> str:
    """Settings as a message names them."""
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
