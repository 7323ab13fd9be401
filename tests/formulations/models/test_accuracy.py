"""A seeded share of `make validate`, which runs every row and many more scenarios."""

import cvxpy as cp
import numpy as np
import pytest

import jotrd
from edits import EDITS, known_optima, naive_cvxpy, reference, searched_cost
from jotrd.formulations.engine import at_duration
from jotrd.formulations.programs import on_highs
from jotrd.solvers.model_search import searches
from support import case, small, some_scenarios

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


def test_a_relay_with_no_link_is_only_barred():
    scenario = small(worst_d2d_gain=[0, 1e-3, 0], weight=[0, 2, 2])
    for model in ("paper", EDITS["harvesting"].function):
        point = at_duration.best_at(jotrd.Model(model), "cvxpy", scenario, 0.4)
        assert point.cost == pytest.approx(
            jotrd.solve(scenario, "fixed-duration", duration_s=0.4).cost
        )


def test_cones_against_clarabel_at_one_duration():
    def spread(s, x):
        z, cost, rows = naive_cvxpy(s, x)
        cost += 0.01 * cp.exp(z[0] / x)
        return cp.Problem(cp.Minimize(cost), [*rows, (cp.norm(z) <= 0.75 * x).set_label("norm")])

    model, problem = jotrd.Model(spread), spread(small(), 0.3)
    point = at_duration.best_at(model, "cvxpy", small(), 0.3)
    assert point.cost == pytest.approx(problem.solve(cp.CLARABEL), rel=1e-6)
    judged = jotrd.judge(small(), 0.3, point.relay_s, model=model)
    assert (judged.feasible, judged.cost) == (True, pytest.approx(point.cost, rel=1e-6))
    broken = jotrd.judge(small(), 0.3, [0.3, 0, 0], model=model).violations
    assert [(each.constraint, each.excess) for each in broken] == [("norm", pytest.approx(1 / 3))]


@pytest.mark.parametrize(
    "lie",
    [
        lambda real: real._replace(values=real.values * 1.001),
        lambda real: real._replace(values=np.eye(len(real.values))[-1]),
    ],
    ids=["infeasible", "not optimal"],
)
def test_a_wrong_answer_of_highs_is_never_passed_on(monkeypatch, lie):
    real = on_highs.answer
    monkeypatch.setattr(on_highs, "answer", lambda program: lie(real(program)))
    with pytest.raises(jotrd.SolverError, match="passed the check"):
        at_duration.best_at(jotrd.Model("paper"), "pyomo", small(), 0.3)


def test_a_wrong_claim_of_infeasibility_is_checked_too(monkeypatch):
    real, claims = on_highs.answer, [on_highs.Answer("infeasible")]
    monkeypatch.setattr(on_highs, "answer", lambda p: claims.pop() if claims else real(p))
    point = at_duration.best_at(jotrd.Model("paper"), "pyomo", small(), 0.3)
    assert point.cost == pytest.approx(jotrd.solve(small(), "fixed-duration", duration_s=0.3).cost)


def test_a_program_too_far_from_feasible_for_highs_is_still_shown_infeasible():
    scenario = small(circuit_power_w=[0, 0.2, 0.2], limit_includes_circuit_power=True)
    model = jotrd.Model(EDITS["no_broadcast"].function)
    assert 0 < at_duration.best_at(model, "cvxpy", scenario, 0.0043).shortfall < np.inf


def test_a_search_says_so_if_the_solver_failed_where_it_matters(monkeypatch):
    def failing_below(model, language, scenario, x, **options):
        if x < 0.3:
            raise jotrd.SolverError("no luck")
        return at_duration.best_at(model, language, scenario, x, **options)

    monkeypatch.setattr(searches, "best_at", failing_below)
    assert jotrd.solve(small(), model="paper").status == "inaccurate"
