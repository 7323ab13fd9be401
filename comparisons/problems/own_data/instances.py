"""The dicts of numbers that a model's `random_data` makes."""

import contextlib
import functools
import logging
import math
import zlib
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

import numpy as np

from ....basics.atomic import PathLike
from ....basics.data_files import (
    Data,
    TooManyValuesError,
    checked_data,
    data_to_toml,
    from_plain,
    load_data,
    save_data,
)
from ....basics.errors import InputError, current_place, listed, located, unknown, whole_number
from ....basics.file_text import suffix_of
from ....basics.limits import MAX_DATA_VALUES
from ....basics.random_streams import stream
from ....basics.trials import MAX_TRIALS, Trial
from ....basics.workspaces import WORKSPACE_SUFFIXES, load_workspace
from ....formulations.reading.own_data import is_valid, random_data
from ....formulations.user_model import Model
from ..instances import Instances, Settings, Step
from ..rounding_steps import rounding_steps
from .messages import OwnDataMessages
from .reading import DataReader

SIZES = range(2, 11)  # Small enough to read, and large enough for most slips to show.
# A slip that shows on one draw in eight is found at a given size 19 times in 20.
_DRAWS_PER_SMALLER_SIZE = 24
_SEARCHED_DRAWS = 4  # With an outer scalar, the others get only a few samples, as a search is slow.
_MATRIX_LIMIT = math.isqrt(MAX_DATA_VALUES) + 1  # One square matrix of this size is too much.
MOST_FRESH_DRAWS = _DRAWS_PER_SMALLER_SIZE * len(SIZES)


class _Rejected(dict[str, Any]):
    """Data that `is_valid` rejects, and that have had their warning."""


class DataInstances(Instances):
    """One instance is a dict, and many are a list.

    A random size is one of `sizes()`. That is called only when it is needed, and at most once, as
    it may have to build the model.
    """

    kind = Mapping
    sample_keys = ("size",)

    def __init__(self, model: Model, sizes: Callable[[], range] | None = None) -> None:
        self._model, self._find_sizes, self._reader = model, sizes, DataReader(model)

    @functools.cached_property
    def _sizes(self) -> range:
        return self._find_sizes() if self._find_sizes else SIZES

    def checked(self, instance: object) -> Data:
        if not isinstance(instance, Mapping):
            raise TypeError(
                f"{self._model.name} has its own data, so it takes a dict, not "
                f"{type(instance).__name__}; "
                "read a file with `load(path, model=...)`, or take one draw with `draw(...)[k]`"
            )
        data = self._reader.typed(instance)
        return _Rejected(data) if isinstance(instance, _Rejected) else self._warned_about(data)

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
                random_data(self._model, np.random.default_rng(0), _MATRIX_LIMIT)
        except InputError as error:
            # Any other error may not occur at the size that was asked for.
            if isinstance(error.__context__, TooManyValuesError):
                raise

    def _trial(self, seed: int, index: int, size: int | None) -> Trial:
        """Stored studies rely on these streams."""
        if size is None:
            size = int(stream(seed, index, "size").integers(self._sizes.start, self._sizes.stop))
        data = random_data(self._model, stream(seed, index, "data"), size)
        return Trial(f"draw-{seed}-{index}", f"size {size}", data)

    def _from_file(self, path: PathLike, **settings: Any) -> Data:
        encoding = settings.pop("encoding", None)
        if settings.pop("sheet", None) is not None:
            OwnDataMessages(self._model).refuse_foreign(["sheet"])
        data = self._read(path, encoding)
        with located(path):
            return self._overridden(data, settings)

    def _from_case(self, values: Settings, changes: Settings, is_matlab: bool) -> Data:
        if is_matlab:
            data = self._reader.from_workspace(values, is_matlab=True)
        else:
            data = self._reader.from_text(checked_data(from_plain(values)))
        return self._overridden(data, changes)

    def _overridden(self, data: Data, changes: Settings) -> Data:
        for key in changes.keys() - data.keys():
            raise unknown("key", key, data)
        return self.replace(data, changes) if changes else self._warned_about(data)

    def _read(self, path: PathLike, encoding: str | None = None) -> Data:
        if suffix_of(path) not in WORKSPACE_SUFFIXES:
            return self._reader.from_text(load_data(path, encoding))
        with located(path):
            workspace = load_workspace(path, keep_axes=True)
            return self._reader.from_workspace(workspace, is_matlab=suffix_of(path) == ".mat")

    def _warned_about(self, data: Data) -> Data:
        """The model may well be solvable all the same, but its author did not plan for this."""
        with contextlib.suppress(InputError):  # Solving reports a missing key.
            if not is_valid(self._model, data):
                logging.getLogger("jotrd").warning(
                    "%sis_valid in %s rejects these data, so the result may mean nothing.",
                    *(current_place(), self._model.name),
                )
                return _Rejected(data)
        return data

    def file_as_toml(self, path: PathLike) -> str:
        try:
            return data_to_toml(load_data(path))
        except InputError:  # It holds more than numbers.
            return super().file_as_toml(path)

    def save(self, instance: Data, path: PathLike, comment: str = "") -> None:
        save_data(instance, path, comment)

    def to_toml(self, instance: Data, comment: str = "") -> str:
        return data_to_toml(instance, comment)

    def values_of(self, instance: Data) -> Data:
        return dict(instance)

    def keys(self, instance: Data) -> Collection[str]:
        return instance.keys()

    def replace(self, instance: Data, changes: Settings) -> Data:
        """A change to None removes the key, as a smaller instance may have fewer."""
        values = {**instance, **changes}
        data = self._reader.typed({k: value for k, value in values.items() if value is not None})
        if not is_valid(self._model, data):
            raise InputError(
                f"is_valid in {self._model.name} rejects this value of {listed(changes)}"
            )
        return data

    def size_in_words(self, instance: Data) -> str:
        longest = max((max(np.shape(value), default=1) for value in instance.values()), default=0)
        return f"arrays of length up to {longest:,}"

    def simplify(self, instance: Data, origin: str) -> Iterator[Step]:
        """Draw again at smaller sizes, the smallest first, and then round."""
        count = _count_of_numbers(instance)
        for size in self._sizes:
            for index, data in enumerate(_fresh_draws(self._model, origin, size)):
                if _count_of_numbers(data) < count:
                    changes = dict.fromkeys(instance) | data
                    yield Step((size, index), changes, index < _SEARCHED_DRAWS, is_fresh=True)
        yield from rounding_steps(instance)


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
