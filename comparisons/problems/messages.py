"""What a problem says to its users: its nouns, the flags that it refuses, and its explanations."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from ...basics.errors import InputError
from ...formulations.solution import Solved
from ...solvers.solver import Solver


class Words(NamedTuple):
    """What messages call these four things, and the keys of a solution's JSON."""

    instance: str
    solution: str
    objective: str
    reference: str
    fields: tuple[str, ...]


class Messages(ABC):
    """The wording that differs from one problem to another."""

    @abstractmethod
    def flag_refusal(self, flag: str) -> str | None:
        """Why a setting, or a flag that only some problems have, does not apply to this one."""

    def refuse_foreign(self, flags: Iterable[str], spelled: Callable[[str], str] = str) -> None:
        """Refuse by name the first flag or setting that belongs to another problem."""
        for flag in sorted(flags):
            if refusal := self.flag_refusal(flag):
                raise InputError(f"{spelled(flag)} {refusal}")

    @abstractmethod
    def explain(self, solver: Solver, solution: Any, reference: Any) -> str:
        """Words to end the verdict on a solution that is infeasible or not optimal."""


def found_by(solution: Solved, reference: Solved, scalar: str | None) -> str:
    """The explanation under a model: who found the better solution, and where."""
    if not solution.feasible:
        return ""
    where = f" at {scalar} = {reference.variables[scalar]:.6g}" if scalar else ""
    return f", by {reference.solver}{where}"
