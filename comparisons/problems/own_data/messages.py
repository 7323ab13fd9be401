"""What a problem with its own data says to its users."""

from ....formulations.own_solutions import SOLUTION_FIELDS
from ....formulations.solution import Solved
from ....formulations.user_model import Model
from ....solvers.solver import Solver
from ..messages import Messages, Words, found_by

WORDS = Words("instance", "solution", "objective", "best solution found", SOLUTION_FIELDS)


class OwnDataMessages(Messages):
    """It refuses whatever belongs to the paper's problem."""

    def __init__(self, model: Model) -> None:
        self._model = model

    def flag_refusal(self, flag: str) -> str | None:
        if flag == "plot" and self._model.outer_scalar is None:
            return f"draws the objective against an outer scalar, but {self._model.name} has none"
        if flag in ("size", "encoding", "plot"):
            return None
        return f"belongs to the paper's problem, but {self._model.name} has its own data"

    def explain(self, solver: Solver, solution: Solved, reference: Solved) -> str:
        return found_by(solution, reference, self._model.outer_scalar)
