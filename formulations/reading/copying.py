"""A shipped model as one self-contained file, for a user to edit."""

import ast
import importlib.resources
import re

from ...basics.errors import InputError, listed, unknown
from ..models import LANGUAGES, SHIPPED, VARIANTS

_GUIDE = """

Each function states the problem at one duration, in seconds, watts and joules. Edit freely: the
objective is the whole system cost, `relay_s` has each device's time, and keyword-only arguments
are parameters for `--set`. Then: jotrd solve group.toml --model {file}
"""


def source_of(name: str) -> str:
    """The text of a shipped model."""
    if name not in SHIPPED:
        raise unknown("model", name, SHIPPED)
    folder = importlib.resources.files(f"{__package__.rpartition('.')[0]}.models")
    return (folder / f"{name.replace('-', '_')}.py").read_text(encoding="utf-8")


def self_contained(name: str, language: str | None, file: str) -> str:
    """The model in one language or `both`, with what it takes from `paper` written out above it."""
    source = source_of(name)
    offered = [each for each in sorted(LANGUAGES) if f"def {each}_model(" in source]
    if language not in (None, "both", *LANGUAGES):
        raise unknown("language", language or "", [*LANGUAGES, "both"])
    wanted = sorted(LANGUAGES) if language == "both" else [language or offered[0]]
    if not set(wanted) <= set(offered):
        raise InputError(f"{name} is written only in {listed(offered)}")

    if name not in VARIANTS:  # These import nothing of ours.
        return source
    parts = _definitions(source, wanted)
    if name != "paper":
        base = [re.sub(r"^def (\w+_model)", r"def paper_\1", part) for part in _paper(wanted)]
        parts = base + [re.sub(r"\bpaper\.(\w+_model)", r"paper_\1", part) for part in parts]
    body = re.sub(r"\bpaper\.(?=\w)", "", "\n\n\n".join(parts))
    packages = {"cvxpy": "import cvxpy as cp", "numpy": "import numpy as np"}
    packages["pyomo"] = "import pyomo.environ as pyo"
    imports = [line for key, line in packages.items() if key in ("numpy", *wanted)]
    header = (
        f'"""{ast.get_docstring(ast.parse(source))}{_GUIDE.format(file=_in_a_docstring(file))}"""'
    )
    blocks = [header, "from typing import Any, NamedTuple", "\n".join(imports)]
    return "\n\n".join([*blocks, "from jotrd import Scenario"]) + f"\n\n\n{body}\n"


def _in_a_docstring(text: str) -> str:
    return text.replace("\\", "/").replace('"', "'")


def _paper(languages: list[str]) -> list[str]:
    return _definitions(source_of("paper"), languages)


def _definitions(source: str, languages: list[str]) -> list[str]:
    """The text of each top-level definition, but for the other language's."""
    left_out = {f"{each}_model" for each in LANGUAGES if each not in languages}
    lines = source.splitlines()
    return [
        "\n".join(lines[node.lineno - 1 : node.end_lineno])
        for node in ast.parse(source).body
        if isinstance(node, ast.FunctionDef | ast.ClassDef | ast.Assign)
        and getattr(node, "name", None) not in left_out
    ]
