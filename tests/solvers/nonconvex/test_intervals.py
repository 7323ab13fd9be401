"""A range or an implied bound that is too narrow would make a bound false."""

import numpy as np
import pytest

from jotrd.formulations.reading.built import Limits
from jotrd.formulations.reading.nonlinear.expressions import Graph, maximum
from jotrd.formulations.reading.nonlinear.program import Row, assembled
from jotrd.solvers.nonconvex.intervals import ranges, tightened
from jotrd.solvers.nonconvex.rewriting import with_epigraphs, without_fractions
from jotrd.solvers.nonconvex.tape import Tape

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

OPERATIONS = [
    lambda a, b: a * 2 - b + 0.5,
    lambda a, b: a * b,
    lambda a, b: a / b,
    lambda a, b: (a / (b**2 + 1) + 3).log(),
    lambda a, b: a.times_log(b),
    lambda a, b: maximum([a, -b]),
    lambda a, _: -abs(a),
    lambda a, _: abs(a),
    lambda a, _: a.exp(),
    lambda a, _: a.log(),
    lambda a, _: a.sin(),
    *(lambda a, _, p=p: a**p for p in (-3, -2, -0.5, 0.5, 2, 3)),
]


def random_programs(count):
    """Each with its feasible samples, and the values of its nodes at them."""
    for seed in range(count):
        rng, graph = np.random.default_rng(seed), Graph(3)
        parts = [graph.at(k) for k in range(3)]
        for _ in range(5):
            a, b = (parts[k] for k in rng.choice(len(parts), 2, replace=False))
            parts.append(OPERATIONS[rng.integers(len(OPERATIONS))](a, b))
        lower = rng.choice([-2.0, -1.0, 0.0, 0.5], 3)
        limits = Limits(lower, lower + rng.choice([1, 3], 3), np.zeros(3, dtype=bool))
        rows = [Row(parts[-2] * rng.choice([-1, 1]) - rng.normal()), Row(parts[-3] - parts[0])]
        program = assembled(parts[-1] + parts[-4], rows, limits, np.arange(3))
        points = limits.lower + rng.random((400, 3)) * (limits.upper - limits.lower)
        values = Tape(program.nodes).values(points.T)
        is_feasible = np.isfinite(values).all(axis=0) & (values[program.rows] <= 0).all(axis=0)
        is_feasible &= ((points >= program.lower) & (points <= program.upper)).all(axis=1)
        if is_feasible.any():
            yield program, points[is_feasible], values[:, is_feasible]


def test_ranges_and_implied_bounds_keep_every_feasible_point():
    narrowed = 0
    for program, points, values in random_programs(300):
        low, high = ranges(program).T[:, :, None]
        rounding = 1e-12 * np.abs(values)
        assert np.all((values >= low - rounding) & (values <= high + rounding))
        highest = np.median(values[program.cost])
        tight, kept = tightened(program, highest), points[values[program.cost] <= highest]
        assert np.all((kept >= tight.lower) & (kept <= tight.upper))
        narrowed += np.any(tight.upper - tight.lower < program.upper - program.lower)
    assert narrowed > 50


def test_rewriting_keeps_every_feasible_point_and_adds_no_better_one():
    lifted_count = 0
    for program, points, values in random_programs(150):
        cleared = without_fractions(program, np.inf)
        again = Tape(cleared.nodes).values(points.T)
        assert again[cleared.cost] == pytest.approx(values[program.cost], rel=1e-7)
        assert np.all(again[cleared.rows] <= 1e-9)

        smooth, lifted = with_epigraphs(program)
        lifted_count += len(lifted)
        exact, raised = (
            Tape(smooth.nodes).values(np.vstack([points.T, values[lifted] + extra]))
            for extra in (0, 1e-3)
        )
        assert exact[smooth.cost] == pytest.approx(values[program.cost], rel=1e-7)
        is_allowed = np.all(raised[: len(smooth.upper)] <= smooth.upper[:, None], axis=0)
        assert not np.any(is_allowed & (raised[smooth.cost] < exact[smooth.cost] - 1e-9))
    assert lifted_count > 5
