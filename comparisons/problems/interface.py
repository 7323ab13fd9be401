"""What the pipeline knows about a problem.

An *instance* is a problem's input. A solver proposes an *answer* for it, and the problem evaluates
that answer into a *solution*, which has an objective and violations.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...basics.atomic import PathLike
from ...basics.errors import InputError
from ...basics.trials import Trial
from ...formulations.solution import Solved, SolvedMany
from ...solvers.solver import Solver, SolverLike
from .gaps import TOLERANCE, relative_gap
from .sweeping import Sweeping

if TYPE_CHECKING:
    from .cost_curve import Sampler

Instance = Any
Settings = Mapping[str, Any]


class Words(NamedTuple):
    """What messages call these four things, and the keys of a solution's JSON."""

    instance: str
    solution: str
    objective: str
    reference: str
    fields: tuple[str, ...]


class Step(NamedTuple):
    """One way to simplify an instance.

    Attributes:
        key: names the step, so that it is not tried again after other steps have succeeded.
        changes: for `Problem.replace`.
        is_worth_a_search: whether to run the reference solver if no cheap witness is found.
        is_fresh: whether it replaces the whole instance, so that a second try would be the same.
    """

    key: Hashable
    changes: dict[str, Any]
    is_worth_a_search: bool = False
    is_fresh: bool = False


class Witness(NamedTuple):
    """As much of a feasible solution as shrinking needs. `variables` may leave some out."""

    objective: float
    variables: Mapping[str, Any]


class Problem(ABC):
    """An optimisation problem, with its random instances and its solvers.

    Attributes:
        model: the `Model` that states it, with its `name` and `parameters`; None for the paper's.
        reference_solver: the default solver, which the others are compared with.
        is_proven: whether that solver proves its optimum. If not, a better solution replaces it.
        instances_per_job: how many instances a worker is given at once.
        max_shrinking_tries: how many simpler instances shrinking can afford to try.
        sample_keys: the settings that `sample` takes.
        switches: a study's true-or-false keys that change what the solvers are shown.
        base: the problem that this one is a variant of, if any.
        sweeping: what else a study needs to know about this kind of problem.
    """

    model: Any = None
    name: str | None = None
    parameters: Settings = MappingProxyType({})
    instance_type: type
    words: Words
    reference_solver: str
    is_proven = False
    instances_per_job: int
    max_shrinking_tries: int
    sample_keys: Collection[str]
    switches: tuple[str, ...] = ()
    base: "Problem | None" = None
    sweeping = Sweeping()

    def with_time_limit(self, options: Settings) -> "Problem":
        """The problem with the `time_limit_s` of these options on evaluating an answer too."""
        return self

    def with_parameters(self, changes: Settings) -> "Problem":
        """The same problem with some of its `parameters` changed."""
        return self

    # Instances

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

    @abstractmethod
    def load(self, path: PathLike, **settings: Any) -> Instance:
        """The instance in a file. `settings` say how to read it, or override its values."""

    @abstractmethod
    def save(self, instance: Instance, path: PathLike, comment: str = "") -> None:
        """Write a file that `load` reads back exactly."""

    @abstractmethod
    def to_toml(self, instance: Instance, comment: str = "") -> str:
        """The text of such a file."""

    @abstractmethod
    def instance_keys(self, instance: Instance) -> Collection[str]:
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

    @abstractmethod
    def flag_refusal(self, flag: str) -> str | None:
        """Why a setting, or a flag that only some problems have, does not apply to this one."""

    def refuse_foreign(self, flags: Iterable[str], spelled: Callable[[str], str] = str) -> None:
        """Refuse by name the first flag or setting that belongs to another problem."""
        for flag in sorted(flags):
            if refusal := self.flag_refusal(flag):
                raise InputError(f"{spelled(flag)} {refusal}")

    # Solvers

    @abstractmethod
    def solver(self, solver: SolverLike | None = None) -> Solver:
        """A solver as it works on this problem; by default the reference solver."""

    @abstractmethod
    def default_solvers(self) -> list[Solver]:
        """Those that a comparison runs when none is named."""

    @abstractmethod
    def refusal(self, solver: Solver, instance: Instance) -> str | None:
        """Why the solver does not apply to the instance, if it does not."""

    def why_too_large(self, solver: Solver, instance: Instance) -> str | None:
        """Why a comparison leaves the solver out at this size, if it does."""
        return None

    @abstractmethod
    def propose(self, solver: Solver, instance: Instance, options: Settings) -> Any:
        """The solver's answer, not yet evaluated."""

    @abstractmethod
    def evaluate(self, instance: Instance, answer: Any, solver: str) -> Solved:
        """The objective and the violations of an answer, from the problem's own statement."""

    @abstractmethod
    def evaluate_values(self, instance: Instance, values: Settings, solver: str) -> Solved:
        """The same for named values from the user. Raises `InputError` if they do not fit."""

    def evaluate_again(self, instance: Instance, solution: Any) -> Solved:
        """A solution's values as they are now, evaluated on this instance by this problem."""
        return self.evaluate_values(instance, solution.variables, solution.solver)

    @abstractmethod
    def solve_many(
        self,
        instances: Any,
        solver: Solver,
        options: Settings,
        workers: int | None = None,
        switches: Settings | None = None,
    ) -> SolvedMany:
        """Solve a sequence of instances into columns, by the fastest path that the solver has."""

    def solution_in(self, solutions: Any, row: int) -> Any:
        """One solution from what `solve_many` returned."""
        return solutions[row]

    def shown_to_solvers(self, instances: Any, switches: Settings) -> Any:
        """An instance or a batch as solvers see it under a study's switches."""
        return instances

    def measures(self, solutions: Any) -> dict[str, NDArray[np.float64]]:
        """The problem's own columns of a study, from what `solve_many` returned."""
        return {}

    # Verdicts

    def gap(self, solution: Any, reference: Any) -> float:
        """The relative gap of one solution to another, positive when it is worse."""
        compared = solution.objective, reference.objective, solution.is_maximised
        gap = relative_gap(*compared)
        if abs(gap) > TOLERANCE:
            better, worse = (reference, solution) if gap > 0 else (solution, reference)
            gap = relative_gap(*compared, self.rounding_noise(better, worse))
        return float(gap)

    def rounding_noise(self, better: Any, worse: Any) -> float:
        """If the better objective is zero, the difference that rounding explains; otherwise 0."""
        return 0.0

    def explain(self, solver: Solver, solution: Any, reference: Any) -> str:
        """Words to end the verdict on a solution that is infeasible or not optimal."""
        return ""

    def witnesses(
        self, instance: Instance, own: Solved, own_before: Solved, before: Witness
    ) -> Iterable[Witness] | None:
        """Feasible points that may beat a solver's `own`, given one `before` on a similar instance.

        They cost far less than the reference solver's. None means that there is no such short cut.
        """
        return None

    @abstractmethod
    def load_claim(self, path: PathLike) -> dict[str, Any]:
        """The document in a file that `check` was given."""

    @abstractmethod
    def read_claim(self, instance: Instance, document: dict[str, Any]) -> dict[str, Any]:
        """The named values in such a document."""

    @abstractmethod
    def best_within(self, instance: Instance, values: Settings, distance: float) -> Solved:
        """The best solution whose variables are each within `distance` of `values`."""

    @abstractmethod
    def curve_sampler(self, instance: Instance) -> "Sampler":
        """What evaluates the best objective at chosen values of the outer scalar."""
