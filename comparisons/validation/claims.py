"""Checking what a user claims: a certificate, or a bare answer."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ...basics.atomic import PathLike
from ...basics.documents import check_format, parse_document, validated
from ...basics.errors import InputError, percent
from ...basics.file_text import decode, read_bytes, suffix_of
from ...basics.workspaces import WORKSPACE_SUFFIXES, load_workspace, picked
from ...formulations.solution import Solved, plain
from ...solvers.solver import options_for
from ..problems.gaps import is_optimal, relative_gap
from ..problems.instances import Instance, Settings
from ..problems.interface import Problem
from ..problems.running import Task
from ..problems.stating import misstatement
from .certificates import verifying as stored
from .comparison import witness_of
from .reference import Reference, choose_reference
from .rounding import likely_decimals, unrounded
from .verdicts import inconclusive, unfair_gain


@dataclass(frozen=True)
class Check:
    """What `check` found. It is true if the check passed, so `assert check(...)` works.

    Attributes:
        reasons: why the check did not pass; empty if it did.
        certified: whether a certificate was checked, rather than a bare answer against a solver.
        cost: the objective; `objective` is another name for it.
        lower_bound: NaN under a model, where nothing is proven.
        gap: how much worse the objective is than the certificate's bound, or else the reference.
        plan: the evaluated answer, or with `decimals` the one that it was rounded from.
            `solution` is another name for it.
        note: what else there is to know, such as that rounding explains the failure.
        inconclusive: whether nothing refutes the answer, but the reference is in doubt.
        reference: the solution that a bare answer was compared with.
        has_variables: false if only an objective was given, so that feasibility was not checked.
    """

    reasons: list[str]
    certified: bool
    cost: float
    lower_bound: float
    gap: float
    plan: Any = None
    note: str | None = None
    inconclusive: bool = False
    reference: Any = field(default=None, repr=False)
    has_variables: bool = field(default=True, repr=False)

    @property
    def ok(self) -> bool:
        """Whether the answer is feasible and optimal, and has the objective that it states."""
        return not self.reasons

    @property
    def objective(self) -> float:
        """The same as `cost`."""
        return self.cost

    @property
    def solution(self) -> Any:
        """The same as `plan`."""
        return self.plan

    def __bool__(self) -> bool:
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        """The findings as `jotrd check --json` prints them."""
        own = ("ok", "inconclusive", "reasons", "certified", "cost", "lower_bound", "gap", "note")
        solution = self.plan.to_dict() if self.plan else {}
        if not self.has_variables:
            solution |= {"feasible": None, "violation": None}
        found = solution | {name: plain(getattr(self, name)) for name in own}
        return found | {"reference": None if self.ok else witness_of(self.reference)}


def load_document(problem: Problem, instance: Instance, path: PathLike) -> dict[str, Any]:
    """The content of an answer's file. Of a saved workspace, only the answer is taken."""
    if suffix_of(path) not in WORKSPACE_SUFFIXES:
        text = decode(read_bytes(path), path, None)
        return parse_document(text, path, keep_case=problem.answers.keeps_case)
    stated = {"objective", problem.words.objective} - {*problem.instances.keys(instance)}
    names = [*problem.variable_names(instance), *problem.answers.other_keys, *stated]
    return picked(load_workspace(path), names)


def check_document(
    problem: Problem,
    instance: Instance,
    document: dict[str, Any],
    tolerance: float,
    decimals: int | None,
    options: Settings,
) -> Check:
    """Verify a certificate, or compare a bare answer with the reference solver's."""
    check_format(document.get("format", 1), stored.FORMAT)
    refusal = problem.messages.flag_refusal("certificate")
    if refusal and "scenario_sha256" in document:
        raise InputError(f"a certificate {refusal}; check a bare {problem.words.solution} instead")
    if not refusal and stored.is_certificate(document):
        if decimals is not None:
            raise InputError("--decimals is for a bare plan; a certificate must be exact")
        certificate = validated(stored.Certificate, {"intervals": []} | document)
        bound, reasons = stored.verify(instance, certificate, tolerance)
        gap = relative_gap(certificate.cost, bound) if bound > 0 else math.inf
        return Check(reasons, True, certificate.cost, bound, gap)

    answer = problem.answers.read_document(instance, document, problem.variable_names(instance))
    values, stated = answer.values, answer.stated
    claimed = problem.evaluate_values(instance, values, "given")
    solver = problem.solvers.find()
    (searched,) = Task(problem, solver, options_for(solver, options)).run([instance])
    reference = choose_reference(problem, searched, [])

    as_written = _measured(problem, claimed, stated, reference, tolerance, None)
    if not values:
        as_written = replace(as_written, has_variables=False)
    if as_written.ok or as_written.inconclusive:
        return as_written
    for places in likely_decimals(values) if decimals is None else [decimals]:
        for solution in unrounded(problem, instance, values, places, reference.best):
            found = _measured(problem, solution, stated, reference, tolerance, places)
            if decimals is not None and (found.ok or found.inconclusive):
                return replace(found, has_variables=bool(values))
            if found.ok:
                hint = f"Rounding to {places} decimals explains this; "
                hint += f"--decimals {places} allows for it."
                return replace(as_written, note=hint)
    return as_written


def _measured(
    problem: Problem,
    solution: Solved,
    stated: Mapping[str, object],
    reference: Reference,
    tolerance: float,
    decimals: int | None,
) -> Check:
    words, best, doubt = problem.words, reference.best, reference.doubt_on(problem, solution)
    gap = problem.gap(solution, best) if best else math.nan
    reasons = [str(violation) for violation in solution.violations]
    slack = 0.0 if decimals is None else 0.5 * 10.0**-decimals
    gain = unfair_gain(problem, solution, reference, tolerance) if solution.feasible else None
    reasons += filter(None, [gain, misstatement(problem, solution, stated, tolerance, slack)])
    if best and not is_optimal(gap, tolerance):
        side = "less" if solution.is_maximised else "more"
        reasons.append(
            f"its {words.objective} is {percent(gap)} {side} than the {words.reference}, "
            f"{best.objective:.9g}"
        )
    is_inconclusive = bool(doubt and not reasons)
    if doubt and is_inconclusive:
        reasons.append(inconclusive(doubt))

    note = None if decimals is None else f"This allows for rounding to {decimals} decimals."
    if solution.feasible and not (problem.is_proven or doubt or gain or gap >= -tolerance):
        note = f"It beats the search, so it is the {words.reference}."
    bound = best.bound if problem.is_proven and best and best.bound is not None else math.nan
    return Check(
        reasons, False, solution.objective, bound, gap, solution, note, is_inconclusive, best
    )
