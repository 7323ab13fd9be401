"""Which software and machine produced a result."""

import functools
import importlib.metadata
import os
import platform
import re
from pathlib import Path
from typing import Any

_PACKAGES = (
    "jotrd",
    "numpy",
    "scipy",
    "numba",
    "pyomo",
    "cvxpy",
    "highspy",
    "clarabel",
    "pyscipopt",
)


def _processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", cpuinfo.read_text() if cpuinfo.exists() else "")
    return found[1] if found else platform.processor() or platform.machine()


@functools.cache
def provenance() -> dict[str, Any]:
    """Package versions and the kind of machine; nothing that names its owner."""
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        for installed in importlib.metadata.distributions(name=package):
            versions.setdefault(package, installed.version)
    system = f"{platform.system()} {platform.machine()}"
    machine = {"system": system, "processor": _processor(), "cores": os.cpu_count()}
    return {"versions": versions, "machine": machine}


def in_words(record: dict[str, Any]) -> str:
    """A provenance record as one line."""
    machine = record["machine"]
    versions = ", ".join(f"{name} {version}" for name, version in record["versions"].items())
    return f"{machine['processor']}, {machine['cores']} cores, {machine['system']}; {versions}"


def version_changes(record: dict[str, Any]) -> list[str]:
    """How today's versions differ from those of a record, of the packages that both have."""
    then, now = record["versions"], provenance()["versions"]
    shared = (name for name in now if name in then)
    return [f"{name} {then[name]} (now {now[name]})" for name in shared if then[name] != now[name]]
