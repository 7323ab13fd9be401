import io
import warnings

import matplotlib
import pytest

from jotrd.reports.figures.style import figure, save


def sketch(drawing, title="Cost"):
    axes = drawing.subplots()
    axes.loglog([1, 300], [2, 50])
    axes.set_title(title)


@pytest.mark.slow
def test_a_figure_saved_later_looks_the_same(tmp_path):
    with figure(3, 2, tmp_path / "now.svg") as drawing:
        sketch(drawing)
    with figure(3, 2) as drawing:
        sketch(drawing)
    later = io.BytesIO()
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        save(drawing, later, "svg")
        assert drawing._repr_png_().startswith(b"\x89PNG")
        assert matplotlib.rcParams["font.size"] == 30
    assert later.getvalue() == (tmp_path / "now.svg").read_bytes()


def test_a_figure_can_be_shown():
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    with figure(3, 2) as drawing:
        sketch(drawing)
    drawing.show(warn=False)
    assert pyplot.gcf() is drawing
    pyplot.close("all")


@pytest.mark.slow
def test_missing_glyphs_are_named_once(tmp_path, caplog):
    with figure(3, 2, tmp_path / "a.pdf", tmp_path / "a.png") as drawing:
        sketch(drawing, "Zoë 基站")
    drawing.savefig(tmp_path / "b.png")
    (message,) = caplog.messages
    assert "lacks 基, 站," in message


def test_other_warnings_pass():
    with pytest.warns(UserWarning, match="other"), figure(3, 2):
        warnings.warn("other", stacklevel=1)
