"""A study's results on disk. Parts are only ever added, each whole or not at all."""

import functools
import itertools
import logging
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import pyarrow as pa

from ...basics.atomic import PathLike, atomic_path, make_folder, remove, tilde_hint
from ...basics.errors import InputError, listed
from ..definition import Part, Study
from . import format_1
from .coverage import Coverage
from .manifest import read_manifest
from .parts import RESULTS, described, survey
from .request import Request

_log = logging.getLogger("jotrd")


class Store:
    """The rows that one study asks for, under its output folder, which may hold others too."""

    def __init__(self, study: Study, folder: Path) -> None:
        self.study, self.folder = study, folder
        self._found: Coverage | None = None

    @functools.cached_property
    def request(self) -> Request:
        """The study, with its files as they were when first asked."""
        return Request(self.study.identity())

    @property
    def coverage(self) -> Coverage:
        """What is stored."""
        if not self._found:
            contents = survey(self.folder, read_manifest(self.folder))
            self._found = Coverage(self.folder, self.request, contents)
        return self._found

    def missing(self) -> list[Part]:
        """The parts that are still to be solved."""
        parts = []
        for cell in range(len(self.study.cells)):
            for start, stop, solvers in self.coverage.gaps(cell):
                size = self.study.part_size(cell, solvers)
                ends = [start, *range(start - start % size + size, stop, size), stop]
                parts += [Part(cell, a, b - a, solvers) for a, b in itertools.pairwise(ends)]
        return parts

    def tidy(self) -> None:
        """Look afresh, now that the folder is held. Damaged parts go, to be solved again."""
        self._found = None
        contents = self.coverage.contents
        _warn_of_strays(self.folder, contents.strays)
        if contents.damaged:
            _log.warning("%s: damaged, so removed: %s.", self.folder, listed(contents.damaged, 3))
        while contents.damaged:
            remove(self.folder / RESULTS / contents.damaged.pop())

    def write(self, part: Part, parquet: bytes) -> None:
        """Store one part."""
        stored, asked = described(parquet), self.request.series(part.cell)
        if stored.series != tuple(asked[name] for name in part.solvers):
            raise InputError(
                f"{listed(self.request.identity['files'])}: a file of the study changed during "
                "the run, or differs on a worker; finished parts are kept, so run it again"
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

    def frame(self) -> pd.DataFrame:
        """All rows."""
        return _all_rows(self.coverage)


def _all_rows(coverage: Coverage) -> pd.DataFrame:
    cells = range(len(coverage.request.cells))
    tables = [table for cell in cells for table in coverage.tables(cell)]
    if not tables:
        raise _no_results(coverage.folder)
    frame: pd.DataFrame = pa.concat_tables(tables).to_pandas()
    return frame


def _no_results(folder: Path) -> InputError:
    return InputError(f"{folder}: it holds no results of a study{tilde_hint(folder)}")


def _warn_of_strays(folder: Path, names: list[str]) -> None:
    if names:
        _log.warning(
            "%s: no part of the study, so not read: %s.", folder / RESULTS, listed(names, 3)
        )


def load_results(folder: PathLike) -> pd.DataFrame:
    """The rows of the study that was last run in a folder; with a warning, if it is unfinished.

    `attrs` has the format, seed, versions and machine, and the count of `missing_rows`.
    """
    folder = Path(folder)
    manifest = read_manifest(folder)
    if not manifest or manifest.kind != "study" or not manifest.identity:
        raise _no_results(folder)
    request, contents = format_1.request_of(manifest.identity), survey(folder, manifest)
    _warn_of_strays(folder, contents.strays)
    if contents.damaged:
        _log.warning("%s: damaged, so not read: %s.", folder / RESULTS, listed(contents.damaged, 3))
    frame = _all_rows(Coverage(folder, request, contents))

    asked = len(request.cells) * request.draws * len(request.solvers)
    if len(frame) < asked:
        counts = f"{len(frame):,} of its {asked:,} rows"
        _log.warning("%s: the study is unfinished, with %s; run it again.", folder, counts)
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
