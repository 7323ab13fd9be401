"""Checking a study's keys and values, without running a solver."""

from collections import Counter

from ...basics.errors import InputError, located, positive_number, unknown, whole_number
from ...solvers.solver import Solver
from .definition import Study, spelled
from .rows import column_names
from .summary import summary_names

MAX_ROWS = 2_000_000_000  # Over 100 GB of results, so more is surely a mistake.
_MAX_SEED_BITS = 10_000  # Python turns no number much longer into text.


def check_study(study: Study) -> None:
    """Refuse now whatever would fail in the middle of the run."""
    whole_number("draws", study.draws, 1)
    if whole_number("seed", study.seed, 0).bit_length() > _MAX_SEED_BITS:
        raise InputError(f"seed must have at most {_MAX_SEED_BITS:,} bits")
    if study.rows > MAX_ROWS:
        raise InputError(f"the study has {study.rows:,} rows; the limit is {MAX_ROWS:,}")
    if not study.is_drawn and study.draws > 1:
        raise InputError("draws: a scenario file is the same in every draw, so leave draws out")
    if not study.solvers or len(set(study.solvers)) < len(study.solvers):
        raise InputError("solvers: name at least one solver, and name each only once")
    _check_keys(study)
    for cell, values in enumerate(study.cells):
        with located(spelled(values) or "fixed"):
            _check_cell(study, cell)
    with located("solvers"):
        solvers = [study.solver(name) for name in study.solvers]
    _check_options(study, solvers)


def _places(study: Study) -> list[tuple[str, str]]:
    """Each key, after the table that it is in."""
    return [*(("fixed", key) for key in study.fixed), *(("sweep", key) for key in study.axes)]


def _check_keys(study: Study) -> None:
    problem, sweeping = study.problem, study.problem.sweeping
    names = [
        *study.instance_keys,
        *sweeping.options,
        *problem.sweeping.switches,
        *problem.parameters,
    ]
    meanings = Counter(name.lower() for name in names)
    for table, key in _places(study):
        if key not in meanings and key in problem.instances.sample_keys:
            raise InputError(f"{table}.{key}: it is for random draws, not for a scenario file")
        if key not in meanings:
            raise InputError(f"{table}: {unknown('key', key, meanings)}")
        is_column = table == "sweep" and key in {*column_names(problem), *summary_names(problem)}
        if meanings[key] > 1 or is_column:
            raise InputError(
                f"{table}.{key}: this name has two meanings in a study, where upper and lower case "
                "count as equal; rename it in the model"
            )
    for key in study.axes:
        if sweeping.canonical(key) in map(sweeping.canonical, study.fixed):
            raise InputError(f"{key} is under both [fixed] and [sweep]")


def _check_cell(study: Study, cell: int) -> None:
    given, sweeping = study.settings(cell), study.problem.sweeping
    whole_number("points", given.get("points", 2), 2)
    for key in given.keys() & sweeping.options.keys():
        positive_number(key, given[key])
    for key, value in study.switches(cell).items():
        if not isinstance(value, bool):
            raise InputError(f"{key} must be true or false")
    sweeping.check_size(given)
    sweeping.check_size(given, study.instances(cell))


def _check_options(study: Study, solvers: list[Solver]) -> None:
    options = study.problem.sweeping.options
    for table, key in _places(study):
        if key in options and not any(options[key] in solver.options for solver in solvers):
            raise InputError(f"{table}.{key}: none of the solvers has that option")
