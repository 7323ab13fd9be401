"""What the pipeline knows about a problem.

An *instance* is a problem's input. A solver proposes an *answer* for it, and the problem evaluates
that answer into a *solution*, which has an objective and violations.
"""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

from ...basics.errors import NoPlanError, SolverError, shown
from ...formulations.answers import STATED_KEYS, Answer
from ...formulations.inner_answers import InnerReader
from ...formulations.solution import Solved, SolvedMany
from ...solvers.hosting.calling import Question
from ...solvers.solver import Solver
from .fixing import FixedScalar
from .gaps import TOLERANCE, relative_gap
from .inner import InnerProblem
from .instances import Instance, Instances, Settings
from .messages import Messages, Words
from .solver_choice import SolverChoice
from .sweeping import Sweeping

if TYPE_CHECKING:
    from .cost_curve import Sampler

_NEAR = 1e-3  # An outer scalar that is off by this much has a gap near the default tolerance.


class Witness(NamedTuple):
    """As much of a feasible solution as shrinking needs. `variables` may leave some out."""

    objective: float
    variables: Mapping[str, Any]


class AnswerForm(NamedTuple):
    """How users give the answers to a problem.

    Attributes:
        read_returned: turns what a user's solver returned for an instance into an `Answer`.
        read_document: finds the answer in what `check` was given, for an instance and the names of
            its variables.
        keeps_case: whether the keys of such a file differ by case.
        other_keys: what belongs to an answer in a saved workspace, besides variables and objective.
    """

    read_returned: Callable[[Instance, Any], Any]
    read_document: Callable[[Instance, dict[str, Any], Sequence[str]], Answer]
    keeps_case: bool = False
    other_keys: tuple[str, ...] = ()


class Problem(ABC):
    """An optimisation problem. It solves and evaluates, and holds a part for each other job.

    Attributes:
        model: the `Model` that states it, with its `name` and `parameters`; None for the paper's.
        instances: draws, reads, writes and simplifies its instances.
        answers: reads its users' answers.
        solvers: finds its solvers.
        words, messages: what is said about it.
        sweeping: what else a study needs to know about it.
        is_proven: whether the reference solver proves its optimum. If not, a better solution
            replaces that solver's.
        instances_per_job: how many instances a worker is given at once.
        max_shrinking_tries: how many simpler instances shrinking can afford to try.
        base: the problem that this one is a variant of, if any.
        inner: what remains at one value of its outer scalar, if it has one.
        fixed: that value, if only the inner problem is to be solved.
    """

    model: Any = None
    name: str | None = None
    parameters: Settings = MappingProxyType({})
    instances: Instances
    answers: AnswerForm
    solvers: SolverChoice
    words: Words
    messages: Messages
    sweeping = Sweeping()
    is_proven = False
    instances_per_job: int
    max_shrinking_tries: int
    base: "Problem | None" = None
    inner: InnerProblem | None = None
    fixed: FixedScalar | None = None

    def with_time_limit(self, options: Settings) -> "Problem":
        """The problem with the `time_limit_s` of these options on evaluating an answer too."""
        return self

    def with_parameters(self, changes: Settings) -> "Problem":
        """The same problem with some of its `parameters` changed."""
        return self

    def propose(self, solver: Solver, instance: Instance, options: Settings) -> Answer:
        """The solver's answer, not yet evaluated."""
        if solver.role == "user":
            return self.ask(solver, self.question(instance), options)
        answer: Answer = solver.function(instance, *self.fixed_values(instance).values(), **options)
        return answer

    def question(self, instance: Instance) -> Question:
        """What a user's function is asked about an instance."""
        read, values = self.answers.read_returned, self.instances.values_of
        if self.fixed is None:
            return Question(instance, read, {}, self.variable_names, values)
        inner, names = self.fixed.inner, self.variable_names(instance)[1:]
        sole = inner.main_variable or (names[0] if len(names) == 1 else None)
        reader = InnerReader(read, inner.name, self.fixed.value_on(instance), sole)
        return Question(instance, reader, {inner.name: reader.value}, lambda _: names, values)

    def fixed_values(self, instance: Instance) -> dict[str, float]:
        """The outer scalar by name, if it is fixed."""
        return {self.fixed.inner.name: self.fixed.value_on(instance)} if self.fixed else {}

    def ask(self, solver: Solver, question: Question, options: Settings) -> Answer:
        """The answer of a user's function, with any objective that it states set apart."""
        answer: Answer = solver.function(question, **options)
        values, stated = dict(answer.values), {}
        for key in STATED_KEYS:
            if key in values and key not in self.variable_names(question.instance):
                number = values.pop(key)
                if number.size != 1 or number.dtype.kind not in "iuf":
                    cause = f"{key} must be one real number, not {shown(number.tolist())}"
                    raise SolverError(f"in its answer, {cause}")
                stated[key] = float(number.item())
        return answer._replace(values=values, stated=stated) if stated else answer

    @abstractmethod
    def variable_names(self, instance: Instance) -> Sequence[str]:
        """The variables that an answer may give, and first the outer scalar if there is one."""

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

    def better_nearby(self, instance: Instance, solution: Any, tolerance: float) -> Solved | None:
        """A feasible solution near this one that is better by more than the tolerance, if any.

        It is the inner optimum at the solution's outer scalar, or 0.1% to either side of that.
        """
        if self.inner is None:
            return None
        solver, value = next(iter(self.inner.solvers.values())), solution.variables[self.inner.name]
        span = self.inner.span(instance)
        step = _NEAR * (abs(value) or span.high - span.low)
        for near in (value, value - step, value + step):
            if self.inner.refusal(instance, near):
                continue
            with contextlib.suppress(NoPlanError):
                found = self.evaluate(instance, solver.function(instance, near), "a point nearby")
                if found.feasible and self.gap(solution, found) > tolerance:
                    return found
        return None

    def witnesses(
        self, instance: Instance, own: Solved, own_before: Solved, before: Witness
    ) -> Iterable[Witness] | None:
        """Feasible points that may beat a solver's `own`, given one `before` on a similar instance.

        They cost far less than the reference solver's. None means that there is no such short cut.
        """
        return None

    @abstractmethod
    def best_within(self, instance: Instance, values: Settings, distance: float) -> Solved:
        """The best solution whose variables are each within `distance` of `values`."""

    @abstractmethod
    def curve_sampler(self, instance: Instance) -> "Sampler":
        """What evaluates the best objective at chosen values of the outer scalar."""
