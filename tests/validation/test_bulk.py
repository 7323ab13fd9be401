import pandas as pd
import pytest

import jotrd
from jotrd.basics import parallel
from jotrd.problems.offloading.paper import Paper
from jotrd.problems.running import MAX_TIMEOUTS


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(Paper, "instances_per_job", 25)


def test_the_verdicts_do_not_depend_on_the_workers(monkeypatch):
    sent, real = [], parallel.executor
    monkeypatch.setattr(parallel, "executor", lambda *a, **k: sent.append(a) or real(*a, **k))
    solvers = ["pyomo-bounded", "jotrd", lambda s: jotrd.solve(s, "bs-only")]
    alone, shared = (
        jotrd.cross_validate(solvers, count=60, workers=workers).to_frame().drop(columns="seconds")
        for workers in (1, 2)
    )
    assert (len(alone), len(sent)) == (180, 1)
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
