"""A study's results on disk. Parts are only ever added, each whole or not at all."""

import functools
import itertools
import logging
from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd
import pyarrow as pa

from ....basics.atomic import PathLike, atomic_path, make_folder, remove, tilde_hint
from ....basics.errors import InputError, listed
from ..definition import Part, Study
from . import format_1
from .coverage import Coverage
from .draw_columns import with_draw_columns
from .manifest import read_manifest
from .parts import RESULTS, described, joined, scan
from .request import Request

NO_STATUSES = (
    "Some rows were stored by a version of jotrd that did not record whether the reference was in "
    "doubt. They are counted as if it was not; --restart solves them again."
)
_STRAY = "not part of the study"
_log = logging.getLogger("jotrd")


class Store:
    """The rows that one study asks for, under its output folder, which may hold others too."""

    def __init__(self, study: Study, folder: Path) -> None:
        self.study, self.folder = study, folder
        self._found: Coverage | None = None
        self._part_size = functools.cache(study.part_size)  # It draws an instance to find out.

    @functools.cached_property
    def request(self) -> Request:
        """The study, with its files as they were when first asked."""
        return Request(self.study.identity())

    @property
    def coverage(self) -> Coverage:
        """What is stored."""
        if not self._found:
            if manifest := read_manifest(self.folder):
                manifest.assume_helpers(self.request.identity)
            self._found = Coverage(self.folder, self.request, scan(self.folder, manifest))
        return self._found

    def missing(self) -> list[Part]:
        """The parts that are still to be solved."""
        parts = []
        for cell in range(len(self.study.cells)):
            for start, stop, solvers in self.coverage.gaps(cell):
                size = self._part_size(cell, solvers)
                next_multiple = (start // size + 1) * size
                ends = [start, *range(next_multiple, stop, size), stop]
                parts += [Part(cell, a, b - a, solvers) for a, b in itertools.pairwise(ends)]
        return parts

    def lacks_statuses(self) -> bool:
        """Whether some rows have an unproven reference whose status was not recorded."""
        parts = (
            part for cell in range(len(self.study.cells)) for part in self.coverage.parts(cell)
        )
        return not self.study.problem.is_proven and not all(part.has_statuses for part in parts)

    def tidy(self) -> None:
        """Scan the folder again, now that it is locked, and remove any damaged parts."""
        self._found = None
        contents = self.coverage.contents
        _warn_of_unread(self.folder, contents.strays, _STRAY)
        if contents.damaged:
            _log.warning(
                "%s: these files are damaged, so their rows are solved again: %s.",
                self.folder / RESULTS,
                listed(contents.damaged, 3),
            )
        while contents.damaged:
            remove(self.folder / RESULTS / contents.damaged.pop())

    def write(self, part: Part, parquet: bytes) -> None:
        """Store one part."""
        stored, asked = described(parquet), self.request.series(part.cell)
        if stored.series != tuple(asked[name] for name in part.solvers):
            raise InputError(
                f"{self.folder}: a file of the study, or a module that one imports, changed during "
                "the run or differs on a worker; the earlier rows are stored, so run the same "
                "command again"
            )
        path = self.folder / RESULTS / stored.name
        make_folder(path.parent)
        with atomic_path(path) as partial:
            partial.write_bytes(parquet)
        self._found = None

    def frames(self, cell: int) -> Iterator[pd.DataFrame]:
        """One cell's rows, a bounded number at a time, in the order of the draws."""
        for table in self.coverage.tables(cell):
            yield table.to_pandas()

    def completed_tables(self, cell: int) -> Iterator[pa.Table]:
        """The same rows, with the draw columns that formats 1 to 3 did not store."""
        tables = self.coverage.tables(cell)
        if not self.study.cells_with_draw_columns:
            return tables
        manifest = read_manifest(self.folder)
        can_redraw = not (manifest and format_1.drew_otherwise(manifest.format_1))
        return (with_draw_columns(self.study, cell, rows, can_redraw) for rows in tables)

    def frame(self) -> pd.DataFrame:
        """All rows, completed likewise."""
        return _all_rows(self.coverage, self.completed_tables)


def _all_rows(coverage: Coverage, tables_of: Callable[[int], Iterator[pa.Table]]) -> pd.DataFrame:
    cells = range(len(coverage.request.cells))
    tables = [table for cell in cells for table in tables_of(cell)]
    if not tables:
        raise _no_results(coverage.folder)
    frame: pd.DataFrame = joined(tables).to_pandas()
    return frame


def _no_results(folder: Path) -> InputError:
    return InputError(f"{folder}: it holds no results of a study{tilde_hint(folder)}")


def _warn_of_unread(folder: Path, names: list[str], cause: str) -> None:
    if names:
        text = "%s: these files are %s, so they are not read: %s."
        _log.warning(text, folder / RESULTS, cause, listed(names, 3))


def load_results(folder: PathLike) -> pd.DataFrame:
    """Read the rows of the study that was last run in a folder.

    It solves nothing and changes nothing. It warns if the study is unfinished.

    Args:
        folder: the output folder of a study.

    Returns:
        A data frame with one row for each cell, solver and draw. Its `attrs` has the `format`, the
        `seed`, the `versions` and the `machine`, and the number of `missing_rows`.

    Raises:
        InputError: the folder holds no results, or a stored file is damaged or too new.

    Examples:
        >>> from pathlib import Path
        >>> _ = Path("small.toml").write_text("draws = 3")
        >>> _ = jotrd.study("small.toml", "small")
        >>> rows = jotrd.load_results("small")
        >>> len(rows), rows.attrs["missing_rows"]
        (3, 0)
    """
    folder = Path(folder)
    manifest = read_manifest(folder)
    if not manifest or manifest.kind != "study" or not manifest.identity:
        raise _no_results(folder)
    request, contents = format_1.request_of(manifest.identity), scan(folder, manifest)
    _warn_of_unread(folder, contents.strays, _STRAY)
    _warn_of_unread(folder, contents.damaged, "damaged")
    coverage = Coverage(folder, request, contents)
    frame = _all_rows(coverage, coverage.tables)

    asked = len(request.cells) * request.draws * len(request.solvers)
    if len(frame) < asked:
        counts = f"{len(frame):,} of its {asked:,} rows"
        _log.warning(
            "%s: the study is unfinished, with %s; run it again to finish it.", folder, counts
        )
    first, *later = manifest.provenances
    frame.attrs = {
        "format": manifest.format,
        "seed": request.identity["seed"],
        "versions": first["versions"],
        "machine": first["machine"],
        "resumed_with": later,
        "missing_rows": asked - len(frame),
    }
    return frame
