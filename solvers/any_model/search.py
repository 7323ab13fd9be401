"""One search under a model: its samples, and the answer or the error that it ends with."""

import contextlib
import math
import time
from collections.abc import Iterator
from typing import Any

from ...basics.errors import InfeasibleError, SolverError, TimeLimitError, percent, positive_number
from ...formulations.answers import Answer, Evaluation
from ...formulations.reading.formulation import Formulation
from ...formulations.reading.model import Instance, LoadedModel
from .confirming import MAX_TRUSTED_ERROR, confirmed, in_doubt, second_opinion
from .feasible_points import PRICE_OF_EXACTNESS, feasible_point
from .inner_problem import Box, Sample, sample_at
from .range_ends import short_range_warning
from .ranges import range_of
from .refining import MAX_SAMPLES, refine
from .sampling import Sampling

_STEPS_BACK = (1e-9, 1e-8, 1e-7, 4e-7, 1e-6, 1e-5)  # From the feasible range's edge, relative to x.


class Search:
    """One search. If there is no outer scalar, or only a list of values, it is done when made."""

    def __init__(
        self,
        model: LoadedModel,
        language: str,
        instance: Instance,
        time_limit_s: float | None,
        box: Box | None = None,
    ) -> None:
        self._formulation, self._box = Formulation(model, language, instance), box
        self._started, deadline = time.monotonic(), math.inf
        if time_limit_s is not None:
            deadline = self._started + positive_number("time_limit_s", time_limit_s)
        self._name = model.outer_scalar
        self._hidden_saving: float | None = None  # Until the cells have been refined.
        self.is_continuous = False
        if self._name is None:
            self.sampling = Sampling(
                lambda *_, **__: sample_at(self._formulation, None, deadline, box)
            )
            self.sampling.cost_at(1.0)
            self.sampling.deadline = deadline
            return
        self.range, self.sampling = (
            range_of(self._formulation.rules),
            Sampling(self._sample, deadline),
        )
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
        self._hidden_saving = refine(
            sampling, self.range.guesses, has_known_shape=self.range.has_known_shape
        )
        best = int(sampling.costs.argmin()) if sampling.best else None
        # The best sample may be an outermost one only because the solver failed beyond it.
        if (best == 0 and min(sampling.failures, default=math.inf) < sampling.x[0]) or (
            best == len(sampling.x) - 1 and max(sampling.failures, default=0) > sampling.x[-1]
        ):
            self._hidden_saving = math.inf

    def answer(self, with_second_opinion: bool = True) -> Answer:
        """The best sample that the model itself accepts, with any doubt about the search."""
        sampling = self.sampling
        seconds = (time.monotonic() - self._started) / max(len(sampling.x), 1)
        sample, point, refusal = self._accepted()
        if sample is None:
            if refusal:
                raise refusal
            if self._name is None and with_second_opinion and not sampling.is_timed_out:
                return self._without_an_answer()
            raise self._failure()

        assert sample.build is not None
        assert sample.optimum is not None
        deadline = sampling.deadline if with_second_opinion else -math.inf
        answer = confirmed(sample.build, sample.optimum, seconds, deadline, point)
        if (gain := sample.relative(sample.cost - sampling.costs.min())) > MAX_TRUSTED_ERROR:
            dropped = (
                f"An answer that looked {percent(gain)} better was dropped, because {refusal}."
            )
            answer = in_doubt(answer, f"{dropped} Try stating that constraint in another way.")
        may_be_short = self.is_continuous and not (self._box or self.range.has_known_shape)
        if may_be_short and (short := short_range_warning(self._formulation, sampling, sample)):
            answer = in_doubt(answer, short)
        return self._with_doubts(self._as_reported(answer), sample)

    def _accepted(self) -> tuple[Sample | None, Evaluation | None, SolverError | None]:
        """The first candidate that the model accepts, its point, and the first refusal.

        An inexact point gives way to an exact one that costs about the same.
        """
        first: Sample | None = None
        first_point, refusal = None, None
        for sample in self._candidates():
            assert sample.build is not None
            assert sample.optimum is not None
            if first and first.relative(sample.cost - first.cost) > PRICE_OF_EXACTNESS:
                continue
            try:
                point = feasible_point(sample.build, sample.optimum)
            except SolverError as error:
                refusal = refusal or error
                continue
            if not point.violations:
                return sample, point, refusal
            if first is None:
                first, first_point = sample, point
        return first, first_point, refusal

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
        values = self._formulation.rules.as_reported(answer.values)
        return answer._replace(values=values, status=status, bound=None)

    def _with_doubts(self, answer: Answer, sample: Sample) -> Answer:
        sampling, saving, trouble = self.sampling, self._hidden_saving, [*self.sampling.failures]
        if saving is None:  # With only listed values, nothing bounds the cost where a solve failed.
            saving = math.inf if trouble else 0.0
        for x, other in zip(sampling.x, sampling.samples, strict=True):
            if other.error > MAX_TRUSTED_ERROR and other.cost > sample.cost:
                lowest = other.cost - other.error * max(other.scale, abs(other.cost))
                saving = max(saving, sample.relative(sample.cost - lowest))
                trouble.append(x)
        if sampling.is_timed_out:
            gap = "."
            if self._name is None and math.isfinite(sample.error):
                gap = f", and the optimum may be up to {percent(sample.error)} better."
            warning = f"The time limit ended the search{gap} Give it a longer time limit."
            return in_doubt(answer, warning, "time_limit")
        if saving <= MAX_TRUSTED_ERROR:
            return answer
        amount = f"up to {percent(saving)} better" if saving < 1 else "better"
        doubt = f"An answer that is {amount} may lie at another {self._name}"
        if len(sampling.x) + len(sampling.failures) >= MAX_SAMPLES:
            remedy = self._formulation.rules.narrowing_advice
            return in_doubt(
                answer,
                f"{doubt}: the objective has too many jumps or dips for {MAX_SAMPLES:,} samples. "
                f"If you know where the optimum can lie, {remedy}.",
            )
        x = min(trouble, key=lambda x: abs(x - sampling.x[sampling.costs.argmin()]))
        return in_doubt(
            answer,
            f"{doubt}: the solver failed {self._formulation.where(self.range.scalar(x))}. Look for "
            "constants that become very large or very small there.",
        )

    def _without_an_answer(self) -> Answer:
        """The language's own answer, if it finds one where we did not. Otherwise our failure."""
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
        subject = formulation.rules.answer_noun
        tried = f", at any of the {len(sampling.x)} values of {name} tried" if name else ""
        return InfeasibleError(f"no feasible {subject} under {formulation.model.name}{tried}")
