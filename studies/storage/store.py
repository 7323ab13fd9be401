"""A study's results on disk: one Parquet file for each part, written whole or not at all."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ...basics.atomic import PathLike, atomic_path, make_folder
from ...basics.errors import InputError
from ..definition import Part, Study
from .folder import MANIFEST, read_manifest


@dataclass(frozen=True)
class Store:
    """The results of one study, under its output folder."""

    study: Study
    folder: Path

    def _path(self, part: Part) -> Path:
        return self.folder / "results" / f"cell-{part.cell:05}-from-{part.start:010}.parquet"

    def _has(self, part: Part) -> bool:
        try:
            rows: int = pq.read_metadata(self._path(part)).num_rows
        except (OSError, pa.ArrowInvalid):
            return False
        return rows == self.study.rows_of(part)

    def missing(self) -> list[Part]:
        """The parts that are still to be solved."""
        return [part for part in self.study.parts() if not self._has(part)]

    def write(self, part: Part, parquet: bytes) -> None:
        """Store one part."""
        make_folder(self.folder / "results")
        with atomic_path(self._path(part)) as partial:
            partial.write_bytes(parquet)

    def frames(self, cell: int) -> Iterator[pd.DataFrame]:
        """One cell's rows, a part at a time, in the order of the draws."""
        for part in self.study.parts_of(cell):
            yield _read([self._path(part)])

    def frame(self) -> pd.DataFrame:
        """All rows."""
        return _read([self._path(part) for part in self.study.parts()])


def _read(paths: list[Path]) -> pd.DataFrame:
    try:
        tables = [pq.ParquetFile(path).read(use_threads=False) for path in paths]
    except (OSError, pa.ArrowInvalid) as error:
        raise InputError(f"{paths[0].parent}: a stored result is damaged: {error}") from None
    frame: pd.DataFrame = pa.concat_tables(tables).to_pandas()
    return frame


def load_results(folder: PathLike) -> pd.DataFrame:
    """The rows stored in a study's folder. `attrs` has the format, seed, versions and machine."""
    folder = Path(folder)
    paths = sorted(folder.glob("results/cell-*.parquet"))
    if not (folder / MANIFEST).exists() or not paths:
        raise InputError(f"{folder}: it holds no results of a study")
    manifest = read_manifest(folder)
    frame = _read(paths)
    frame.attrs = {key: manifest[key] for key in ("format", "versions", "machine")}
    frame.attrs["seed"] = manifest["identity"]["seed"]
    return frame
