"""The shipped models. Each is a file such as a user would write."""

import importlib
from types import ModuleType

LANGUAGES = ("pyomo", "cvxpy")  # Pyomo builds a small model faster, so it is the default.
VARIANTS = (
    "paper",
    "fair-share",
    "few-relays",
    "amplifiers",
    "own-band",
    "lte-rates",
    "shared-burden",
)
# These have their own data, and each has a `closed_form(data)`.
OWN_DATA_PROBLEMS = ("water-filling", "cpu-frequencies", "max-min-sinr", "wireless-power")
# These have their own data too, and are not convex.
NONCONVEX_PROBLEMS = ("paper-in-one-piece", "sum-rate", "energy-efficiency")
SHIPPED = VARIANTS + OWN_DATA_PROBLEMS + NONCONVEX_PROBLEMS


def shipped_module(name: str) -> ModuleType:
    """The module of a shipped model."""
    return importlib.import_module(f"{__name__}.{name.replace('-', '_')}")
