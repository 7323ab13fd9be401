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
from jotrd.comparisons.validation.verdicts import Assessor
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


def test_a_rival_that_beats_the_search_is_named_and_runs_again_in_shrinking():
    comparer = Comparer(VARIANT, ["own:tested", "own:rival"], 1e-6, {})
    runs = [Run(costing(1)), Run(costing(0.9, solver="own:rival")), Run(BEST)]
    tested, rival = comparer.decide(small(), runs)
    assert (tested.outcome, tested.beats_search, rival.beats_search) == ("suboptimal", False, True)
    assert places_to_rerun(comparer, 0, Finding(None, tested, tested.reference)) == [0, 1]
