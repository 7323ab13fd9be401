"""A model for one instance, in one language: building it, and checking what was built."""

import contextlib
import functools
import importlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any
from weakref import WeakSet, WeakValueDictionary

import numpy as np

from ...basics.arrays import Flags, Floats
from ..answers import Evaluation
from ..programs.program import Program, UnboundedError
from .built import BuiltModel, CanonicalForm
from .errors import MisstatedError, UndefinedError
from .evaluation.measuring import fingerprint, measured
from .evaluation.sides import Evaluator
from .faults import ModelError
from .model import Instance, LoadedModel, call, fault, language_of, rules_of, running_part

_repeatable: WeakSet[LoadedModel] = WeakSet()  # Those of which two builds have been seen to agree.
# A model's function may return the same model each time, or share its parameters between models,
# and only set new values. By the id of each such object, this has the build whose values it holds.
_holders: WeakValueDictionary[int, "Build"] = WeakValueDictionary()


class Formulation:
    """Builds the model at any value of its outer scalar, which is None if it has none."""

    def __init__(self, model: LoadedModel, language: str, instance: Instance) -> None:
        self.model, self.language, self.instance = model, language, instance
        self.rules = rules_of(model, instance)
        self._readers: dict[str, Any] = {}

    def build(self, scalar: float | None) -> "Build":
        """The model at one value.

        Raises:
            UndefinedError: it has no meaning there.
        """
        build = Build(self, scalar)
        if self.model not in _repeatable:
            if build.differs_from(Build(self, scalar)):
                raise self.fault(
                    "it gives different numbers each time that it is built. Draw random numbers "
                    "outside it, or from a generator that it seeds itself"
                )
            _repeatable.add(self.model)
        return build

    def fault(self, cause: str) -> Exception:
        """The error for a fault in the model's function."""
        return fault(self.model, self.language, cause)

    def where(self, scalar: float | None) -> str:
        """Words for a value of the outer scalar; none if there is no such scalar."""
        return "" if scalar is None else f"at {self.model.outer_scalar} = {scalar:.6g}"

    def running(self, scalar: float | None) -> contextlib.AbstractContextManager[list[str]]:
        """A block in which any failure is the model's."""
        return running_part(self.model, self.language, self.where(scalar), may_overflow=True)

    @contextlib.contextmanager
    def solving(self, scalar: float | None) -> Iterator[None]:
        """A block in which an unbounded program is the model's fault."""
        try:
            yield
        except UnboundedError:
            place = f"it is unbounded {self.where(scalar)}".strip()
            cause = f"{place}. Is a sign or a limit missing?"
            raise self.fault(cause) from None

    def read(self, result: Any) -> BuiltModel:
        """What the model's function returned, in whichever language it has."""
        language = language_of(result) or self.language
        if language not in self._readers:
            module = importlib.import_module(f".{language}.model", __package__)
            self._readers[language] = module.reader()
        built: BuiltModel = self._readers[language](result, self.rules.members)
        return built


class Build:
    """The model at one value of its outer scalar. `named` has the variables that have names."""

    def __init__(self, formulation: Formulation, scalar: float | None) -> None:
        self.formulation, self.scalar = formulation, scalar
        self._call_the_model()

    def _call_the_model(self) -> None:
        formulation, rules = self.formulation, self.formulation.rules
        arguments = [] if self.scalar is None else [rules.scalar_argument(self.scalar)]
        with formulation.running(self.scalar) as overflows:
            result = call(formulation.model, formulation.language, formulation.instance, *arguments)
            self._model = built = formulation.read(result)
            self.named = rules.named_variables(built, formulation.model.outer_scalar)
        self._has_overflowed = bool(overflows)
        self._evaluator: Evaluator | None = None
        self._shared = [result, *(result.parameters() if built.language == "cvxpy" else ())]
        _holders.update({id(each): self for each in self._shared})

    @property
    def model(self) -> BuiltModel:
        """The model as it was built. It is built again if another build has changed it since."""
        if any(_holders.get(id(each)) is not self for each in self._shared):
            self._call_the_model()
        return self._model

    @property
    def evaluator(self) -> Evaluator:
        """Works out the user's own expressions. Use it inside `Formulation.running`."""
        model = self.model
        if self._evaluator is None:
            module = importlib.import_module(f".evaluation.in_{model.language}", __package__)
            self._evaluator = module.evaluator(model, self.formulation.rules.members)
        return self._evaluator

    def evaluate(self, point: Floats, is_chosen: Flags | None = None) -> Evaluation:
        """The objective and the violations at a point, which needs no canonical form.

        `is_chosen` marks the entries that an iterative method chose on an answer's behalf.
        """
        model = self.model
        with self.formulation.running(self.scalar):
            objective, violations = measured(
                self.evaluator, model.variables, point, self._rescaled, is_chosen
            )
        if not math.isfinite(objective):
            objective = -math.inf if model.is_maximised else math.inf
        return Evaluation(objective, model.is_maximised, self.values_at(point), violations)

    def _rescaled(self, factor: float) -> Evaluator | None:
        if self.scalar:
            with contextlib.suppress(UndefinedError, ModelError):  # It may be past the range's end.
                return Build(self.formulation, self.scalar * factor).evaluator
        return None

    def differs_from(self, other: "Build") -> bool:
        """Whether the two models differ by more than rounding."""
        own, theirs = self._fingerprint, other._fingerprint
        is_alike = own.shape == theirs.shape
        return not (is_alike and np.allclose(own, theirs, rtol=1e-7, atol=0, equal_nan=True))

    @functools.cached_property
    def _fingerprint(self) -> Any:
        with self.formulation.running(self.scalar):
            return fingerprint(self.evaluator)

    @functools.cached_property
    def form(self) -> CanonicalForm:
        """The canonical form, in finite numbers."""
        return self.form_given(None)

    def form_given(self, given: Floats | None) -> CanonicalForm:
        """The same, where the entries of `given` that are not NaN are known."""
        with self.formulation.running(self.scalar):
            form = self.model.canonical_form(given)
            return form._replace(program=self.finite(form))

    def hold(self, given: Floats) -> None:
        """Replace `form` by one in which the entries of `given` that are not NaN are constants."""
        with self.formulation.running(self.scalar):
            form = self.model.form_holding(given)
            p = self.finite(form)
        held = np.append(given, np.full(len(p.cost) - len(given), np.nan))
        fixed = p.with_fixed(~np.isnan(held), held)
        self.form = form._replace(program=replace(fixed, is_integer=p.is_integer))

    def point_of(self, values: Mapping[str, Any]) -> Floats:
        """The point with these values of named variables, and NaN for all its other entries."""
        point = np.full(len(self.model.limits.lower), np.nan)
        for name in values.keys() & self.named.keys():
            columns, imaginary = self.named[name].columns, self.named[name].imaginary
            point[columns] = np.reshape(np.real(values[name]), columns.shape)
            if imaginary is not None:
                point[imaginary] = np.reshape(np.imag(values[name]), columns.shape)
        return point

    def values_at(self, point: Floats) -> dict[str, Any]:
        """The outer scalar and each named variable."""
        name = self.formulation.model.outer_scalar
        scalar = {name: self.scalar} if name else {}
        return scalar | {name: variable.value(point) for name, variable in self.named.items()}

    def finite(self, form: CanonicalForm) -> Program:
        """The program without infinities and NaN.

        A variable with an infinite coefficient can only be 0. NaN is taken in the same way only if
        an overflow explains it, or the rules say that the variable's device is idle.
        """
        p = form.program
        has_no_range = ~((p.lower < np.inf) & (p.upper > -np.inf))
        total = p.value.sum() + p.cost.sum() + p.offset.sum() + p.constant
        if np.isfinite(total) and not has_no_range.any():
            return p if p.value.all() else p.without_entries(p.value == 0)
        is_no_limit = (p.offset == np.inf) & p.is_linear & ~p.is_equality
        if not np.isfinite(p.constant):
            raise UndefinedError("the constant of the objective is infinite or NaN")
        for row in np.flatnonzero(~np.isfinite(p.offset) & ~is_no_limit).tolist():
            raise UndefinedError(f"the constant of {form.row_label(row)} is infinite or NaN")

        is_off = ~np.isfinite(p.cost)
        is_off[p.column[~np.isfinite(p.value)]] = True
        cannot_be_zero = (p.lower > 0) | (p.upper < 0)
        for column in np.flatnonzero(has_no_range | is_off & cannot_be_zero).tolist():
            label = self.model.column_label(column)
            raise UndefinedError(f"a bound or a coefficient of {label} is infinite or NaN")
        if not self._has_overflowed:
            self._refuse_unexplained_nan(form, is_off)
        return replace(
            p.without_entries(is_off[p.column] | is_no_limit[p.row] | (p.value == 0)),
            cost=np.where(is_off, 0, p.cost),
            lower=np.where(is_off, 0, p.lower),
            upper=np.where(is_off, 0, p.upper),
            offset=np.where(is_no_limit, 0, p.offset),
        )

    def _refuse_unexplained_nan(self, form: CanonicalForm, is_off: Flags) -> None:
        p, idle = form.program, self.formulation.rules.idle_members()
        has_infinity = np.isinf(p.cost)
        has_infinity[p.column[np.isinf(p.value)]] = True
        for column in np.flatnonzero(is_off & ~has_infinity).tolist():
            label = self.model.column_label(column)
            if label.device not in idle:
                rows = p.row[(p.column == column) & np.isnan(p.value)]
                place = form.row_label(rows[0]).name if len(rows) else "the objective"
                raise MisstatedError(f"in {place}, the coefficient of {label} is NaN")
