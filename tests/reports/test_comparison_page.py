from pathlib import Path

import pandas as pd
import pytest

from jotrd.reports.pages import page
from tests.helpers.support import KINK

pytestmark = pytest.mark.slow


@pytest.fixture
def pictures(no_figures, monkeypatch):
    """The pictures of a page by name, not drawn."""
    found = {}
    monkeypatch.setattr(page, "_write_picture", lambda _, p: found.update({p.name: p}) or b"")
    return found


def legend_of(picture):
    return [text.get_text() for text in picture.draw().legends[0].get_texts()]


def test_each_solvers_worst_come_first_and_the_worst_is_on_the_curve(cli, pictures):
    flags = ["--solver", "exact,jotrd,bs-only", "--circuit-power-w", 0.05, "--workers", 1]
    (_, jotrd, baseline) = cli("compare", "--random", 30, *flags, "--report", "out", "--json").json[
        "summaries"
    ]
    rows = pd.read_csv("out/tables/verdicts.csv")
    assert jotrd["disagreements"] > 10
    assert list(rows["solver"][:21]) == ["jotrd"] * 10 + ["bs-only"] * 10 + ["jotrd"]
    for _, own in rows.groupby("solver"):
        assert own["gap"].abs().is_monotonic_decreasing
    assert rows["gap"][10] == pytest.approx(baseline["gap_max"])
    titles = [f"{rows['solver'][k]} on {rows['scenario'][k]}" for k in (0, 10)]
    assert [picture.title for picture in pictures.values()] == titles
    assert {"exact", "bs-only"} <= {text.split()[0] for text in legend_of(pictures["worst-3"])}


def test_the_page_says_what_was_fixed_required_and_objected_to(cli, write, pictures):
    write("own.py", "def nobody(s, x):\n    return [0] * s.devices\n")
    flags = ["--solver", "own.py:nobody", "--at", 0.3, "--max-mean-gap", 0.01]
    cli("compare", KINK, *flags, "--report", "out")
    text = Path("out/index.html").read_text()
    assert "with duration_s fixed at 0.3" in text
    assert "passes if its mean gap is at most 1%" in text
    assert "Not passed: the mean gap of own.py:nobody" in text
    assert "fixed at 0.3" in legend_of(pictures["worst-1"])
