"""What a folder of format 1 leaves unsaid. These tables describe the past, so they never change.

Migrating such a folder is one atomic write of its manifest. Its parts stay as they are.
"""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .request import Request

PART_NAME = re.compile(r"cell-(\d{5})-from-(\d{10})\.parquet")
# Each study of a reproduction, with the figures and the tables that it led to.
EXPERIMENTS = {
    "table1": (
        "table1 table1-growth table1-blind",
        "table1-energy table1-energy-and-limit table1-blind",
    ),
    "exhaustive": ("fig4 fig5", ""),
    "routes": ("solvers", ""),
    "assumptions-error": ("assumptions", ""),
    **{name: (name, name) for name in ("fig6", "fig7", "jotrd-misses")},
    **{f"fig{number}": (f"fig{number}", "") for number in range(8, 13)},
    **dict.fromkeys(("table1-check", "circuit-power", "assumptions-savings"), ("", "")),
}

_OPTIONS = {  # By the end of a solver's name. Any other solver took only a time limit.
    "-grid": ("step_s", "points", "time_limit_s"),
    "exhaustive": ("points",),
    "fixed-duration": ("fixed_duration_s",),
    **dict.fromkeys(("exact", "jotrd", "bs-only", "equal-division"), ()),
}
_QUICK = {"exact", "jotrd", "exhaustive", "bs-only", "equal-division", "fixed-duration"}
# What each kind of file held, and a user's file of that name would not.
_MARKS = {
    "index.html": rb'\A<!doctype html>\n.*<link rel="icon" href="data:,">.*<footer>.*, jotrd \d',
    "summary.csv": rb"\A[^\n]*solver,draws,failed,infeasible,optimal,cost_mean,",
    "table1.csv": rb"\Areading,distance_m,radius_m,devices,error_percent,ci95_percent,paper_",
    "figures.csv": rb"\Apanel,[^\n]*,x_label,y_label\n",
    "figures.pdf": rb"/Producer \(Matplotlib pdf backend [^)]*\) >>",  # With no date.
    "figures.svg": rb'StillImage"/>\s*<dc:format>image/svg\+xml</dc:format>\s*</cc:Work>',
    "tables.md": rb"\A\*\*[^\n]*\.\*\* [^\n]*\n\n\| [^\n]* \|\n\| ---",
    "tables.tex": rb"\A\\begin\{table\}\n\\centering\\footnotesize\n\\caption",
}


def request_of(identity: dict[str, Any]) -> Request:
    """The request of a stored identity of any format."""
    if "options" in identity:
        return Request(identity)
    given, options = [*identity["fixed"], *identity["cells"][0]], {}
    for name in identity["solvers"]:
        own = (keys for end, keys in _OPTIONS.items() if name.endswith(end) and ":" not in name)
        options[name] = [key for key in next(own, ("time_limit_s",)) if key in given]
    return Request(identity | {"options": options})


def part_size(request: Request, cell: int) -> int:
    """The draws in a part. Rows still come in that order: so many draws of each solver in turn."""
    if request.solvers == ["exact"]:
        return min(50_000, 1_000_000 // int(request.settings(cell).get("devices", 10)))
    return 200 if _QUICK.issuperset(request.solvers) else 20


def drew_otherwise(identity: dict[str, Any] | None) -> bool:
    """Whether its seed then repeated the draws of a lower one, as it no longer does."""
    if not identity or "scenario" in identity.get("files", ()):
        return False
    return bool(identity.get("seed", 0) >= 2**32)


def report_files(folder: Path, kind: str, identity: dict[str, Any]) -> Iterator[str]:
    """The files that have both a name that this work used, and the content that we gave it."""
    for name in _report_names(folder, kind, identity):
        if _has_mark(folder, name):
            yield name


def _report_names(folder: Path, kind: str, identity: dict[str, Any]) -> Iterator[str]:
    yield "index.html"
    if kind == "study":
        yield "summary.csv"
        names = [("cost duration_s relayed_share", "summary")]
        if identity["solvers"] != ["exact"]:
            names.append(("solvers", "savings failures"))
    elif kind == "reproduction":
        held = [name for name in EXPERIMENTS if (folder / "experiments" / name).is_dir()]
        if "table1" in held:
            yield "table1.csv"
        names = [("", "claims"), *(EXPERIMENTS[name] for name in held)]
    else:
        names = [("solvers", "solvers verdicts")]
    for figures, tables in names:
        yield from (f"figures/{n}.{end}" for n in figures.split() for end in ("pdf", "svg", "csv"))
        yield from (f"tables/{n}.{end}" for n in tables.split() for end in ("csv", "md", "tex"))


def _has_mark(folder: Path, name: str) -> bool:
    try:
        data = (folder / name).read_bytes()
        group = Path(name).parent.name
        mark = _MARKS.get(group + Path(name).suffix if group else name)
        if mark:
            return bool(re.search(mark, data, re.DOTALL))
        # A table's CSV has the header of its Markdown twin.
        header = next(csv.reader([data.partition(b"\n")[0].decode()]))
        twin = (folder / name).with_suffix(".md").read_text("utf-8").replace("\\", "")
        return f"\n\n| {' | '.join(header)} |\n| ---" in twin
    except (OSError, ValueError, csv.Error):
        return False
