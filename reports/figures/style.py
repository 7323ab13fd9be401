"""One look for every figure, and saving it."""

import io
import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import matplotlib
from matplotlib.figure import Figure

from ...basics.atomic import PathLike, atomic_path
from ...basics.errors import InputError, listed
from ...basics.printable import printable_line
from ..symbols import with_tex

# Okabe and Ito's palette, which is safe for the colour-blind. Markers and dashes differ as well.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
DASHES = ("-", "--", "-.")
GREY = "#767676"

_SETTINGS: Any = {
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 10,
    "grid.color": "#e8e8e8",
    "font.size": 9.5,
    "legend.frameon": False,
    "lines.markersize": 4.5,
    "pdf.fonttype": 42,
    "pdf.use14corefonts": False,
    "savefig.dpi": 150,
    "svg.hashsalt": "jotrd",  # The same results then give the same bytes.
    "text.parse_math": True,  # Our labels and `literal` are written for mathtext, not for TeX.
    "text.usetex": False,
}
_MISSING_GLYPH = r"Glyph (\d+) .*missing"
_UNDATED: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None},
}


def literal(text: object) -> str:
    """Users' text for a label: a `$` starts no formula, and a leading `_` hides no legend entry."""
    return _kept_in_legends(_escaped(printable_line(str(text))))


def typeset(text: object) -> str:
    """The same, but with its symbols and powers of ten as formulas."""
    return _kept_in_legends(with_tex(printable_line(str(text)), _escaped))


def _escaped(text: str) -> str:
    return text.replace("$", r"\$")


def _kept_in_legends(label: str) -> str:
    return f" {label}" if label.startswith("_") else label


class StyledFigure(Figure):
    """A figure that keeps our look whenever it is drawn, as Matplotlib reads settings late."""

    _is_in_style = False
    _missing: frozenset[str] = frozenset()

    @contextmanager
    def in_style(self) -> Iterator[None]:
        """Apply our settings, and name any characters that the font lacks in one warning."""
        if self._is_in_style:
            yield
            return
        with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings(record=True) as caught:
            warnings.filterwarnings("always", _MISSING_GLYPH)
            self._is_in_style = True
            try:
                yield
            finally:
                self._is_in_style = False
        missing = set()
        for each in caught:
            if glyph := re.match(_MISSING_GLYPH, str(each.message)):
                missing.add(chr(int(glyph[1])))
            else:
                warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
        if missing - self._missing:
            self._missing |= missing
            logging.getLogger("jotrd").warning(
                "The figure's font lacks %s, drawn as boxes. "
                "Name a font that has them as font.family in your matplotlibrc.",
                listed(sorted(missing)),
            )

    def draw(self, renderer: Any) -> None:
        with self.in_style():
            super().draw(renderer)

    def get_tightbbox(self, *arguments: Any, **options: Any) -> Any:
        with self.in_style():
            return super().get_tightbbox(*arguments, **options)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with self.in_style():
            super().savefig(*arguments, **options)

    def show(self, warn: bool = True) -> None:
        """Show it in a window of pyplot's, which did not make it."""
        if self.canvas.manager is None:
            from matplotlib import pyplot

            window = pyplot.figure(figsize=(self.get_figwidth(), self.get_figheight())).canvas
            window.figure = self
            self.set_canvas(window)
        super().show(warn)

    def _repr_png_(self) -> bytes:
        """For a notebook, which shows figures by itself only once pyplot is in use."""
        image = io.BytesIO()
        self.savefig(image, format="png", dpi="figure")
        return image.getvalue()


@contextmanager
def figure(width: float, height: float, *paths: PathLike) -> Iterator[Figure]:
    """A figure of that size in inches, which is saved to each path when the block ends."""
    formats = [Path(path).suffix.lower().lstrip(".") for path in paths]
    for path, kind in zip(paths, formats, strict=True):
        if kind not in _UNDATED:
            raise InputError(f"{path}: the name must end in .png, .svg or .pdf")
    drawing = StyledFigure(figsize=(width, height), layout="constrained")
    with drawing.in_style():
        yield drawing
        for path, kind in zip(paths, formats, strict=True):
            with atomic_path(path) as partial:
                save(drawing, partial, kind)
            drawing.set_layout_engine("none")  # The first layout serves every format.


def save(drawing: Figure, target: Path | BinaryIO, kind: str) -> None:
    """Save without a date."""
    drawing.savefig(target, format=kind, metadata=_UNDATED[kind])


def svg_of(drawing: Figure) -> bytes:
    """The figure as an SVG file."""
    svg = io.BytesIO()
    save(drawing, svg, "svg")
    return svg.getvalue()
