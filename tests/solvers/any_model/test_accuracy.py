"""A seeded share of `make validate`, which runs every row and many more scenarios."""

import numpy as np
import pytest

import jotrd
from tests.helpers.edits import known_optima, reference, searched_cost
from tests.helpers.support import case, small, some_scenarios

pytestmark = pytest.mark.slow

ROWS = known_optima()
SHARE = [*ROWS[::17], *(row for row in ROWS if row[3] == np.inf)]


@pytest.mark.parametrize("turn", range(len(SHARE)))
def test_known_optima(turn):
    name, shipped, parameters, cost = SHARE[turn]
    model = jotrd.Model(shipped, **parameters)
    solvers = [f"{each}-{search}" for each in model.languages for search in ("grid", "bounded")]
    found = searched_cost(case(name), model, solvers[turn % len(solvers)])
    assert found == pytest.approx(cost, rel=1e-5 if shipped == "shared-burden" else 1e-6)


@pytest.mark.parametrize("scenario", some_scenarios(9, seed=1))
def test_the_paper_as_a_model_agrees_with_exact(scenario):
    optimum = jotrd.solve(scenario)
    assert searched_cost(scenario, "paper") == pytest.approx(optimum.cost, rel=1e-6)
    judged = jotrd.judge(scenario, optimum.duration_s, optimum.relay_s, model="paper")
    assert (judged.feasible, judged.cost) == (True, pytest.approx(optimum.cost, rel=1e-8))


@pytest.mark.parametrize(
    ("edit", "name"),
    [
        ("back_off", "high-rate-2"),
        ("back_off", "low-rate-1"),
        ("back_off", "circuit-limit-1"),
        ("window", "kink-three-devices"),
        ("no_broadcast", "high-rate-1"),
        ("big_m", "kink-1"),
    ],
)
def test_edits_that_we_do_not_ship(edit, name):
    model, cost = reference(edit, case(name))
    assert searched_cost(case(name), model) == pytest.approx(cost, rel=1e-6)


def test_an_edit_lifts_x_up():
    scenario = small(energy_budget_j=[0.01, 0.01, 0.0015])
    model, cost = reference("harvesting", scenario)
    plan = jotrd.solve(scenario, model=model)
    assert plan.duration_s > 0.15 == pytest.approx(jotrd.solve(scenario).duration_s)
    assert plan.cost == pytest.approx(cost, rel=1e-6)
