"""What the checks found, and the file in which a reproduction keeps that."""

import json
from pathlib import Path

from ....basics.atomic import write_text
from ....basics.documents import StrictTable, read_document, validated
from ....basics.errors import located

FILE, FORMAT = "propositions.json", 1


class Refutation(StrictTable):
    """`scenario` is the text of a scenario file. Given that file, `command` shows what was seen."""

    origin: str
    devices: int
    seen: str
    scenario: str
    command: list[str]


class StatementResult(StrictTable):
    """One part of a statement: the scenarios to which it applied, and those that refute it."""

    source: str
    statement: str
    name: str
    claim: str
    aspect: str
    applied: int
    refuted: int
    largest_error: float | None
    counterexample: Refutation | None


class Results(StrictTable):
    """The results on `draws` scenarios of each family, and on a few fixed ones."""

    format: int = FORMAT
    draws: int
    seed: int
    scenarios: int
    parts: list[StatementResult]

    def save(self, folder: Path) -> None:
        """Write them into a claimed folder."""
        write_text(folder / FILE, json.dumps(self.model_dump(), indent=1) + "\n")


def stored_results(folder: Path) -> Results | None:
    """Those of an earlier run, if there was one."""
    if not (folder / FILE).exists():
        return None
    with located(folder / FILE):
        return validated(Results, read_document(folder / FILE, FORMAT))
