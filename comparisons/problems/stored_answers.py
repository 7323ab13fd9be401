"""Answers that another program has computed, as one more solver."""

import itertools
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from ...basics.atomic import PathLike
from ...basics.errors import InputError, NoPlanError, counted, listed, located
from ...basics.matlab_values import is_empty
from ...basics.records import load_answers
from ...basics.workspaces import picked
from ...formulations.answers import NOT_APPLICABLE, STATED_KEYS
from ...solvers.hosting.calling import Question
from ...solvers.solver import Solver
from .answer_files import report_unread, with_nested
from .instances import Instance
from .interface import Problem

_NOT_APPLICABLE = "NOT_APPLICABLE"


def stored_solver(problem: Problem, path: PathLike, cases: Sequence[Instance]) -> Solver:
    """The solver that gives the file's k-th answer on the k-th case."""
    if problem.fixed and problem.fixed.at == "random":
        raise InputError("stored answers cannot know the values of --at random; give --at a number")
    with located(path):
        answers = load_answers(path)
        if len(answers) != len(cases):
            raise InputError(
                f"it has {counted(len(answers), 'answer')} for {counted(len(cases), 'case')}; give "
                "one for each case, in order, and an empty one where nothing is feasible"
            )
    stored = _StoredAnswers(str(path), [*map(problem.instances.values_of, cases)], answers)
    return Solver(str(path), "your stored answers", lambda: stored, "user", is_found_by_name=False)


def is_stored(solver: Solver) -> bool:
    """Whether the solver can answer only its own cases."""
    return solver.role == "user" and isinstance(solver.function, _StoredAnswers)


class _StoredAnswers:
    """Finds a case by its values, as a comparison may skip some. Equal cases take turns."""

    def __init__(self, name: str, cases: Sequence[Mapping[str, Any]], answers: list[Any]) -> None:
        places = defaultdict(list)
        for place, case in enumerate(cases):
            places[_key(case)].append(place)
        self._name, self._answers = name, answers
        self._places = {key: itertools.cycle(own) for key, own in places.items()}

    def __call__(self, question: Question, *, parameters: object = None) -> Any:
        place = next(self._places[_key(question.values(question.instance))])
        variables = question.variables(question.instance)
        with located(f"{self._name}, answer {place + 1}"):
            returned = _as_returned(self._answers[place], variables, [*question.extra])
        answer = question.answer_from(returned)
        if isinstance(answer, Exception):
            raise answer
        return answer


def _key(values: Mapping[str, Any]) -> Hashable:
    return tuple((key, np.shape(v), np.asarray(v).tobytes()) for key, v in values.items())


def _as_returned(stored: Any, variables: Sequence[str], fixed: Sequence[str]) -> Any:
    """What a user's function would have returned: the variables, and any stated objective."""
    found = picked(stored, [*fixed, *variables]) if isinstance(stored, Mapping) else {}
    if any(isinstance(each, str) and each == _NOT_APPLICABLE for each in [stored, *found.values()]):
        return NOT_APPLICABLE
    if is_empty(stored) or any(map(is_empty, found.values())):
        raise NoPlanError("its answer is empty, which says that nothing is feasible")
    if not isinstance(stored, Mapping):
        return {variables[0]: stored} if len(variables) == 1 else stored
    if found.keys().isdisjoint(variables):
        if all(map(is_empty, stored.values())):
            return _as_returned(None, variables, fixed)
        raise InputError(
            f"it has {listed(stored)}; name its fields after the variables: {listed(variables)}"
        )
    unread = [key for key in stored if key not in (*found, *STATED_KEYS, "variables")]
    report_unread(unread, [name for name in variables if name not in found], "solver" in stored)
    stated = {key: stored[key] for key in STATED_KEYS if not is_empty(stored.get(key))}
    return with_nested({}, stated | found)
