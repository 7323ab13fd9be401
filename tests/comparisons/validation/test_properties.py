"""`assert_holds`: claims about instances."""

import numpy as np
import pytest

import jotrd
from jotrd.testing import assert_holds
from tests.helpers.support import small


def counterexample_to(claim, tmp_path, **keywords):
    with pytest.raises(AssertionError, match="is false on") as raised:
        assert_holds(claim, **keywords)
    path = tmp_path / "found.toml"
    path.write_text(str(raised.value).split("\n\n", 1)[1])
    return jotrd.load(path, model=keywords.get("model"))


def rises_with_the_content(quantity):
    def claim(scenario):
        larger = scenario.replace(content_bits=1.2 * scenario.content_bits)
        return getattr(jotrd.solve(larger), quantity) >= getattr(jotrd.solve(scenario), quantity)

    return claim


@pytest.mark.slow
def test_the_cost_rises_with_the_content_but_the_duration_need_not(tmp_path):
    assert_holds(rises_with_the_content("cost"), count=100)
    claim = rises_with_the_content("duration_s")
    found = counterexample_to(claim, tmp_path)
    assert not claim(found)
    assert found.devices <= 3


@pytest.mark.slow
def test_a_claim_about_a_models_own_data_is_shrunk(tmp_path):
    found = counterexample_to(lambda d: len(d["gain"]) < 3, tmp_path, model="water-filling")
    assert len(found["gain"]) == 3


def test_shrinking_keeps_the_settings_and_passes_over_errors(tmp_path):
    found = counterexample_to(lambda s: s.bs_gain[1] < 0, tmp_path, scenarios=small(), weight=7.25)
    assert found.weight.tolist() == [7.25, 7.25]


def test_a_claim_must_apply_somewhere():
    assert_holds(lambda s: s.devices > 3 or jotrd.NOT_APPLICABLE, count=20)
    with pytest.raises(AssertionError, match="nothing was tested"):
        assert_holds(lambda _: jotrd.NOT_APPLICABLE, count=3)


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        (lambda _: None, "on scenario 0: it returned None, not True or False"),
        (lambda _: 0.5, "it returned 0.5, not True or False"),
        (lambda _: np.array([True, True]), r"use \.all\(\)"),
        (lambda _: 1 / 0, r"it raised ZeroDivisionError.*test_properties\.py, line"),
    ],
)
def test_a_claim_without_a_truth_value_is_an_error(claim, words):
    with pytest.raises(jotrd.InputError, match=words):
        assert_holds(claim, small())
