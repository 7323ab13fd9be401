"""A quick share of `benchmarks/planted_violations.py`."""

import pytest

from tests.helpers.planting import VARIATIONS, verdicts


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["big_m_hides_violation", "leaking_beam", "water-filling", "adaptive_modulation"]
)
def test_no_verdict_on_a_planted_answer_is_wrong(name):
    found = verdicts(name, draw=0)
    assert [each for each in found if each.is_wrong] == []
    assert {each.variation for each in found if each.outcome == "infeasible"} == set(VARIATIONS)
