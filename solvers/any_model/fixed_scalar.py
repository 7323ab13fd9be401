"""Solving a model with its outer scalar fixed, so that only the inner problem is left."""

import math
import time

from ...basics.errors import InfeasibleError, positive_number
from ...formulations.answers import Answer
from ...formulations.reading.formulation import Formulation
from ...formulations.reading.model import Instance, LoadedModel
from .confirming import confirmed, in_doubt
from .inner_problem import sample_at


def solve(
    model: LoadedModel,
    language: str,
    instance: Instance,
    scalar: float,
    *,
    time_limit_s: float | None = None,
) -> Answer:
    """The best answer that has this value of the outer scalar."""
    formulation, started, deadline = (
        Formulation(model, language, instance),
        time.monotonic(),
        math.inf,
    )
    if time_limit_s is not None:
        deadline = started + positive_number("time_limit_s", time_limit_s)
    sample = sample_at(formulation, scalar, deadline)
    if sample.build is None or sample.optimum is None:
        raise InfeasibleError(
            f"no feasible {formulation.rules.answer_noun} under {model.name} "
            f"{formulation.where(scalar)}" + (f": {sample.undefined}" if sample.undefined else "")
        )
    answer = confirmed(sample.build, sample.optimum, time.monotonic() - started, deadline)
    if sample.is_timed_out:
        warning = "The time limit ended the search. Give it a longer time limit."
        answer = in_doubt(answer, warning, "time_limit")
    return answer._replace(values=formulation.rules.as_reported(answer.values))
