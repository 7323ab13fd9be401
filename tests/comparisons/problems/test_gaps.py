import math

import numpy as np
import pytest

from jotrd.comparisons.problems.gaps import is_optimal, relative_gap, replaces_reference


@pytest.mark.parametrize(
    ("objective", "reference", "is_maximised", "gap"),
    [
        (3.0, 2.0, False, 0.5),
        (3.0, 2.0, True, -0.5),
        (1.0, 2.0, True, 0.5),
        (-1.0, -2.0, False, 0.5),
        (-3.0, -2.0, True, 0.5),
        (0.0, 0.0, False, 0),
        (1e-9, 0.0, False, 1),
        (1e-9, 0.0, True, -1),
        (math.inf, 2.0, False, math.inf),
    ],
)
def test_a_gap_is_positive_when_worse(objective, reference, is_maximised, gap):
    assert relative_gap(objective, reference, is_maximised) == gap
    assert relative_gap(np.array([objective]), np.array([reference]), is_maximised) == [gap]


def test_a_solvers_accuracy_widens_the_tolerance_and_never_narrows_it():
    gaps = np.array([5e-7, 5e-6, 5e-5, math.nan])
    assert list(is_optimal(gaps, 1e-6, accuracy=1e-5)) == [True, True, False, False]
    assert list(is_optimal(gaps, 1e-6, accuracy=1e-9)) == [True, False, False, False]


def test_the_reference_keeps_its_place_in_a_tie():
    objectives, references = np.array([1 - 1e-9, 0.9, 1.1, 5]), np.array([1, 1, 1, math.nan])
    assert list(replaces_reference(objectives, references)) == [False, True, False, True]
    assert list(replaces_reference(objectives, references, True)) == [False, False, True, True]
