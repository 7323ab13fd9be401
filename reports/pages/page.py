"""A report: one self-contained page, with each figure and table also in files of its own."""

import base64
from dataclasses import dataclass, field
from pathlib import Path

import jinja2

from ...basics.atomic import make_folder, write_text
from ...comparisons.studies.storage.manifest import read_manifest
from ...comparisons.studies.storage.provenance import in_words, provenance
from ..figures.charts import Chart, Panel, panel_svg
from ..tables import Table, to_csv

_MAX_ROWS = 200  # More would bury the rest of the page. The table's files have them all.


@dataclass(frozen=True)
class Section:
    """A heading over paragraphs, tables and charts, in order."""

    title: str
    content: list[str | Table | Chart] = field(default_factory=list)


def _data_uri(panel: Panel) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(panel_svg(panel)).decode()


def write_page(folder: Path, title: str, lead: str, sections: list[Section]) -> None:
    """Write `index.html`, `figures/` and `tables/` into a claimed folder."""
    for section in sections:
        for item in section.content:
            if isinstance(item, Chart):
                _write_chart(folder / "figures", item)
            elif isinstance(item, Table):
                _write_table(folder / "tables", item)

    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("jotrd.reports.pages", ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["data_uri"] = _data_uri
    templates.tests["chart"] = lambda item: isinstance(item, Chart)
    manifest = read_manifest(folder)
    runs = manifest.provenances if manifest else [provenance()]
    page = templates.get_template("page.html").render(
        title=title,
        lead=lead,
        sections=sections,
        max_rows=_MAX_ROWS,
        provenance=". Resumed on ".join(map(in_words, runs)),
    )
    write_text(folder / "index.html", page)


def _write_chart(folder: Path, chart: Chart) -> None:
    make_folder(folder)
    chart.save(folder / f"{chart.name}.pdf", folder / f"{chart.name}.svg")
    write_text(folder / f"{chart.name}.csv", to_csv(chart.frame()))


def _write_table(folder: Path, table: Table) -> None:
    make_folder(folder)
    write_text(folder / f"{table.name}.csv", to_csv(table.frame))
    write_text(folder / f"{table.name}.md", table.to_markdown())
    write_text(folder / f"{table.name}.tex", table.to_latex())
