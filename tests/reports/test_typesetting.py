"""Figures and tables that can go into a paper as they are."""

import shutil
import subprocess

import pandas as pd
import pytest

from jotrd.reports.figures.charts import Panel
from jotrd.reports.figures.panels import draw_panel
from jotrd.reports.figures.style import figure, typeset
from jotrd.reports.symbols import with_html
from jotrd.reports.tables import Table


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("q_i / q_B (%)", "$q_{i}$ / $q_{B}$ (%)"),
        ("gamma / alpha, x* (s)", r"$\gamma$ / $\alpha$, $x^{*}$ (s)"),
        ("noise = 8e-06 W", r"noise = $8\times10^{-6}$ W"),
        ("I.py:gamma relay_s[x] my_i xi $q_i$", r"I.py:gamma relay_s[x] my_i xi \$q_i\$"),
    ],
)
def test_symbols_are_typeset_and_names_are_not(text, label):
    assert typeset(text) == label


def test_a_page_has_symbols_but_no_markup_of_the_users():
    assert with_html("device x, power q_i", False) == "device x, power <var>q<sub>i</sub></var>"
    assert with_html("<b> beta_i") == "&lt;b&gt; <var>β<sub>i</sub></var>"


def drawn(*panels):
    with figure(4, 3) as drawing:
        every = drawing.subplots(1, len(panels), squeeze=False)[0]
        for axes, panel in zip(every, panels, strict=True):
            draw_panel(axes, panel, panels)
    return every


def points(*y, **others):
    return pd.DataFrame({"series": "a", "x": range(len(y)), "y": y, **others})


def test_every_line_has_a_legend_entry():
    (axes,) = drawn(Panel("", "", "", points(1, 2, median=1, ci95=0.1), diagonal="equal"))
    names = [text.get_text() for text in axes.get_legend().get_texts()]
    assert names == ["a", "median", "95% interval", "equal"]


@pytest.mark.parametrize(("lowest", "has_powers"), [(0.001, False), (1e-9, True)])
def test_neighbouring_panels_have_one_style_of_tick(lowest, has_powers):
    panels = [Panel("", "", "", points(low, 30), "y") for low in (2, lowest)]
    labels = [label.get_text() for axes in drawn(*panels) for label in axes.get_yticklabels()]
    assert {"10^" in label for label in labels} == {has_powers}


def test_a_latex_table_has_words_symbols_and_numbers():
    frame = pd.DataFrame({"energy_budget_j": [2.5e-7, -0.5], "solver": ["q_i", "a\x1b[1mb"]})
    table = Table("t", "", "", frame, symbols={"energy_budget_j": "E_i"})
    latex = table.to_latex()
    for expected in ("$E_{i}$ (J)", r"$2.5\times10^{-7}$ & q\_i", "$-0.5$ & ab"):
        assert expected in latex
    assert "energy budget $E_{i}$ (J)" in table.to_markdown()
    claims = Table("t", "", "", pd.DataFrame({"claim": ["a >= 0"]}))
    assert r"a $\ge$ 0" in claims.to_latex(has_symbols=True)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_long_wide_and_wordy_tables_compile_and_fit_the_page(tmp_path):
    prose = '[it] breaks 100% of a_b & #1 {x} ~^\\ <|> `--at` "so" ± $, ' * 3
    frames = [
        pd.DataFrame({"n": range(150), "gap": 1e-7}),
        pd.DataFrame({f"mean_time_{k}_s": [-1234.5] for k in range(16)}),
        pd.DataFrame({"solver": ["some/long_folder/of_mine/file.py:closed_form"], "why": prose}),
    ]
    tables = "".join(Table("t", "A title", prose, frame).to_latex() for frame in frames)
    opening = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    (tmp_path / "t.tex").write_text(opening + tables + r"\end{document}")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "t.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert "Overfull" not in done.stdout
    assert "too large" not in done.stdout
