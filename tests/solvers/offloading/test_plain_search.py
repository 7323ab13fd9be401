"""The two sides of Fig. 5: the search in plain Python, and JOTRD's count of cases."""

import pytest

import jotrd
from jotrd.solvers.offloading import jotrd as published
from tests.helpers.support import KINK


@pytest.mark.parametrize("budget_j", [0.1, 0.01])
def test_it_finds_what_the_vectorised_search_does(budget_j):
    batch = jotrd.draw(30, energy_budget_j=budget_j)
    plain, vectorised = (
        jotrd.solve_batch(batch, name, points=300) for name in ("exhaustive-plain", "exhaustive")
    )
    assert plain.feasible.all()
    assert plain.cost == pytest.approx(vectorised.cost, rel=1e-12)
    assert plain.duration_s == pytest.approx(vectorised.duration_s, rel=1e-12)


def test_the_count_is_of_the_cases_that_jotrd_evaluates(monkeypatch):
    assert published.count_cases(jotrd.load(KINK)) == 6  # (N + 1)(N + 2) / 2, with N = 2.

    calls, stationary = [], published.stationary_duration_s
    monkeypatch.setattr(
        published, "stationary_duration_s", lambda *a: calls.append(a) or stationary(*a)
    )
    scenario = jotrd.draw(devices=30)[0]
    jotrd.solve(scenario, "jotrd")
    assert published.count_cases(scenario) == len(calls) > 30
