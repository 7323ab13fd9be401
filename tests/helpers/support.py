"""Known optima and builders that the tests share."""

import csv
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

import jotrd
from jotrd.formulations.offloading.random.families import FAMILIES, random_trials

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
DATA = ROOT / "tests" / "data"
CASES = DATA / "cases"
RELEASE_1 = DATA / "released" / "95381ad"
RELEASE_2 = DATA / "released" / "6f24bfe"
RELEASE_3 = DATA / "released" / "67831e8"
KINK = CASES / "kink-three-devices.toml"
with (CASES / "expected.csv").open() as file:
    EXPECTED = {row["case"]: float(row["cost"]) for row in csv.DictReader(file)}

LP_ROUTES = [
    f"{bottom}-{search}"
    for bottom in ("pyomo", "cvxpy", "highs", "greedy")
    for search in ("grid", "bounded")
]
WITHOUT_CIRCUIT = [name for name in FAMILIES if name != "circuit"]
DEVICE_KEYS = [
    "bs_gain",
    "worst_d2d_gain",
    "weight",
    "max_power_w",
    "energy_budget_j",
    "receive_power_w",
    "circuit_power_w",
]


def case(name):
    return jotrd.load(CASES / f"{name}.toml")


def small(**changes):
    return jotrd.load(KINK, **changes)


def some_scenarios(count, seed=0, families=None):
    return [trial.scenario for trial in random_trials(count, seed=seed, families=families)]


def subset(scenario, indices):
    values = {key: getattr(scenario, key)[indices] for key in DEVICE_KEYS}
    return scenario.replace(**values, name=list(np.array(scenario.name)[indices]))


scenarios = st.builds(
    lambda seed, family: some_scenarios(1, seed, [family])[0],
    st.integers(0, 10**6),
    st.sampled_from(list(FAMILIES)),
)
