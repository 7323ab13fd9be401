import shutil

import pandas as pd
import pytest
from rich.console import Console

import jotrd
from jotrd.reports.figures.solver_charts import solver_chart
from jotrd.reports.tables import Table, to_csv
from jotrd.reports.terminal import console
from tests.helpers.support import KINK, small

NAMES = ["<b>x</b>", "=1+1", "a_b&c"]


def test_text_stays_text_in_every_table_form():
    table = Table("t", "100%", "", pd.DataFrame({"name": [*NAMES, "a|b\\"], "value": -1.5}))
    assert to_csv(table.frame).splitlines()[1:4] == ["<b>x</b>,-1.5", "'=1+1,-1.5", "a_b&c,-1.5"]
    for escaped in (r"\textless{}b\textgreater{}x", r"a\_b\&c", r"100\%", r"\textbackslash{} &"):
        assert escaped in table.to_latex()
    for escaped in (r"\<b\>x\</b\>", r"a\_b\&c", r"a\|b\\ |"):
        assert escaped in table.to_markdown()


@pytest.mark.slow
def test_text_stays_text_on_a_comparison_page(cli, tmp_path):
    files = [name.replace("/", "") for name in NAMES]
    for name in files:
        jotrd.save(small(name=NAMES), name)
    assert cli("compare", *files, "--solver", "jotrd,exact", "--report", "out").status == 0
    page = (tmp_path / "out" / "index.html").read_text()
    assert "<b>" not in page
    assert "device &lt;b&gt;x&lt;/b&gt; runs out" in page
    assert "\n'=1+1," in (tmp_path / "out" / "tables" / "verdicts.csv").read_text()


@pytest.mark.slow
def test_text_stays_text_on_a_terminal_and_in_a_plot(cli, tmp_path):
    jotrd.save(small(name=["[red]$\\x$\x1b", "b", "c"]), "s.toml")
    assert "device [red]$\\x$?" in cli("solve", "s.toml", "--plot", "p.svg").out
    assert "<svg" in (tmp_path / "p.svg").read_text()


def test_performance_profiles_count_only_solved_problems():
    rows = pd.DataFrame(
        [(0, "a", 0, 1), (0, "b", 0, 4), (1, "a", 0.5, 1), (1, "b", 0, 8)],
        columns=["problem", "solver", "gap", "seconds"],
    ).assign(feasible=True)
    points = solver_chart(rows, 1e-6).panels[1].points
    a, b = (points[points["series"] == name] for name in "ab")
    assert set(a["y"]) == set(b[b["x"] < 4]["y"]) == {50}
    assert set(b[b["x"] > 4]["y"]) == {100}


@pytest.mark.slow
def test_the_plot_of_a_comparison_marks_the_reference_too(cli, tmp_path):
    cli("compare", KINK, "--solver", "jotrd", "--plot", "p.svg")
    assert "exact" in (tmp_path / "p.svg").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("command", [["solve"], ["compare", "--solver", "jotrd,bs-only"]])
def test_plots(cli, refused, tmp_path, command):
    assert cli(*command, KINK, "--plot", "p.png").status == 0
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    shutil.copy(KINK, "s.toml")
    assert "this is the input file" in refused(*command, "s.toml", "--plot", "s.toml")


def test_a_narrow_terminal_never_crops_a_number(monkeypatch, capsys):
    monkeypatch.setattr(console, "_console", lambda: Console(width=20, force_terminal=True))
    console.show_table(["solver", "gap", "time"], [["greedy-bounded", "8.7e-11", "5.63 ms"]])
    assert "greedy-bounded  8.7e-11  5.63 ms" in capsys.readouterr().out
