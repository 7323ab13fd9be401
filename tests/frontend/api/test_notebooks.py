import nbformat
import pytest
from nbclient import NotebookClient

import jotrd
from tests.helpers.support import EXAMPLES, small

NAMES = ["<b>x</b>", "$a$", "c&d"]


@pytest.mark.slow
def test_the_tour_is_stored_clean_and_runs():
    notebook = nbformat.read(EXAMPLES / "tour.ipynb", as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in code)
    NotebookClient(notebook, resources={"metadata": {"path": EXAMPLES}}).execute()
    shown = [cell.outputs[-1].data.keys() - {"text/plain"} for cell in code]
    assert shown.count({"image/png"}) == 1
    assert shown.count({"text/html"}) == len(code) - 1


def test_names_stay_text():
    scenario = small(name=NAMES)
    for each in (scenario, jotrd.solve(scenario), jotrd.compare(scenario, ["jotrd"])):
        page = each._repr_html_()
        assert "&lt;b&gt;x&lt;/b&gt;" in page
        assert "<b>" not in page
        assert "$a$" not in page


def test_data_frames():
    rows = jotrd.compare(small(circuit_power_w=0.01), ["exact", "conic"]).to_frame()
    assert list(rows["outcome"]) == ["optimal", "skipped"]
    assert list(rows["cost"].isna()) == [False, True]

    batch = jotrd.draw(3, devices=2)
    plans = jotrd.solve_batch(batch, lambda s: None if s == batch[1] else jotrd.solve(s))
    rows = plans.to_frame()
    assert list(rows["error"].notna()) == list(~rows["feasible"]) == [False, True, False]
    assert list(rows.loc[2, ["relay_s[1]", "relay_s[2]"]]) == list(plans.relay_s[2])


def test_the_cost_curve_passes_through_the_optimum():
    curve = jotrd.cost_curve(small()).axes[0].lines[0].get_ydata()
    assert min(curve[curve > 0]) == pytest.approx(jotrd.solve(small()).cost, rel=1e-6)
