"""`jotrd.json`: what an output folder holds, who computed it, and which report files are ours."""

import json
from pathlib import Path
from typing import Any

from pydantic import Field

from ....basics.atomic import write_text
from ....basics.documents import StrictTable, check_format, validated
from ....basics.errors import InputError, located
from ....basics.file_text import read_bytes

FORMAT = 4
MANIFEST = "jotrd.json"


class _Machine(StrictTable):
    system: str
    processor: str
    cores: int | None


class _Provenance(StrictTable):
    versions: dict[str, str]
    machine: _Machine


class _StudyIdentity(StrictTable):
    seed: int
    draws: int = Field(ge=1)
    solvers: list[str] = Field(min_length=1)
    fixed: dict[str, Any]
    cells: list[dict[str, Any]] = Field(min_length=1)
    files: dict[str, str]
    options: dict[str, list[str]] = Field(default={})
    model: str | None = None  # A shipped name, or the SHA-256 of a file.
    problem: str | None = None
    helpers: dict[str, dict[str, str]] = Field(default={})


class Manifest(StrictTable):
    """The manifest, in any format.

    Attributes:
        versions, machine: of the first run.
        identity: what the latest run asked for.
        resumed_with: the versions and machines of later runs that solved something, where new.
        written: for each report file, the SHA-256 of what we put there.
        format_1: the identity that the folder had in format 1, which explains its parts' names.
        assumed_helpers: parts before format 3 do not say which helper modules they were solved
            with. These are taken for them: the hashes at the first run in format 3.
    """

    format: int = FORMAT
    kind: str
    versions: dict[str, str]
    machine: _Machine
    identity: dict[str, Any]
    resumed_with: list[_Provenance] = Field(default=[])
    written: dict[str, list[str]] = Field(default={})
    format_1: dict[str, Any] | None = None
    assumed_helpers: dict[str, dict[str, str]] = Field(default={})

    @property
    def provenances(self) -> list[dict[str, Any]]:
        """The versions and machine of each run that solved something, without repeats."""
        first = self.model_dump(include={"versions", "machine"})
        return [first, *(later.model_dump() for later in self.resumed_with)]

    def assume_helpers(self, identity: dict[str, Any]) -> None:
        """If the folder is older than format 3, take its helpers to be those of this study."""
        if self.format < 3 and "helpers" in identity:
            self.assumed_helpers = identity["helpers"]
            self.identity = self.identity | {key: identity[key] for key in ("helpers", "problem")}

    def add_provenance(self, record: dict[str, Any]) -> None:
        """Record a run, unless an earlier one had the same versions and machine."""
        if record not in self.provenances:
            self.resumed_with.append(_Provenance(**record))

    def save(self, folder: Path) -> None:
        """Write it, unless it is there already."""
        fields = {key: getattr(self, key) for key in type(self).model_fields}
        text = json.dumps(fields, indent=1, default=dict) + "\n"
        if not (folder / MANIFEST).exists() or read_bytes(folder / MANIFEST) != text.encode():
            write_text(folder / MANIFEST, text)


def read_manifest(folder: Path) -> Manifest | None:
    """A folder's manifest, if it has one."""
    if not (folder / MANIFEST).exists():
        return None
    with located(folder / MANIFEST):
        data = read_bytes(folder / MANIFEST)
        try:  # Not `read_document`, which folds the case of keys: here some are names of files.
            document = json.loads(data)
        except (ValueError, RecursionError) as error:
            raise InputError(f"not valid JSON: {error}") from None
        if not isinstance(document, dict) or not {"format", "kind"} <= document.keys():
            raise InputError("jotrd did not write this file; choose another folder")
        check_format(document["format"], FORMAT)
        manifest = validated(Manifest, document)
        if manifest.format == 1:
            manifest.format_1 = manifest.identity
        if manifest.kind == "study":
            for identity in filter(None, (manifest.identity, manifest.format_1)):
                with located("identity"):
                    validated(_StudyIdentity, identity)
    return manifest
