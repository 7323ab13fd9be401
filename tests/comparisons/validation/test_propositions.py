"""The checks of the paper's statements: each passes as stated, and not if slightly altered."""

import math

import numpy as np
import pytest

import jotrd
from jotrd.comparisons.validation.propositions.evidence import QUICK
from jotrd.comparisons.validation.propositions.examining import Examiner, jobs
from jotrd.comparisons.validation.propositions.formulas import BASE_STATION, Formulas
from jotrd.comparisons.validation.propositions.statements import PARTS
from jotrd.solvers.offloading import jotrd_repaired
from jotrd.solvers.offloading.lp_search import on_cvxpy, on_pyomo

pytestmark = pytest.mark.slow

TRIALS = next(jobs(1, 0))
NEARLY = 1 - 1e-4
FALSE = {
    "proposition-1-ties",
    "proposition-1-zero",
    "lemma-1-i",
    "lemma-1-ii",
    "proposition-8",
    "boundary-equality",
    "boundary-threshold",
}


def refuted(examiner, trials=TRIALS):
    found = examiner.examine(trials)
    return {
        part.name
        for worst in found
        for part, observation in zip(examiner.parts, worst, strict=True)
        if observation and observation.refutes
    }


def only(name, formulas=Formulas):
    return Examiner([part for part in PARTS if part.name == name], formulas, QUICK)


def altered(method, change):
    """The formulas, with `change(formulas, result, *arguments)` applied to one of them."""

    def changed(self, *arguments):
        return change(self, getattr(Formulas, method)(self, *arguments), *arguments)

    return type("Altered", (Formulas,), {method: changed})


def scaled(method):
    return altered(method, lambda _, value, *__: value * NEARLY)


class BySignalAlone(Formulas):
    def __init__(self, scenario):
        super().__init__(scenario)
        self.helpful.sort(key=lambda i: -scenario.bs_gain[i])


def test_every_part_applies_and_only_the_false_ones_are_refuted():
    found = Examiner().examine(TRIALS)
    for part, observations in zip(PARTS, zip(*found, strict=True), strict=True):
        applied = [each for each in observations if each]
        assert applied, part.name
        assert any(each.refutes for each in applied) == (part.name in FALSE), part.name
        assert part.name in FALSE or max(each.error for each in applied) < 1e-9


@pytest.mark.parametrize(
    ("name", "formulas"),
    [
        ("proposition-1", scaled("z_bot")),
        ("proposition-1", scaled("F")),
        ("proposition-1", BySignalAlone),
        ("proposition-1-unique", scaled("z_bot")),
        ("corollary-1", altered("worst_devices", lambda f, _: np.argsort(f.scenario.bs_gain)[:2])),
        ("proposition-2", scaled("affordable_s")),
        ("proposition-3", scaled("z_of")),
        ("proposition-3", scaled("broadcast_s")),
        *((f"proposition-{n}", scaled(each)) for n in (4, 6) for each in ("x_star", "S", "Q")),
        ("proposition-4", altered("x_star", lambda f, x, case: min(x * 1.0001, case.highest))),
        ("proposition-5", altered("margin", lambda _, margin, *__: margin + 0.05)),
        ("proposition-7", altered("margin", lambda _, margin, *__: margin + 0.1)),
        ("lemma-1", altered("S", lambda _, value, __: value - 1e-9)),
        ("lemma-1", altered("Q", lambda _, value, __: value + 1e-9)),
        ("lemma-1-later-relays", altered("Q", lambda *_: 0.0)),
    ],
)
def test_a_slightly_altered_statement_is_refuted(name, formulas):
    assert refuted(only(name, formulas)) == {name}


@pytest.mark.parametrize(
    ("name", "last"), [("proposition-5", 0), ("proposition-7", BASE_STATION)], ids=["44", "51"]
)
def test_a_test_that_is_lenient_by_a_little_is_refuted(name, last):
    """The deadline is on a kink, which a change of the budget moves to its wrong side."""
    (edge,) = (trial for trial in TRIALS if "deadline" in trial.label and trial.family == "edge")
    budget_j = 0.02 / NEARLY if last == BASE_STATION else 0.02 * NEARLY
    values = {"energy_budget_j": budget_j, "bs_gain": [1e-7, 0.99e-7]}
    trials = [edge._replace(scenario=edge.scenario.replace(**values))]
    lenient = altered("margin", lambda _, margin, *__: margin + 1e-3)
    assert refuted(only(name), trials) == set()
    assert refuted(only(name, lenient), trials) == {name}


def test_a_repair_that_stops_short_of_the_kink_is_refuted(monkeypatch):
    root = jotrd_repaired.brentq
    monkeypatch.setattr(jotrd_repaired, "brentq", lambda *a, **k: root(*a, **k) * 1.001)
    assert refuted(only("repaired")) == {"repaired"}


def test_a_tie_is_a_counterexample_only_if_there_is_a_second_optimum():
    (twins,) = (trial for trial in TRIALS if "twins" in trial.label)
    spent = twins.scenario.replace(energy_budget_j=1e-6, receive_power_w=0)
    assert refuted(only("proposition-1-ties"), [twins]) == {"proposition-1-ties"}
    ((observation,),) = only("proposition-1-ties").examine([twins._replace(scenario=spent)])
    assert not observation.refutes


@pytest.mark.parametrize("route", [on_pyomo, on_cvxpy])
def test_each_language_is_consulted(route, monkeypatch):
    shares = route.shares
    monkeypatch.setattr(route, "shares", lambda lp: shares(lp) * NEARLY)
    examiner = Examiner(PARTS[:1], checkers=Examiner().checkers._replace(searches=("exact",)))
    assert refuted(examiner, TRIALS[:1]) == {"proposition-1"}


def test_a_counterexample_is_shrunk_and_the_order_of_scenarios_does_not_matter(write):
    examiner = only("proposition-1", BySignalAlone)
    drawn = [trial for trial in TRIALS if trial.scenario.devices > 5]
    examined = list(zip(drawn, examiner.examine(drawn), strict=True))
    (result,) = examiner.conclude(examined)
    assert examiner.conclude(examined[::-1]) == [result]
    assert result.applied == len(drawn) >= result.refuted > 0
    assert jotrd.load(write("found.toml", result.counterexample.scenario)).devices == 3


def test_an_error_that_is_not_a_number_refutes():
    assert refuted(only("proposition-6", altered("W", lambda *_: math.nan)), TRIALS[:1])


def test_a_part_that_never_applies_has_no_error():
    examiner = only("proposition-1-ties")
    (result,) = examiner.conclude(zip(TRIALS[:1], examiner.examine(TRIALS[:1]), strict=True))
    assert (result.applied, result.refuted, result.largest_error) == (0, 0, None)
