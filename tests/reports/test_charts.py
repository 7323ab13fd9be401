import pandas as pd

from jotrd.comparisons.studies.definition import Study, grid
from jotrd.reports.figures.solver_charts import solver_chart
from jotrd.reports.figures.sweep_charts import sweep_chart


def chart_of(solvers, **axes):
    cells = grid(**axes)
    rows = [cell | {"solver": name, "cost_mean": 1.0} for cell in cells for name in solvers]
    return sweep_chart(Study("", cells, solvers), pd.DataFrame(rows), "cost", "cost")


def test_the_longest_axis_is_x_and_with_one_solver_the_next_gives_the_lines():
    (panel,) = chart_of(["a"], devices=[2, 3], noise_w=[1, 10, 100]).panels
    assert panel.x_label == "noise (W)"
    assert panel.log == "x"
    assert set(panel.points["series"]) == {"devices = 2", "devices = 3"}


def test_a_chart_with_too_many_panels_says_that_it_is_cut():
    chart = chart_of(["a", "b"], devices=range(1, 14), weight=range(1, 15))
    assert [panel.title for panel in chart.panels] == [f"devices = {k}" for k in range(1, 13)]
    assert "first 12 of 13 panels" in chart.caption


def test_a_profile_honours_a_solvers_stated_accuracy():
    rows = pd.DataFrame({"solver": ["a", "b"], "accuracy": [0, 1e-3]})
    rows = rows.assign(problem=0, feasible=True, gap=1e-4, seconds=1)
    points = solver_chart(rows, 1e-6).panels[1].points
    assert points.groupby("series")["y"].max().to_dict() == {"a": 0, "b": 100}
