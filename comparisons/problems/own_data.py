"""A problem with its own data: any dict of numbers as the instance, and any named variables."""

import contextlib
import functools
import math
import zlib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...basics.atomic import PathLike
from ...basics.data_files import (
    Data,
    TooManyValuesError,
    checked_data,
    data_to_toml,
    load_data,
    save_data,
)
from ...basics.errors import InputError, listed, located, unknown, whole_number
from ...basics.file_text import decode, read_bytes, suffix_of
from ...basics.limits import MAX_DATA_VALUES
from ...basics.random_streams import stream
from ...basics.trials import MAX_TRIALS, Trial
from ...formulations.answers import Answer, Evaluation
from ...formulations.models import LANGUAGES, SHIPPED
from ...formulations.own_solutions import SOLUTION_FIELDS, Solution, Solutions, read_values
from ...formulations.reading.model import Model, function_of
from ...formulations.reading.own_data import is_valid, random_data
from ...formulations.solution import DOUBTS, FEASIBILITY_TOLERANCE
from ...solvers.registry import BUILT_IN, find
from ...solvers.solver import Solver, SolverLike
from .cost_curve import Labels
from .gaps import relative_gap
from .interface import Settings, Step, Words
from .modelled import Modelled
from .rounding_steps import rounding_steps
from .running import RunColumns, Task, broken_constraints, run_task

SIZES = range(2, 11)  # Small enough to read, and large enough for most slips to show.
# A slip that shows on one draw in eight is found at a given size 19 times in 20.
_DRAWS_PER_SMALLER_SIZE = 24
_SEARCHED_DRAWS = 4  # With an outer scalar, the others get only a few samples, as a search is slow.
_MATRIX_LIMIT = math.isqrt(MAX_DATA_VALUES) + 1  # One square matrix of this size is too much.


class OwnData(Modelled):
    """The problem of a model file that defines `random_data`."""

    words = Words("instance", "solution", "objective", "best solution found", SOLUTION_FIELDS)
    instance_type = Mapping
    sample_keys = ("size",)
    max_shrinking_tries = Modelled.max_shrinking_tries + _DRAWS_PER_SMALLER_SIZE * len(SIZES)
    read_answer = staticmethod(read_values)

    def __init__(self, model: Model, tolerance: float) -> None:
        super().__init__(model, max(tolerance, FEASIBILITY_TOLERANCE))
        self.reference_solver = model.languages[0]
        scalar = str(model.outer_scalar)
        self.curve_labels = Labels(scalar, "objective", "a jump", "end of the search range")

    def checked(self, instance: object) -> Data:
        if not isinstance(instance, Mapping):
            raise TypeError(
                f"{self.name} has its own data, so it takes a dict, not {type(instance).__name__}; "
                "read a file with `load(path, model=...)`, or take one draw with `draw(...)[k]`"
            )
        return checked_data(instance)

    def sample(self, count: int, *, seed: int = 0, start: int = 0, **settings: Any) -> list[Data]:
        start = whole_number("start", start, 0)
        return [trial.scenario for trial in self.trials(count, seed=seed, start=start, **settings)]

    def batch_of(self, instance: Data) -> list[Data]:
        return [instance]

    def trials(self, count: int, *, seed: int = 0, **settings: Any) -> Iterator[Trial]:
        count, seed = whole_number("the count", count, 1, MAX_TRIALS), whole_number("seed", seed, 0)
        start, size = settings.get("start", 0), settings.get("size")
        if size is not None:
            size = whole_number("size", size, 1, MAX_DATA_VALUES)
            self._refuse_large_matrices(size)
        return (self._trial(seed, index, size) for index in range(start, start + count))

    def _refuse_large_matrices(self, size: int) -> None:
        """A smaller draw shows that the data are over the limit, before they fill the memory."""
        try:
            if size > _MATRIX_LIMIT:
                random_data(self.model, np.random.default_rng(0), _MATRIX_LIMIT)
        except InputError as error:
            # Any other error may not occur at the size that was asked for.
            if isinstance(error.__context__, TooManyValuesError):
                raise

    def _trial(self, seed: int, index: int, size: int | None) -> Trial:
        """Stored studies rely on these streams."""
        if size is None:
            size = int(stream(seed, index, "size").integers(SIZES.start, SIZES.stop))
        data = random_data(self.model, stream(seed, index, "data"), size)
        return Trial(f"draw-{seed}-{index}", f"size {size}", data)

    def load(self, path: PathLike, **settings: Any) -> Data:
        encoding = settings.pop("encoding", None)
        if settings.pop("sheet", None) is not None:
            self.refuse_foreign(["sheet"])
        data = load_data(path, encoding)
        with located(path):
            for key in settings.keys() - data.keys():
                raise unknown("key", key, data)
            return self.replace(data, settings) if settings else data

    def save(self, instance: Data, path: PathLike, comment: str = "") -> None:
        save_data(instance, path, comment)

    def to_toml(self, instance: Data, comment: str = "") -> str:
        return data_to_toml(instance, comment)

    def instance_keys(self, instance: Data) -> Collection[str]:
        return instance.keys()

    def replace(self, instance: Data, changes: Settings) -> Data:
        """A change to None removes the key, as a smaller instance may have fewer."""
        values = {**instance, **changes}
        data = checked_data({key: value for key, value in values.items() if value is not None})
        if not is_valid(self.model, data):
            raise InputError(f"is_valid in {self.name} rejects this value of {listed(changes)}")
        return data

    def size_in_words(self, instance: Data) -> str:
        longest = max((max(np.shape(value), default=1) for value in instance.values()), default=0)
        return f"arrays of length up to {longest:,}"

    def simplify(self, instance: Data, origin: str) -> Iterator[Step]:
        """Draw again at smaller sizes, the smallest first, and then round."""
        count = _count_of_numbers(instance)
        for size in SIZES:
            for index, data in enumerate(_fresh_draws(self.model, origin, size)):
                if _count_of_numbers(data) < count:
                    changes = dict.fromkeys(instance) | data
                    yield Step((size, index), changes, index < _SEARCHED_DRAWS, is_fresh=True)
        yield from rounding_steps(instance)

    def flag_refusal(self, flag: str) -> str | None:
        if flag == "plot" and self.model.outer_scalar is None:
            return f"draws the objective against an outer scalar, but {self.name} has none"
        if flag in ("size", "encoding", "plot"):
            return None
        return f"belongs to the paper's problem, but {self.name} has its own data"

    def solver(self, solver: SolverLike | None = None) -> Solver:
        wanted = self.reference_solver if solver is None else solver
        if isinstance(wanted, str) and wanted in LANGUAGES:
            return replace(self._on_the_model(BUILT_IN[f"{wanted}-grid"]), name=wanted)
        found = find(wanted, self.model.languages)
        if found.search:
            return self._on_the_model(found)
        if found.is_registered:
            raise InputError(
                f"the solver {found.name!r} {self.flag_refusal('solver')}; use "
                f"{' or '.join(self.model.languages)}, or your own as file.py:function"
            )
        return found

    def default_solvers(self) -> list[Solver]:
        solvers = [self.solver(language) for language in self.model.languages]
        if closed_form := function_of(self.model, "closed_form"):
            has_a_file = self.name in SHIPPED or suffix_of(self.model.name) == ".py"
            solvers.append(find(f"{self.name}:closed_form" if has_a_file else closed_form))
        return solvers

    def _for_a_user(self, instance: Data) -> Data:
        """A copy, as a solver may well sort or clip its data in place."""
        return {k: v.copy() if isinstance(v, np.ndarray) else v for k, v in instance.items()}

    def evaluate_values(self, instance: Data, values: Settings, solver: str) -> Any:
        return self._evaluated(instance, Answer(values), solver)

    def _solution(
        self, instance: Data, answer: Answer, evaluation: Evaluation, solver: str
    ) -> Solution:
        gap = None
        if answer.bound is not None:
            gap = max(-relative_gap(answer.bound, evaluation.objective, evaluation.is_maximised), 0)
        return Solution(
            solver=solver,
            model=self.model.name,
            objective=evaluation.objective,
            is_maximised=evaluation.is_maximised,
            variables=evaluation.variables,
            duals=dict(answer.duals),
            violation=evaluation.violation,
            violations=[each for each in evaluation.violations if each.excess > self.tolerance],
            status=answer.status,
            warning=answer.warning or DOUBTS.get(answer.status),
            bound=answer.bound,
            gap=gap,
            data=instance,
        )

    def solve_many(
        self,
        instances: Any,
        solver: Solver,
        options: Settings,
        workers: int | None = None,
        switches: Settings | None = None,
    ) -> Solutions:
        if isinstance(instances, Mapping):
            raise TypeError("expected a list of dicts; give one dict to `solve`")
        run_columns, solutions = RunColumns(), []
        task, checked = Task(self, solver, options), map(self.checked, instances)
        for run in run_task(task, checked, workers, self.instances_per_job):
            run_columns.add(run)
            solutions.append(run.solution if isinstance(run.solution, Solution) else None)
        broken = {k: broken_constraints(s) for k, s in enumerate(solutions) if s and not s.feasible}
        return Solutions(solver.name, solutions, broken=broken, **run_columns.fields())

    def _scaled(self, solution: Solution, factor: float) -> Any:
        scalar = self.model.outer_scalar
        values = {k: v if k == scalar else v * factor for k, v in solution.variables.items()}
        return self.evaluate(solution.data, Answer(values), solution.solver)

    def load_claim(self, path: PathLike) -> dict[str, Any]:
        from ...basics.documents import parse_document

        if suffix_of(path) in (".npz", ".mat"):
            return load_data(path)
        return parse_document(decode(read_bytes(path), path, None), path, keep_case=True)

    def read_claim(self, instance: Data, document: dict[str, Any]) -> dict[str, Any]:
        """The variables stand at the top level, or under `variables` as `solve --json` has them."""
        values = document.get("variables")
        if not isinstance(values, Mapping):
            values = {k: v for k, v in document.items() if k not in ("format", "objective")}
        if values:
            return dict(read_values(instance, {k: _complex(v) for k, v in values.items()}).values)
        if document.get("objective") is None:
            raise InputError("the answer gives no variable and no objective")
        return {}


def _complex(value: Any) -> Any:
    """JSON has a complex value as a table of its two parts."""
    if isinstance(value, Mapping) and value.keys() == {"real", "imag"}:
        with contextlib.suppress(TypeError, ValueError):
            return np.asarray(value["real"]) + 1j * np.asarray(value["imag"])
    return value


def _count_of_numbers(data: Data) -> int:
    return sum(map(np.size, data.values()))


@functools.lru_cache(maxsize=len(SIZES))
def _fresh_draws(model: Model, origin: str, size: int) -> list[Data]:
    """Each origin has its own, so that counterexamples differ. A model may refuse a small size."""
    seed, draws = zlib.crc32(origin.encode(errors="replace")), []
    for index in range(_DRAWS_PER_SMALLER_SIZE):
        with contextlib.suppress(InputError):
            draws.append(random_data(model, stream(seed, index, "smaller"), size))
    return draws
