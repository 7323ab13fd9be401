"""The search over an outer scalar, on functions whose minimum is known."""

import math

import cvxpy as cp
import numpy as np
import pytest
import scipy.optimize

import jotrd
from jotrd.formulations.answers import Violation
from jotrd.formulations.programs.program import Optimum
from jotrd.solvers.any_model import search, searches
from jotrd.solvers.any_model.inner_problem import Sample
from jotrd.solvers.any_model.refining import refine
from jotrd.solvers.any_model.sampling import Sampling
from tests.helpers.own_problems import searched
from tests.helpers.support import small


def refined(function, guesses=()):
    """The sampling of a function that gives a cost or a `Sample`, after a whole search."""

    def sample(x, **_):
        found = function(x)
        return found if isinstance(found, Sample) else Sample(found, 0.0, 0)

    sampling = Sampling(sample)
    sampling.add(np.geomspace(0.01, 10, 16))
    return sampling, refine(sampling, np.array(guesses))


def smooth(x):
    return x + 0.49 / x  # 1.4 at 0.7


def test_noise_where_the_objective_is_all_but_zero_is_not_refined():
    def sample(x, **_):
        return Sample(1e-8 * math.sin(1e5 * x) - max(0, 1 - (x - 2) ** 2), 0.0, 0)

    sampling = Sampling(sample)
    sampling.add(np.geomspace(0.01, 3, 50))
    refine(sampling, np.empty(0), has_known_shape=False)
    assert sampling.costs.min() == pytest.approx(-1)
    assert sum(x < 0.5 for x in sampling.x) < 2 * 34  # The first grid has 34 there.


def in_a_window(x):
    outside = max(0.8313 - x, x - 0.83131)
    return smooth(x) if outside <= 0 else Sample(infeasibility=outside, pattern=0)


def switched(x):
    return Sample(smooth(x) - 0.3 * (x >= 1.234), 0.0, int(x >= 1.234))


SHAPES = {
    "smooth": (smooth, 1.4, 110),
    "kink": (lambda x: 1 + max(3 * (0.7 - x), x - 0.7), 1, 70),
    "a jump that no pattern shows": (
        lambda x: smooth(x) - 0.3 * (x >= 1.234),
        smooth(1.234) - 0.3,
        150,
    ),
    "a dip of 2%": (lambda x: smooth(x) - 0.1 * (0.75 <= x <= 0.765), smooth(0.75) - 0.1, 170),
    "a narrow feasible range": (in_a_window, smooth(0.8313), 80),
}


@pytest.mark.parametrize(("function", "minimum", "samples"), SHAPES.values(), ids=SHAPES)
def test_the_minimum_is_found_in_few_samples(function, minimum, samples):
    sampling, hidden_saving = refined(function)
    assert sampling.costs.min() == pytest.approx(minimum, rel=2e-8)
    assert hidden_saving == 0
    assert len(sampling.x) < samples


def test_a_right_guess_is_sampled():
    assert refined(switched, [1.234])[0].costs.min() == pytest.approx(switched(1.234).cost, 1e-11)


def test_scipys_minimiser_finds_a_smooth_minimum_by_itself():
    sampling = Sampling(lambda x, **_: Sample(smooth(x), 0.0, 0))
    sampling.add([0.3, 0.5, 2])
    searches.minimise_locally(sampling)
    assert sampling.costs.min() == pytest.approx(1.4, rel=1e-9)


def with_cost(function):
    def build(t):
        y = cp.Variable(name="y")
        return cp.Problem(cp.Minimize(y), [y >= function(t)])

    return build


def test_the_bounded_search_runs_scipys_minimiser(monkeypatch):
    real, results = scipy.optimize.minimize_scalar, []
    monkeypatch.setattr(
        scipy.optimize, "minimize_scalar", lambda *a, **k: results.append(real(*a, **k))
    )
    searched(with_cost(smooth), 0.1, 5, "cvxpy-bounded")
    assert [each.fun for each in results] == [pytest.approx(1.4, rel=1e-9)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("low", "high", "best"), [(-5, 3, -1.3), (0, 1, 0), (0, 1, 0.999), (0, 1, 1), (2, 2, 2)]
)
def test_a_range_may_be_negative_or_have_its_optimum_at_an_end(low, high, best):
    found = searched(with_cost(lambda t: 1 + 9 * abs(t - best)), low, high)
    assert found.objective == pytest.approx(1, rel=1e-7)
    assert found.status == "finished"


@pytest.mark.slow
def test_a_model_that_is_feasible_only_at_whole_slots():
    def build(t):
        slots = cp.Variable(name="slots", integer=True)
        return cp.Problem(cp.Minimize(smooth(t) + 0 * slots), [0.11 * slots == t])

    found = searched(build, 0.6, 0.75)
    assert found.objective == pytest.approx(smooth(0.66), rel=1e-8)


def test_a_search_says_so_if_the_solver_failed_where_it_matters(monkeypatch):
    real = search.sample_at

    def failing_below(formulation, scalar, **options):
        if scalar < 0.9:
            raise jotrd.SolverError("no luck")
        return real(formulation, scalar, **options)

    monkeypatch.setattr(search, "sample_at", failing_below)
    found = searched(with_cost(smooth), 0.1, 5)
    assert found.status == "inaccurate"
    assert "the solver failed at t = 0.8" in found.warning


@pytest.mark.parametrize("trouble", ["failure", "large error"])
def test_trouble_at_one_listed_duration_is_a_doubt(monkeypatch, trouble):
    real = search.sample_at

    def troubled(formulation, scalar, **options):
        sample = real(formulation, scalar, **options)
        if not 0.5 < scalar < 0.6:
            return sample
        if trouble == "failure":
            raise jotrd.SolverError("no luck")
        return sample._replace(error=0.99)

    monkeypatch.setattr(search, "sample_at", troubled)
    assert jotrd.solve(small(), model="lte-rates").status == "inaccurate"


@pytest.mark.slow
def test_too_many_teeth_leave_a_saving_that_may_be_hidden():
    def teeth(x, **_):
        slots, rest = divmod(x, 1e-3)
        cost = 1.01 + 0.01 * math.sin(slots**2) + rest
        return Sample(cost, 0.0, 0, str(slots).encode(), relaxed_cost=1.0)

    assert refined(teeth)[1] > 1e-6


def test_only_the_best_samples_keep_their_solutions():
    solution = Optimum(np.zeros(1), np.zeros(1), 0.0, 0.0, 0.0)
    sampling, _ = refined(lambda x: Sample(smooth(x), 0.0, 0, optimum=solution))
    assert [each.cost for each in sampling.best] == sorted(sampling.costs)[:2]


def test_a_narrow_feasible_range_is_found_beside_a_wide_one():
    def two_ranges(x):
        return smooth(x) if x > 5 else in_a_window(x)

    assert refined(two_ranges)[0].costs.min() == pytest.approx(smooth(0.8313), rel=2e-8)


def test_an_edge_that_the_model_refuses_is_approached_from_inside(monkeypatch):
    real = search.feasible_point

    def stricter(build, *others):
        if build.scalar > 2 * (1 - 5e-8):
            raise jotrd.SolverError("it is just outside")
        return real(build, *others)

    monkeypatch.setattr(search, "feasible_point", stricter)
    monkeypatch.setattr(search, "refine", lambda *_, **__: 0.0)
    found = searched(with_cost(lambda t: 1 / min(t, 2)), 1, 2)
    assert found.objective == pytest.approx(0.5, rel=2e-7)
    assert found.status == "finished"


def test_an_inexact_point_at_an_edge_gives_way_to_an_exact_one(monkeypatch):
    real = search.feasible_point

    def inexact_at_the_edge(build, optimum):
        violations = [Violation("limit", None, 1e-10)] if build.scalar > 2 * (1 - 5e-9) else []
        return real(build, optimum)._replace(violations=violations)

    monkeypatch.setattr(search, "feasible_point", inexact_at_the_edge)
    monkeypatch.setattr(search, "refine", lambda *_, **__: 0.0)
    found = searched(with_cost(lambda t: 1 / min(t, 2)), 1, 2, points=2)
    assert found.variables["t"] == pytest.approx(2 * (1 - 1e-8), rel=1e-10)


def test_a_variant_may_favour_durations_below_the_first_samples():
    def build(s, x):
        relay_s = cp.Variable(s.devices, "relay_s", nonneg=True)
        return cp.Problem(cp.Minimize(smooth(1e3 * x) + cp.sum(relay_s)))

    assert jotrd.solve(small(), model=build).duration_s == pytest.approx(7e-4, rel=1e-3)
