"""Each outcome, the choice of the reference, and what a refutation shows."""

import dataclasses

import pytest

import jotrd
from jotrd.basics.errors import InfeasibleError
from jotrd.comparisons.problems.choosing import problem_of
from jotrd.comparisons.problems.offloading.paper import PAPER
from jotrd.comparisons.problems.running import Run
from jotrd.comparisons.validation.bulk.counterexamples import Finding, places_to_rerun
from jotrd.comparisons.validation.comparing import Comparer
from jotrd.comparisons.validation.differences import MAX_DIFFERENCES, differences
from jotrd.comparisons.validation.reference import Reference, choose_reference
from jotrd.comparisons.validation.requirement import Requirement
from jotrd.comparisons.validation.verdicts import Assessor
from jotrd.formulations.answers import Violation
from tests.helpers.support import KINK, small

BEST = jotrd.solve(small())
VARIANT = problem_of("paper")


def assess(solver, plan):
    assessor = Assessor(PAPER, Reference(BEST, BEST, None), 1e-6)
    return assessor.assess(PAPER.solvers.find(solver), Run(plan))


def costing(factor, **changes):
    return dataclasses.replace(
        BEST, cost=BEST.cost * factor, lower_bound=None, **{"violation": 0.0} | changes
    )


@pytest.mark.parametrize(
    ("solver", "factor", "outcome", "words"),
    [
        ("highs-grid", 1 + 5e-7, "optimal", "agrees with exact"),
        ("highs-grid", 1 + 2e-6, "suboptimal", "not optimal: 0.0002% above the optimum, which"),
        ("highs-grid", 1 - 5e-7, "optimal", "agrees with exact"),
        ("highs-grid", 1 - 2e-6, "below_bound", "below the proven lower bound"),
        ("bs-only", 0.5, "below_bound", "50% below the proven lower bound"),
        ("bs-only", 2, "baseline", "100% above the optimum"),
        ("bs-only", 1, "baseline", "optimal here"),
        ("conic", 1 + 5e-6, "optimal", "slightly inaccurate"),
        ("conic", 1 + 5e-3, "suboptimal", "inaccurate: 0.5% above"),
    ],
)
def test_an_outcome_and_its_verdict(solver, factor, outcome, words):
    found, verdict = assess(solver, costing(factor))
    assert found == outcome
    assert words in verdict


@pytest.mark.parametrize(
    ("problem", "rival", "replaces"),
    [
        (VARIANT, costing(0.9), True),
        (VARIANT, costing(1 - 1e-9), False),
        (VARIANT, costing(1.1), False),
        (VARIANT, costing(0.9, violation=1e-10), False),
        (PAPER, costing(0.9), False),
    ],
)
def test_only_a_better_feasible_plan_replaces_an_unproven_reference(problem, rival, replaces):
    reference = choose_reference(problem, Run(BEST), [Run(rival)])
    assert reference.best is (rival if replaces else BEST)


def test_the_best_of_several_replaces_a_search_that_found_nothing():
    rivals = [costing(2), costing(1), costing(3)]
    reference = choose_reference(VARIANT, Run(InfeasibleError()), list(map(Run, rivals)))
    assert reference == (rivals[1], None, None)


@pytest.mark.slow
def test_a_refutation_shows_the_values_beside_the_reference(cli, write):
    write("own.py", "def halves(s): return 0.3, [0.15, 0.15, 0]")
    flags = [KINK, "--solver", "own.py:halves"]
    rows = [line.split() for line in cli("compare", *flags).out.splitlines()]
    assert ["relay_s[2]", "0.15", "0", "differs"] in rows
    assert ["relay_s[3]", "0", "0"] in rows
    (row,) = cli("compare", *flags, "--json").json["results"]
    assert row["reference"]["variables"]["duration_s"] == BEST.duration_s


def test_of_many_values_those_that_differ_most_are_shown():
    best = jotrd.solve(jotrd.draw(devices=60)[0])
    times_s = best.relay_s.copy()
    times_s[57] += 0.01
    rows = differences(jotrd.judge(best.scenario, best.duration_s, times_s), best, "cost")
    assert len(rows) == 1 + MAX_DIFFERENCES
    assert [row.label for row in rows if row.is_noticeable] == ["relay_s[58]"]


def test_a_solver_that_ran_out_of_time_is_not_called_inaccurate():
    late = costing(1.1, status="time_limit")
    _, verdict = assess("conic", late)
    assert verdict.startswith("not optimal")
    assert verdict.endswith("it stopped at its time limit")


def test_an_infeasible_answer_of_the_reference_solver_is_a_doubt():
    reference = choose_reference(VARIANT, Run(jotrd.judge(small(), 20, [0, 0, 0])), [])
    assert reference.best is None
    assert "is infeasible" in reference.doubt


@pytest.mark.slow
def test_a_rival_that_beats_the_search_is_named_and_runs_again_in_shrinking():
    comparer = Comparer(VARIANT, ["own:tested", "own:rival"], 1e-6, {})
    runs = [Run(costing(1)), Run(costing(0.9, solver="own:rival")), Run(costing(1))]
    tested, rival = comparer.decide(small(), runs)
    assert (tested.outcome, tested.beats_search, rival.beats_search) == ("suboptimal", False, True)
    assert places_to_rerun(comparer, 0, Finding(None, tested, tested.reference)) == [0, 1]


def under_a_model(rival, searched=BEST, doubt=None, **requirement):
    reference = choose_reference(VARIANT, Run(searched), [Run(rival)])._replace(doubt=doubt)
    assessor = Assessor(VARIANT, reference, 1e-6, Requirement(**requirement))
    return assessor.assess(VARIANT.solvers.find("own:rival"), Run(rival))


def test_an_inexact_answer_may_not_gain_from_its_violation():
    inexact = {"violation": 1e-10, "tolerated": Violation("budget", None, 1e-10)}
    assert under_a_model(costing(1 - 9e-6, **inexact))[0] == "optimal"
    outcome, verdict = under_a_model(costing(1 - 2e-5, **inexact))
    assert outcome == "infeasible"
    assert "budget is broken" in verdict


@pytest.mark.parametrize(
    ("factor", "requirement", "outcome"),
    [
        (1.01, {}, "suboptimal"),
        (1, {}, "inconclusive"),
        (0.9 * (1 + 2e-5), {}, "inconclusive"),
        (0.9 * (1 + 9e-6), {}, "optimal"),
        (0.89, {}, "inconclusive"),
        (1, {"max_gap": 0.12}, "within_limit"),
        (1, {"max_gap": 0.11}, "inconclusive"),
        (1, {"max_gap": 0.12, "max_mean_gap": 0.12}, "inconclusive"),
    ],
)
def test_with_an_open_gap_only_the_bound_confirms_an_answer(factor, requirement, outcome):
    searched = dataclasses.replace(BEST, lower_bound=0.9 * BEST.cost)
    assert under_a_model(costing(factor), searched, "open", **requirement)[0] == outcome


def test_an_answer_beyond_the_bound_is_not_confirmed_by_it():
    outcome, verdict = under_a_model(costing(0.99))
    assert outcome == "inconclusive"
    assert "is false" in verdict
