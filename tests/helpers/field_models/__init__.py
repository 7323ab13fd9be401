"""Models written as a researcher would write them: in SI units, and with no thought for the engine.

Each file is a model for `--model`, and its `optimum(instance)` uses NumPy and SciPy alone. The
files named `paper_*` are variants of the paper's problem, and the others have their own data.
"""

import importlib
from pathlib import Path

import numpy as np

from jotrd.formulations.offloading.random.families import random_trials

NAMES = sorted(path.stem for path in Path(__file__).parent.glob("[!_]*.py"))
SIZES = range(2, 9)  # Some references try every subset of the users.


def module_of(name):
    return importlib.import_module(f"{__name__}.{name}")


def instance(name, k):
    """Draw k for one model: a dict of its own data, or a scenario from each family in turn."""
    if name.startswith("paper_"):
        return list(random_trials(k + 1, seed=17))[k].scenario
    return module_of(name).random_data(np.random.default_rng(k), SIZES[k % len(SIZES)])
