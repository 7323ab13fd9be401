"""The searches under a model, and the answer that they end with."""

import contextlib
import math
import time
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ...basics.errors import (
    InfeasibleError,
    InputError,
    SolverError,
    TimeLimitError,
    percent,
    positive_number,
    whole_number,
)
from ...formulations.engine.answers import Answer
from ...formulations.engine.confirming import MAX_ERROR, confirmed, in_doubt, second_opinion
from ...formulations.engine.formulation import Formulation
from ...formulations.engine.inner_problem import Box, Sample, sample_at
from ...formulations.engine.model import Instance, Model
from ...scenarios.parameters import Floats
from .ranges import range_of
from .refining import MAX_SAMPLES, RESOLUTION, refine
from .sampling import Sampling

FIRST_POINTS = 16
MAX_POINTS = 100_000
_STEPS_BACK = (1e-8, 1e-7, 4e-7, 1e-6, 1e-5)  # Relative to x.
_BRENT_TOLERANCE = 1e-5  # In x. At a smooth minimum the cost is then right to about 1e-10.


def grid(
    model: Model,
    language: str,
    instance: Instance,
    *,
    points: int = FIRST_POINTS,
    step_s: float | None = None,
    time_limit_s: float | None = None,
) -> Answer:
    """Sample `points` values of the outer scalar, then split each cell that may hide a better one.

    With `step_s` it is the paper's exhaustive search: the multiples of that step, and no more.
    """
    search = _Search(model, language, instance, time_limit_s)
    if search.is_continuous and step_s is not None:
        search.sampling.add(_multiples(positive_number("step_s", step_s), search.range.high))
    elif search.is_continuous:
        search.range.survey(search.sampling, whole_number("points", points, 2, MAX_POINTS))
        search.refine()
    return search.answer()


def bounded(
    model: Model, language: str, instance: Instance, *, time_limit_s: float | None = None
) -> Answer:
    """Survey as `grid` does, then run SciPy's bounded minimiser round the best smooth minimum.

    That method cannot see a jump or an edge, so splitting finishes whatever it leaves open.
    """
    search = _Search(model, language, instance, time_limit_s)
    if search.is_continuous:
        search.range.survey(search.sampling, FIRST_POINTS)
        refine(search.sampling, search.range.guesses, RESOLUTION)
        minimise_locally(search.sampling)
        search.refine()
    return search.answer()


def minimise_locally(sampling: Sampling) -> None:
    """Brent's method between the best sample's neighbours, if the cost is continuous there."""
    from scipy.optimize import minimize_scalar

    cost = sampling.costs
    k = int(cost.argmin()) if len(cost) else 0
    is_inside = 0 < k < len(cost) - 1 and np.isfinite(cost[k - 1 : k + 2]).all()
    if is_inside and not sampling.is_discontinuous[k - 1 : k + 1].any():
        low, high = sampling.x[k - 1], sampling.x[k + 1]
        options: Any = {"xatol": _BRENT_TOLERANCE * high}
        with np.errstate(all="ignore"):
            minimize_scalar(sampling.cost_at, bounds=(low, high), options=options)


def within(
    model: Model, instance: Instance, lower: Mapping[str, Any], upper: Mapping[str, Any]
) -> Answer:
    """The best answer whose named variables, and outer scalar, lie between the given limits."""
    search = _Search(model, model.languages[0], instance, None, (lower, upper))
    if search.is_continuous and (name := model.outer_scalar):
        low, high = search.range.x(np.array([lower[name], upper[name]], dtype=np.float64))
        low, high = max(low, search.range.low), min(high, search.range.high)
        search.sampling.add(np.linspace(low, high, 9) if low <= high else ())
        search.refine()
    return search.answer(with_second_opinion=False)


def sampled(model: Model, instance: Instance) -> Sampling:
    """An empty sampling of the true cost against the outer scalar, for a plot."""
    formulation = Formulation(model, model.languages[0], instance)
    return Sampling(lambda x, neighbours, **_: sample_at(formulation, x, neighbours=neighbours))


class _Search:
    """One search. If there is no outer scalar, or only a list of values, it is done when made."""

    def __init__(
        self,
        model: Model,
        language: str,
        instance: Instance,
        time_limit_s: float | None,
        box: Box | None = None,
    ) -> None:
        self._formulation, self._box = Formulation(model, language, instance), box
        self._started, deadline = time.monotonic(), math.inf
        if time_limit_s is not None:
            deadline = self._started + positive_number("time_limit_s", time_limit_s)
        self._name, self._hidden_saving = model.outer_scalar, 0.0
        self.is_continuous = False
        if self._name is None:
            self.sampling = Sampling(
                lambda *_, **__: sample_at(self._formulation, None, deadline, box)
            )
            self.sampling.cost_at(1.0)
            self.sampling.deadline = deadline
            return
        self.range, self.sampling = range_of(model, instance), Sampling(self._sample, deadline)
        if (listed := self.range.listed) is None:
            self.is_continuous = True
        else:
            low, high = (box[0][self._name], box[1][self._name]) if box else (0, math.inf)
            self.sampling.add(listed[(listed >= low) & (listed <= min(high, self.range.high))])

    def _sample(self, x: float, **limits: Any) -> Sample:
        return sample_at(self._formulation, self.range.scalar(x), box=self._box, **limits)

    def refine(self) -> None:
        """Finish the search, and note how much it may have missed."""
        sampling = self.sampling
        self._hidden_saving = refine(sampling, self.range.guesses)
        best = int(sampling.costs.argmin()) if sampling.best else None
        # The best sample may be an outermost one only because the solver failed beyond it.
        if (best == 0 and min(sampling.failures, default=math.inf) < sampling.x[0]) or (
            best == len(sampling.x) - 1 and max(sampling.failures, default=0) > sampling.x[-1]
        ):
            self._hidden_saving = math.inf

    def answer(self, with_second_opinion: bool = True) -> Answer:
        """The best sample that the model itself accepts, with any doubt about the search."""
        sampling, refusal = self.sampling, None
        seconds = (time.monotonic() - self._started) / max(len(sampling.x), 1)
        deadline = sampling.deadline if with_second_opinion else -math.inf
        least = sampling.costs.min(initial=math.inf)
        for sample in self._candidates():
            assert sample.build is not None
            assert sample.optimum is not None
            try:
                answer = confirmed(sample.build, sample.optimum, seconds, deadline)
            except SolverError as error:
                refusal = refusal or error
                continue
            if sample.cost - least > MAX_ERROR * abs(least):
                gain = percent((sample.cost - least) / (abs(least) or 1e-300))
                dropped = f"An answer that looked {gain} better was dropped, because {refusal}."
                answer = in_doubt(answer, f"{dropped} Try stating that constraint in another way.")
            return self._with_doubts(self._as_reported(answer), sample)
        if refusal:
            raise refusal
        if self._name is None and with_second_opinion and not sampling.is_timed_out:
            return self._without_an_answer()
        raise self._failure()

    def _candidates(self) -> Iterator[Sample]:
        """The best sample, then its near neighbours, and then the next best samples.

        At the edge of the feasible range, a sample may pass the solver's check but not the model's.
        """
        best = self.sampling.best
        yield from best[:1]
        if best and self.is_continuous:
            x = self.sampling.x[self.sampling.costs.argmin()]
            for step in _STEPS_BACK:
                for near in (x * (1 - step), x * (1 + step)):
                    with contextlib.suppress(SolverError):
                        sample = self._sample(near, deadline=self.sampling.deadline)
                        yield from [sample] if sample.optimum and near <= self.range.high else []
        yield from best[1:]

    def _as_reported(self, answer: Answer) -> Answer:
        if self._name is None:
            return answer
        status = "finished" if answer.status == "optimal" else answer.status
        values, scenario = dict(answer.values), self._formulation.scenario
        if scenario:  # A plan is these two, and the search may end a rounding past the deadline.
            factor = min(scenario.deadline_s / values["duration_s"], 1)
            values = {
                "duration_s": min(values["duration_s"], scenario.deadline_s),
                "relay_s": factor * values["relay_s"],
            }
        return answer._replace(values=values, status=status, bound=None)

    def _with_doubts(self, answer: Answer, sample: Sample) -> Answer:
        sampling, saving = self.sampling, self._hidden_saving
        if sampling.is_timed_out:
            gap = "."
            if self._name is None and math.isfinite(sample.error):
                gap = f", and the optimum may be up to {percent(sample.error)} better."
            warning = f"The time limit ended the search{gap} Give it a longer time limit."
            return in_doubt(answer, warning, "time_limit")
        if saving <= MAX_ERROR:
            return answer
        amount = f"up to {percent(saving)} better" if saving < 1 else "better"
        doubt = f"An answer that is {amount} may lie at another {self._name}"
        if len(sampling.x) + len(sampling.failures) >= MAX_SAMPLES:
            remedy = "narrow `search_range`"
            if self._formulation.scenario:
                remedy = "list the values in `durations`"
            return in_doubt(
                answer,
                f"{doubt}: the objective has too many jumps for {MAX_SAMPLES:,} samples. If you "
                f"know where the optimum can lie, {remedy}.",
            )
        x = min(sampling.failures, key=lambda x: abs(x - sampling.x[sampling.costs.argmin()]))
        return in_doubt(
            answer,
            f"{doubt}: the solver failed {self._formulation.where(self.range.scalar(x))}. Look for "
            "constants that become very large or very small there.",
        )

    def _without_an_answer(self) -> Answer:
        """Before we call a model infeasible or give up, the language has its say."""
        if not any(sample.undefined for sample in self.sampling.samples):
            limit_s = max(time.monotonic() - self._started, 1.0)
            if theirs := second_opinion(self._formulation.build(None), limit_s):
                cause = (
                    "Our solver found no answer, so this is the one that the modelling language "
                    "found by itself. It is feasible, but may not be optimal."
                )
                return in_doubt(Answer(theirs.variables), cause)
        raise self._failure()

    def _failure(self) -> Exception:
        """Why there is no answer."""
        sampling, formulation, name = self.sampling, self._formulation, self._name
        if sampling.is_timed_out:
            return TimeLimitError("the search had no feasible answer when its time ran out")
        for x, failure in sampling.failures.items():
            where = formulation.where(self.range.scalar(x)) if name else ""
            return SolverError(f"{where}, {failure}") if where else failure
        if sampling.samples and all(sample.undefined for sample in sampling.samples):
            cause = sampling.samples[-1].undefined
            return formulation.fault(f"{cause} at every {name} tried" if name else str(cause))
        subject = "plan" if formulation.scenario else "answer"
        tried = f", at any of the {len(sampling.x)} values of {name} tried" if name else ""
        return InfeasibleError(f"no feasible {subject} under {formulation.model.name}{tried}")


def _multiples(step_s: float, deadline_s: float) -> Floats:
    if not deadline_s / MAX_POINTS <= step_s <= deadline_s:
        raise InputError(
            f"step_s must be between {deadline_s / MAX_POINTS:g} and {deadline_s:g} s for this "
            f"scenario and model, not {step_s:g}"
        )
    return step_s * np.arange(1.0, int(deadline_s / step_s) + 1)
