"""Scenario files: reading any kind, and writing TOML or JSON."""

import json
from typing import Any

import numpy as np
import tomli_w
from pydantic import create_model

from ....basics.atomic import PathLike, write_text
from ....basics.documents import StrictTable, read_document, toml_comment, validated
from ....basics.errors import InputError, located
from ....basics.file_text import suffix_of
from .parameters import (
    DEVICE_SETTINGS,
    KEYS,
    LIMIT_FLAG,
    PARAMETERS,
    SETTINGS,
    overridden,
    place_of,
)
from .scenario import Scenario

FORMAT = 1
TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


def _field_type(key: str) -> Any:
    if key == LIMIT_FLAG:
        return bool
    if key == "name":
        return str | list[str | int]
    if key.startswith("d2d_gain"):
        return list[list[float]]
    return float | list[float] if place_of(key).startswith("devices.") else float


def _file_model() -> type[StrictTable]:
    tables: dict[str, dict[str, Any]] = {
        "": {"format": (int, 1)},
        "base_station": {},
        "devices": {},
    }
    for key in KEYS:
        table, _, name = place_of(key).rpartition(".")
        tables[table][name] = (_field_type(key), None)
    top = tables.pop("")
    for table, fields in tables.items():
        top[table] = (create_model(table, __base__=StrictTable, **fields), None)
    return create_model("ScenarioFile", __base__=StrictTable, **top)


_ScenarioFile = _file_model()


def load(
    path: PathLike, *, encoding: str | None = None, sheet: str | None = None, **settings: Any
) -> Scenario:
    """Read a scenario file or a device table. `settings` override its values."""
    with located(path):
        if suffix_of(path) in TABLE_SUFFIXES:
            from .device_table import read_device_table

            return read_device_table(path, encoding, sheet, settings)
        return Scenario(**overridden(_read_values(path, encoding), settings))


def _read_values(path: PathLike, encoding: str | None) -> dict[str, Any]:
    document = read_document(path, FORMAT, encoding)
    given = validated(_ScenarioFile, document).model_dump(exclude_unset=True)
    values = {}
    for key in KEYS:
        table, _, name = place_of(key).rpartition(".")
        section = given.get(table, {}) if table else given
        if name in section:
            values[key] = section[name]
    return values


def _document(scenario: Scenario) -> dict[str, Any]:
    document: dict[str, Any] = {"format": FORMAT}
    for key in (*SETTINGS, LIMIT_FLAG, "name", *(k for k in PARAMETERS if k not in SETTINGS)):
        value = getattr(scenario, key)
        if isinstance(value, np.ndarray):
            # Bits are compared so that 0.0 and -0.0 stay apart.
            is_shared = key in DEVICE_SETTINGS and len(np.unique(value.view(np.int64))) == 1
            value = float(value[0]) if is_shared else value.tolist()
        table, _, name = place_of(key).rpartition(".")
        (document.setdefault(table, {}) if table else document)[name] = value
    return document


def to_toml(scenario: Scenario, comment: str = "") -> str:
    """The scenario as the text of a TOML file."""
    return toml_comment(comment) + tomli_w.dumps(_document(scenario))


def save(scenario: Scenario, path: PathLike, *, comment: str = "") -> None:
    """Write TOML, or JSON if the name ends in `.json`. Loading it gives the same bits."""
    if suffix_of(path) in (*TABLE_SUFFIXES, ".mat"):
        raise InputError(f"{path}: a scenario is written as .toml or .json")
    is_json = suffix_of(path) == ".json"
    text = (
        json.dumps(_document(scenario), indent=2) + "\n" if is_json else to_toml(scenario, comment)
    )
    write_text(path, text)
