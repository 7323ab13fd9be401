"""A report: one self-contained page, with each figure and table also in files of its own."""

import base64
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import jinja2
from jinja2.filters import do_mark_safe
from matplotlib.figure import Figure

from ...basics.atomic import make_folder, write_text
from ...basics.printable import printable_line
from ...comparisons.studies.storage.manifest import read_manifest
from ...comparisons.studies.storage.provenance import in_words, provenance
from ..figures.charts import Chart, panel_svg
from ..figures.style import svg_of
from ..symbols import with_html
from ..tables import Table, to_csv

_MAX_ROWS = 200  # More would bury the rest of the page. The table's files have them all.


class Code(str):
    """A command or a line of Python, shown so that it can be copied."""


@dataclass(frozen=True)
class Picture:
    """A figure that is not a `Chart`. `draw` saves it to the paths that it is given."""

    name: str
    title: str
    caption: str
    draw: Callable[..., Figure]


@dataclass(frozen=True)
class Section:
    """A heading over paragraphs, tables and charts, in order."""

    title: str
    content: Sequence[str | Table | Chart | Picture]


def _data_uri(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def write_page(
    folder: Path, title: str, lead: str, sections: list[Section], has_symbols: bool = False
) -> None:
    """Write `index.html`, `figures/` and `tables/` into a claimed folder.

    Symbols are typeset in labels and headers. A page that quotes no user's text may say that it
    `has_symbols` in its prose too.
    """
    pictures = {}
    for section in sections:
        for item in section.content:
            if isinstance(item, Chart):
                _write_chart(folder / "figures", item)
            elif isinstance(item, Picture):
                pictures[item.name] = _write_picture(folder / "figures", item)
            elif isinstance(item, Table):
                _write_table(folder / "tables", item, has_symbols)

    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("jotrd.reports.pages", ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["data_uri"] = _data_uri
    templates.filters["label"] = lambda text: do_mark_safe(with_html(text))
    templates.filters["prose"] = lambda text: do_mark_safe(
        with_html(printable_line(text), has_symbols)
    )
    templates.tests["chart"] = lambda item: isinstance(item, Chart)
    templates.tests["picture"] = lambda item: isinstance(item, Picture)
    templates.tests["code"] = lambda item: isinstance(item, Code)
    manifest = read_manifest(folder)
    runs = manifest.provenances if manifest else [provenance()]
    page = templates.get_template("page.html").render(
        title=title,
        lead=lead,
        sections=sections,
        pictures=pictures,
        panel_svg=panel_svg,
        max_rows=_MAX_ROWS,
        provenance=". Resumed on ".join(map(in_words, runs)),
    )
    write_text(folder / "index.html", page)


def _write_chart(folder: Path, chart: Chart) -> None:
    make_folder(folder)
    chart.save(folder / f"{chart.name}.pdf", folder / f"{chart.name}.svg")
    write_text(folder / f"{chart.name}.csv", to_csv(chart.frame()))


def _write_picture(folder: Path, picture: Picture) -> bytes:
    """Returns it as SVG, for the page."""
    make_folder(folder)
    drawing = picture.draw(folder / f"{picture.name}.pdf", folder / f"{picture.name}.svg")
    return svg_of(drawing)


def _write_table(folder: Path, table: Table, has_symbols: bool) -> None:
    make_folder(folder)
    write_text(folder / f"{table.name}.csv", to_csv(table.frame))
    write_text(folder / f"{table.name}.md", table.to_markdown(has_symbols))
    write_text(folder / f"{table.name}.tex", table.to_latex(has_symbols))
