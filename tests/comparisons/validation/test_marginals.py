import numpy as np
import pytest

import jotrd
from jotrd.comparisons.problems.cost_curve import curve_around
from jotrd.comparisons.problems.offloading.paper import PAPER
from tests.helpers.support import EXPECTED, case, small, some_scenarios

STEP = 1e-6


def elasticities(scenario, key):
    """For each value and side: the claimed and the one-sided finite difference of log cost."""
    cost, values = jotrd.solve(scenario).cost, np.asarray(getattr(scenario, key))
    slopes = getattr(jotrd.marginal_values(scenario), key)
    for index in np.ndindex(values.shape):
        for step, slope in ((STEP, slopes.rising), (-STEP, slopes.falling)):
            moved = values.copy()
            moved[index] *= 1 + step
            changed = jotrd.solve(scenario.replace(**{key: moved})).cost
            yield slope[index] * values[index] / cost, (changed / cost - 1) / step


@pytest.mark.slow
@pytest.mark.parametrize("key", ["energy_budget_j", "max_power_w", "deadline_s"])
def test_against_finite_differences(key):
    everything = [*map(case, EXPECTED), *some_scenarios(180)]
    claimed, measured = np.array([p for each in everything for p in elasticities(each, key)]).T
    jumps = np.isinf(claimed)
    np.testing.assert_allclose(claimed[~jumps], measured[~jumps], rtol=1e-3, atol=2e-4)
    assert (measured[jumps] < -10).all()
    assert (claimed < -0.01).sum() > 20


def test_the_two_sides_differ_where_the_deadline_meets_a_kink():
    scenario = small(deadline_s=jotrd.solve(small()).duration_s)
    (rising, measured_rising), (falling, measured_falling), *_ = elasticities(
        scenario, "energy_budget_j"
    )
    assert (rising, falling) == pytest.approx((measured_rising, measured_falling), rel=1e-3)
    assert falling < 10 * rising < 0


def test_the_curve_has_the_optimum_on_a_marked_kink():
    best = jotrd.solve(small())
    curve = curve_around(PAPER.curve_sampler(small()), best)
    assert curve.objective.min() == pytest.approx(best.cost, rel=1e-8)
    assert curve.kink_x == pytest.approx([best.duration_s], rel=1e-8)
    assert curve.jump_x == pytest.approx(1 / np.log2([101, 81]))
