"""An answer that gains from the tolerance is not the reference of a study."""

import pytest

from tests.helpers.stored import run
from tests.helpers.support import DATA


@pytest.mark.slow
def test_overspending_within_the_tolerance_does_not_refute_the_right_answer(solved, write):
    write("m.py", (DATA / "faults" / "overspending.py").read_text())
    solvers = ["m.py:right", "m.py:over"]
    rows = run(model="m.py", solvers=solvers, draws=2)
    right, over = (rows[rows["solver"] == name] for name in solvers)
    assert list(right["gap"]) == pytest.approx([0, 0], abs=1e-7)
    assert list(over["gap"]) == pytest.approx([-1.8e-6] * 2, rel=0.1)
