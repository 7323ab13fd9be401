import dataclasses

import pandas as pd
import pytest

import jotrd
from jotrd.basics import parallel
from jotrd.basics.errors import TimeLimitError
from jotrd.comparisons.problems.offloading.paper import PAPER, Paper
from jotrd.comparisons.problems.offloading.variant import Variant
from jotrd.comparisons.problems.running import MAX_TIMEOUTS, GivenUpError, Task, run_tasks
from jotrd.comparisons.validation.bulk import counterexamples
from jotrd.comparisons.validation.bulk.shrinking import shrink
from jotrd.solvers.solver import Solver
from tests.helpers.support import KINK, small


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(Paper, "instances_per_job", 25)


@pytest.fixture
def sent_away(monkeypatch):
    """Makes this process leave all the work to its worker. Lists what came back."""
    taken, results = parallel.Workers._next_result, []

    def from_a_worker(self, function, waiting, finished):
        if self._count:
            finished.put(finished.get(timeout=60))
            results.append(function)
        return taken(self, function, waiting, finished)

    monkeypatch.setattr(parallel, "_START_UP_S", 0)
    monkeypatch.setattr(parallel.Workers, "_next_result", from_a_worker)
    return results


@pytest.mark.slow
def test_the_verdicts_do_not_depend_on_the_workers(sent_away):
    solvers = ["highs-bounded", "jotrd", lambda s: jotrd.solve(s, "bs-only")]
    alone, shared = (
        jotrd.cross_validate(solvers, count=60, workers=workers).to_frame().drop(columns="seconds")
        for workers in (1, 2)
    )
    assert len(alone) == 180
    assert len(sent_away) == 3
    pd.testing.assert_frame_equal(alone, shared, check_exact=True)


def test_a_solver_is_given_up_across_chunks():
    def hangs(scenario):
        while True:
            pass

    (summary,) = jotrd.cross_validate([hangs], count=60, time_limit_s=0.05).summaries()
    assert (summary.scenarios, summary.skipped) == (MAX_TIMEOUTS, 60 - MAX_TIMEOUTS)


def test_a_counterexample_is_small_and_still_fails():
    (found,) = jotrd.cross_validate("jotrd", count=100, families=["kinks"]).counterexamples()
    assert found.origin.startswith("kinks-0-")
    assert found.scenario.devices <= 4
    assert jotrd.compare(found.scenario, "jotrd")[0].gap == pytest.approx(found.result.gap)
    assert found.result.gap > 1e-4


@pytest.mark.slow
def test_counterexamples_do_not_depend_on_the_workers(sent_away):
    found = jotrd.cross_validate("jotrd", count=40, families=["circuit"], workers=1)
    alone = found.counterexamples(3)
    shared = dataclasses.replace(found, workers=2).counterexamples(3)
    assert len(sent_away) == 3
    assert [each.scenario for each in shared] == [each.scenario for each in alone]


def test_the_summary_is_printed_before_shrinking_begins(cli, capfd, monkeypatch):
    printed = []
    monkeypatch.setattr(
        counterexamples, "shrink", lambda *_: printed.append(capfd.readouterr().out)
    )
    cli("compare", KINK, KINK, "--solver", "jotrd", "--save", "found", "--workers", 1)
    assert "jotrd disagrees on 2" in printed[0]


def test_shrinking_keeps_the_gap_plain_to_see():
    def off_by_the_weight(scenario):
        stretch = scenario.link_weight + 0.003  # The default weight would leave a tiny gap.
        plan = jotrd.solve(scenario)
        return plan.duration_s * stretch, plan.relay_s * stretch

    start = small(energy_budget_j=0.1, link_weight=1.3)
    (found,) = jotrd.cross_validate(off_by_the_weight, start).counterexamples()
    assert found.result.gap >= 5e-4


def test_a_failure_is_shrunk_to_the_devices_that_cause_it():
    def trips(scenario):
        assert not {"3", "8"} <= set(scenario.name)
        return jotrd.solve(scenario)

    (found,) = jotrd.cross_validate(trips, jotrd.draw()[0]).counterexamples()
    assert found.scenario.name == ("3", "8")


def test_a_step_that_failed_is_tried_again_on_the_simpler_instance():
    def still_fails(scenario, step):
        return scenario.devices == 3 or scenario.link_weight == 1

    assert shrink(PAPER, small(link_weight=3), "", still_fails).devices == 1


@pytest.fixture
def searches(monkeypatch):
    """The group sizes on which the reference search runs."""
    propose, sizes = Variant.propose, []

    def counting(self, solver, scenario, options):
        if solver.search:
            sizes.append(scenario.devices)
        return propose(self, solver, scenario, options)

    monkeypatch.setattr(Variant, "propose", counting)
    return sizes


def ignores_the_relays(scenario):
    return 1 / 3.3223, [0] * scenario.devices


def test_shrinking_under_a_model_searches_only_to_confirm(searches):
    found = jotrd.cross_validate(ignores_the_relays, jotrd.draw(devices=5)[0], model="lte-rates")
    (shrunk,) = found.counterexamples()
    assert shrunk.scenario.devices <= 2
    assert searches == [5, shrunk.scenario.devices]


@pytest.mark.slow
def test_a_large_group_is_searched_when_no_cheap_witness_is_found(monkeypatch):
    monkeypatch.setattr(Variant, "witnesses", lambda *_: [])
    found = jotrd.cross_validate(ignores_the_relays, jotrd.draw(devices=4)[0], model="lte-rates")
    assert found.counterexamples()[0].scenario.devices == 3


def test_a_false_witness_is_never_saved(monkeypatch):
    def right_on_few(scenario):
        if scenario.devices < 3:
            return jotrd.solve(scenario, model="lte-rates")
        return ignores_the_relays(scenario)

    monkeypatch.setattr(Variant, "witnesses", lambda *given: [given[-1]._replace(objective=1e-9)])
    monkeypatch.setattr(Variant, "max_shrinking_tries", 1)
    (found,) = jotrd.cross_validate(right_on_few, small(), model="lte-rates").counterexamples()
    assert found.scenario == small()


def test_shrinking_keeps_to_its_budget(monkeypatch):
    monkeypatch.setattr(Paper, "max_shrinking_tries", 3)
    tried = []
    shrink(PAPER, small(), "", lambda scenario, _: tried.append(scenario))
    assert len(tried) == 3


def test_timeouts_in_different_workers_add_up():
    class EachInANewWorker:
        def in_order(self, function, jobs, is_slow):
            for job in jobs:
                task.timeouts = 0
                yield job, function(job)

    def hangs(scenario):
        raise TimeLimitError

    task = Task(PAPER, Solver("hangs", "", lambda: hangs), {})
    runs = run_tasks([task], [small()] * 5, EachInANewWorker(), per_job=2)
    assert [type(run.solution) for (run,) in runs] == [TimeLimitError] * 3 + [GivenUpError] * 2
