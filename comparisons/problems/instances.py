"""The instances of a problem: drawing, reading, writing and simplifying them."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Iterator, Mapping
from typing import Any, NamedTuple

from ...basics.atomic import PathLike
from ...basics.errors import InputError, counted, located, shown
from ...basics.file_text import suffix_of
from ...basics.records import load_cases
from ...basics.trials import Trial

Instance = Any
Settings = Mapping[str, Any]

FILES, CASES = "files", "cases"  # The families of instances that are read, singly or many at once.


class Step(NamedTuple):
    """One way to simplify an instance.

    Attributes:
        key: names the step, so that it is not tried again after other steps have succeeded.
        changes: for `Instances.replace`.
        is_worth_a_search: whether to run the reference solver if no cheap witness is found.
        is_fresh: whether it replaces the whole instance, so that a second try would be the same.
    """

    key: Hashable
    changes: dict[str, Any]
    is_worth_a_search: bool = False
    is_fresh: bool = False


class Instances(ABC):
    """One kind of instance. A variant shares this part with the paper's problem.

    Attributes:
        kind: the type of one instance.
        sample_keys: the settings that `sample` takes.
    """

    kind: type
    sample_keys: Collection[str]

    @abstractmethod
    def checked(self, instance: object) -> Instance:
        """One instance from the user, or an error that says what was expected."""

    @abstractmethod
    def sample(self, count: int, *, seed: int = 0, start: int = 0, **settings: Any) -> Any:
        """Draws `start` to `start + count - 1` of a seed, as a sequence for `solve_many`."""

    @abstractmethod
    def batch_of(self, instance: Instance) -> Any:
        """One instance as a sequence for `solve_many`."""

    @abstractmethod
    def trials(self, count: int, *, seed: int = 0, **settings: Any) -> Iterator[Trial]:
        """Varied random instances to test solvers on."""

    def load(self, path: PathLike, **settings: Any) -> Instance:
        """The instance in a file. `settings` say how to read it, or override its values."""
        first, *others = self.load_trials(path, settings)
        if others:
            count = counted(len(others) + 1, "case")
            raise InputError(f"{path}: it holds {count}, and only `jotrd compare` takes many")
        return first.scenario

    def load_trials(
        self, path: PathLike, settings: Settings, *, expects_cases: bool = False
    ) -> list[Trial]:
        """The same for a file that may hold many cases, as `jotrd draw --count` writes them."""
        with located(path):
            cases = load_cases(path, settings.get("encoding"), is_expected=expects_cases)
            if cases == []:
                raise InputError("it holds no cases")
        if cases is None:
            return [Trial(str(path), FILES, self._from_file(path, **settings))]
        changes = {key: settings[key] for key in settings if key not in ("encoding", "sheet")}
        trials, is_matlab = [], suffix_of(path) == ".mat"
        for number, case in enumerate(cases, 1):
            with located(label := f"{path}, case {number}"):
                if not isinstance(case, Mapping):
                    raise InputError(f"expected values by name, but found {shown(case)}")
                # In a struct array, a field that only other cases have is 0 x 0.
                given = {k: v for k, v in case.items() if getattr(v, "shape", ()) != (0, 0)}
                trials.append(Trial(label, CASES, self._from_case(given, changes, is_matlab)))
        return trials

    @abstractmethod
    def _from_file(self, path: PathLike, **settings: Any) -> Instance:
        """The instance in a file that is not one of cases."""

    @abstractmethod
    def _from_case(self, values: Settings, changes: Settings, is_matlab: bool) -> Instance:
        """The reverse of `values_of`, for values as a .mat or a JSON file gives them."""

    def file_as_toml(self, path: PathLike) -> str:
        """What a file holds, before any conversion for a model. Stored studies have its digest."""
        return self.to_toml(self.load(path))

    @abstractmethod
    def save(self, instance: Instance, path: PathLike, comment: str = "") -> None:
        """Write a file that `load` reads back exactly."""

    @abstractmethod
    def to_toml(self, instance: Instance, comment: str = "") -> str:
        """The text of such a file."""

    @abstractmethod
    def values_of(self, instance: Instance) -> dict[str, Any]:
        """Its numbers, flags and arrays by name, as a program in another language is given them."""

    @abstractmethod
    def keys(self, instance: Instance) -> Collection[str]:
        """The names that `replace` takes."""

    @abstractmethod
    def replace(self, instance: Instance, changes: Settings) -> Instance:
        """A changed copy of an instance, or of a batch. Raises `InputError` if it is not valid."""

    @abstractmethod
    def size_in_words(self, instance: Instance) -> str:
        """Such as "3 devices"."""

    @abstractmethod
    def simplify(self, instance: Instance, origin: str) -> Iterator[Step]:
        """The steps to try in shrinking, the boldest first. `origin` seeds any random ones."""
