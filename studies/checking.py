"""Checking a study's keys and values, without running a solver."""

from ..basics.errors import InputError, located, positive_number, unknown, whole_number
from ..basics.limits import MAX_STUDY_DEVICES
from ..scenarios.parameters import KEYS, canonical
from ..scenarios.random.draws import DRAW_KEYS, GEOMETRY_KEYS
from ..solvers.solver import Solver
from .definition import BLIND, OPTIONS, Part, Study, spelled
from .rows import COLUMNS

MAX_ROWS = 2_000_000_000
_MOST_SEED_BITS = 10_000  # Python turns no number much longer into text.


def check_study(study: Study) -> None:
    """Refuse now whatever would fail in the middle of the run."""
    whole_number("draws", study.draws, 1)
    if whole_number("seed", study.seed, 0).bit_length() > _MOST_SEED_BITS:
        raise InputError(f"seed must have at most {_MOST_SEED_BITS:,} bits")
    if study.rows > MAX_ROWS:
        raise InputError(f"the study has {study.rows:,} rows; the limit is {MAX_ROWS:,}")
    if study.scenario and study.draws > 1:
        raise InputError("draws: a scenario file is the same every time; leave draws out")
    if not study.solvers or len(set(study.solvers)) < len(study.solvers):
        raise InputError("solvers: name at least one, and each only once")
    _check_model_keys(study)
    with located("solvers"):
        solvers = [study.solver(name) for name in study.solvers]
        for solver in solvers:
            solver.require()
    _check_keys(study, solvers)
    for cell, values in enumerate(study.cells):
        with located(spelled(values) or "fixed"):
            _check_cell(study, cell)


def _check_model_keys(study: Study) -> None:
    taken = {*KEYS, *DRAW_KEYS, *OPTIONS, BLIND, *COLUMNS}
    for key in study.model_keys.keys() & taken & {*study.fixed, *study.axes}:
        raise InputError(f"{key}: a study has its own use for that name; rename it in the model")
    for cell, values in enumerate(study.cells if study.model else ()):
        with located(spelled(values) or "fixed"):
            study.model_of(cell)


def _check_keys(study: Study, solvers: list[Solver]) -> None:
    known = [*(KEYS if study.scenario else DRAW_KEYS), *OPTIONS, BLIND, *study.model_keys]
    for table, keys in (("fixed", list(study.fixed)), ("sweep", study.axes)):
        for key in keys:
            if study.scenario and key in GEOMETRY_KEYS:
                raise InputError(f"{table}.{key}: it is for random draws, not a scenario file")
            if key not in known:
                raise InputError(f"{table}: {unknown('key', key, known)}")
            if key in OPTIONS and not any(OPTIONS[key] in each.options for each in solvers):
                raise InputError(f"{table}.{key}: none of the solvers has that option")
    for key in study.axes:
        if canonical(key) in map(canonical, study.fixed):
            raise InputError(f"{key} is under both [fixed] and [sweep]")


def _check_cell(study: Study, cell: int) -> None:
    given = study.parameters(cell)
    whole_number("devices", given.get("devices", 1), 1, MAX_STUDY_DEVICES)
    whole_number("points", given.get("points", 2), 2)
    for key in given.keys() & OPTIONS.keys():
        positive_number(key, given[key])
    if not isinstance(given.get(BLIND, False), bool):
        raise InputError(f"{BLIND} must be true or false")
    whole_number("devices", study.batch(Part(cell, 0, 1)).devices, 1, MAX_STUDY_DEVICES)
