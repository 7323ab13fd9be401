"""A user's MATLAB function as a solver."""

import functools
from collections.abc import Mapping
from typing import Any

from ....basics.errors import positive_number
from ..calling import TIME_LIMIT_S, Question, checked_parameters
from ..process import START_ALLOWANCE_S
from .function_file import FunctionFile, read_function_file
from .matching import arguments_for, output_count, variables_in
from .session import own_session


class OctaveFunction:
    """Calls the function of a `.m` file, in the Octave process of the calling worker."""

    def __init__(self, path: str) -> None:
        self._path = path

    @functools.cached_property
    def _file(self) -> FunctionFile:
        return read_function_file(self._path)

    def __call__(
        self,
        question: Question,
        *,
        time_limit_s: float = TIME_LIMIT_S,
        parameters: Mapping[str, Any] | None = None,
    ) -> Any:
        """One solve. The function gets those of `parameters` that it names."""
        self.start(time_limit_s=time_limit_s, parameters=parameters)
        arguments = arguments_for(self._file, question, parameters or {})
        variables = [*question.extra, *question.variables(question.instance)]
        count = output_count(self._file, variables)
        outputs = own_session().call(arguments, count, float(time_limit_s))
        returned = variables_in(self._file, outputs, variables, is_inner=bool(question.extra))
        answer = question.answer_from(returned)
        if isinstance(answer, Exception):
            raise answer
        return answer

    def start(
        self, *, time_limit_s: float = TIME_LIMIT_S, parameters: Mapping[str, Any] | None = None
    ) -> None:
        """Check the options. Start Octave and have it read the function, unless that is done."""
        time_limit_s = positive_number("time_limit_s", time_limit_s)
        checked_parameters(parameters)
        file = self._file
        own_session().select(file, time_limit_s + START_ALLOWANCE_S)
