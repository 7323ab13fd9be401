"""Reading a study file."""

from pathlib import Path
from typing import Any

from pydantic import Field

from ...basics.atomic import PathLike
from ...basics.documents import StrictTable, read_document, validated
from ...basics.errors import InputError, located
from ..problems.choosing import problem_of
from .checking import check_study
from .definition import Study, grid, model_source

FORMAT = 1


class _StudyFile(StrictTable):
    format: int = FORMAT
    name: str | None = None
    solvers: list[str] | None = None
    draws: int | None = None
    seed: int = 0
    scenario: str | None = None
    model: str | None = None
    fixed: dict[str, Any] = Field(default={})
    sweep: dict[str, list[Any]] = Field(default={})


def load_study(path: PathLike, encoding: str | None = None) -> Study:
    """The checked study of a TOML or JSON file. Paths in it are relative to the file."""
    home = Path(path).resolve().parent
    with located(path):
        file = validated(_StudyFile, read_document(path, FORMAT, encoding))
        problem = problem_of(model_source(file.model, home))
        scenario = home / file.scenario if file.scenario else None
        default_draws = 1 if file.scenario else Study.draws
        study = Study(
            name=file.name or Path(path).stem,
            cells=grid(**{key: _axis(key, values) for key, values in file.sweep.items()}),
            solvers=[(problem.base or problem).solvers.reference]
            if file.solvers is None
            else file.solvers,
            draws=default_draws if file.draws is None else file.draws,
            seed=file.seed,
            fixed=file.fixed,
            instance=problem.instances.load(scenario) if scenario else None,
            home=home,
            model=file.model,
            instance_text=problem.instances.file_as_toml(scenario) if scenario else None,
        )
        check_study(study)
    return study


def _axis(key: str, values: list[Any]) -> list[Any]:
    """The values with one type, as they become a column."""
    kinds = {type(value) for value in values}
    if kinds == {int, float} or (kinds == {int} and max(map(abs, values)) >= 2**63):
        return [float(str(value)) for value in values]  # By text, too large a number becomes inf.
    if len(kinds) > 1 or not kinds <= {int, float, bool, str}:
        raise InputError(f"sweep.{key}: expected a flat list of values of one kind")
    return values
