"""The paper's experiments, as studies. Unstated parameters are the defaults of `draw`.

The paper is Wu, Chen, Qian, Huang and Shen, IEEE Transactions on Mobile Computing,
DOI 10.1109/TMC.2016.2539950. `paper_table1.csv` holds the figures of its Table 1.
"""

from collections.abc import Sequence
from importlib import resources
from typing import Any

import pandas as pd

from ...basics.errors import unknown
from ...formulations.offloading.scenarios.parameters import LIMIT_FLAG
from ..problems.offloading.sweeping import IGNORE_CIRCUIT_POWER
from .definition import Cell, Study, grid

PROPOSITIONS = "propositions"  # The one experiment that is no study, as it has checks of its own.
# The studies that each of the others reads.
EXPERIMENTS = {
    "table1": ("table1", "table1-check", "circuit-power"),
    "fig4": ("exhaustive",),
    "fig5": ("routes", "fig5-plain"),
    **{f"fig{number}": (f"fig{number}",) for number in range(6, 10)},
    "fig10": ("fig10", "fig10-near"),
    "fig11": ("fig11", "fig11-near"),
    "fig12": ("fig12",),
    "jotrd-misses": ("jotrd-misses",),
    "assumptions": ("assumptions-savings", "assumptions-error"),
    "real-radios": ("real-radios", "real-radios-misses"),
}
# A folder written by an earlier release lacks these, and its experiments are reported without them.
OPTIONAL_STUDIES = {"fig5-plain", "fig10-near", "fig11-near"}
# A sample of any size serves, so a folder that holds fewer of their draws is reported as it is.
SAMPLE_STUDIES = {"table1-check"}
CHECKERS = ("pyomo-grid", "cvxpy-grid")
TABLE1_CIRCUIT_W = 0.01
PLAIN_SEARCH = "exhaustive-plain"
REAL_SITES: list[Cell] = [
    {"channel": "uma", "distance_m": 250},
    {"channel": "umi", "distance_m": 100},
    {"channel": "indoor-office", "distance_m": 40},
]
REAL_RADIO: Cell = {"radius_m": 10, "bandwidth_hz": 20e6, "content_bits": 100e6, "max_power_w": 0.2}

_BASELINES = ("exact", "equal-division", "bs-only")
_HALF_WEIGHTS: dict[str, Any] = {"bs_weight": 0.5, "weight": 0.5}
_ROUTES = ("exact", "jotrd", "exhaustive", "greedy-grid", "highs-grid", *CHECKERS, "conic")


def published_table1() -> pd.DataFrame:
    """The paper's Table 1."""
    with resources.files("jotrd.comparisons.studies").joinpath("paper_table1.csv").open() as file:
        return pd.read_csv(file)


def chosen_experiments(names: Sequence[str]) -> list[str]:
    """The named experiments in the paper's order; all of them if none is named."""
    known = [PROPOSITIONS, *EXPERIMENTS]
    for name in names:
        if name not in known:
            raise unknown("experiment", name, known)
    return [name for name in known if name in names or not names]


def _with_and_without_circuit_power(cells: list[Cell]) -> list[Cell]:
    readings = ((0.0, False), (TABLE1_CIRCUIT_W, False), (TABLE1_CIRCUIT_W, True))
    return [cell | {"circuit_power_w": q, LIMIT_FLAG: f} for cell in cells for q, f in readings]


def paper_studies(draws: int, seed: int, table1_solver: str) -> dict[str, Study]:
    """Every study, by name."""
    studies = {}

    def add(
        name: str,
        cells: list[Cell],
        solvers: Sequence[str] = ("exact",),
        count: int = draws,
        **fixed: Any,
    ) -> None:
        studies[name] = Study(name, cells, solvers, count, seed, fixed)

    table1 = _with_and_without_circuit_power(
        grid(distance_m=[30, 40, 50, 60], radius_m=[3, 4, 5], devices=[5, 10, 15, 20, 25])
    )
    add("table1", table1, [table1_solver])
    add("table1-check", table1, CHECKERS, min(draws, 30), points=30)
    circuit_w = [0.0, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2]
    readings: dict[str, Any] = {LIMIT_FLAG: [False, True], IGNORE_CIRCUIT_POWER: [False, True]}
    add(
        "circuit-power",
        grid(energy_budget_j=[0.1, 0.01], circuit_power_w=circuit_w, **readings),
        devices=15,
    )

    distances, sizes = [20, 30, 40, 50, 60], [10, 20, 30, 40, 50]
    add("exhaustive", grid(distance_m=distances, devices=sizes), ["exact", "jotrd", "exhaustive"])
    add("routes", grid(energy_budget_j=[0.1, 0.03, 0.01]), _ROUTES, min(draws, 20), devices=20)
    # Timing takes few draws, and the finest search takes a tenth of a second for each.
    timed = grid(distance_m=distances[1:], devices=sizes, points=[1000, 10_000, 100_000])
    add("fig5-plain", timed, ["jotrd", PLAIN_SEARCH], min(draws, 5))
    add("fig6", grid(distance_m=[50, 60], devices=[10, 15, 20, 25, 30]), _BASELINES)
    add("fig7", grid(devices=[10, 20], distance_m=distances), _BASELINES)
    fig8 = grid(distance_m=[40, 50], fixed_duration_s=[0.4, 0.6, 0.8, 1.0, 1.2])
    add("fig8", fig8, ["exact", "fixed-duration"], link_weight=0.5, **_HALF_WEIGHTS)

    # The paper's text does not list the points of Figs. 9-11, so these span its other figures'.
    places: dict[str, Any] = {"distance_m": [30, 40, 50, 60], "radius_m": [3, 4, 5, 6, 7]}
    add("fig9", grid(**places), devices=20)
    fig10 = grid(fading=[True, False], devices=[5, 10], **places)
    add("fig10", fig10, layout="circle", energy_budget_j=0.01)
    # The share relayed has levelled off by 30 m, so its rise with distance needs nearer groups.
    near = grid(fading=[True, False], devices=[5, 10], **places | {"distance_m": [10, 15, 20]})
    add("fig10-near", near, layout="circle", energy_budget_j=0.01)
    budgets = [0.006, 0.008, 0.01, 0.015, 0.02, 0.03, 0.05, 0.1]
    fig11 = grid(devices=[5, 10], distance_m=[30, 60], radius_m=[3, 6], energy_budget_j=budgets)
    add("fig11", fig11, layout="circle")
    near = grid(devices=[5, 10], distance_m=[10], radius_m=[3, 6], energy_budget_j=budgets)
    add("fig11-near", near, layout="circle")
    link_weights = [0.25, 0.5, 0.75, 1.0, 1.25, 1.5]
    add("fig12", grid(distance_m=[40, 50, 60], link_weight=link_weights), **_HALF_WEIGHTS)

    # Misses are a few in a hundred, so they take more draws to measure.
    add("jotrd-misses", grid(devices=[3, 5, 10, 20], energy_budget_j=budgets), ["jotrd"], 5 * draws)
    noises = [1e-6, 2e-6, 4e-6, 8e-6, 1.6e-5, 3.2e-5, 6.4e-5]
    assumptions = grid(path_loss_exponent=[2.5, 3.0, 3.5], noise_w=noises)
    add("assumptions-savings", assumptions, _BASELINES)
    add("assumptions-error", _with_and_without_circuit_power(assumptions), devices=15)

    add("real-radios", _real_radios(), ["jotrd", "bs-only"], **REAL_RADIO)
    by_budget = _at_real_sites(grid(energy_budget_j=[0.01, 0.03, 0.1, 0.3, 1.0, 5.0]))
    add("real-radios-misses", by_budget, ["jotrd"], 2 * draws, **REAL_RADIO)
    return studies


def _at_real_sites(cells: list[Cell]) -> list[Cell]:
    return [site | cell for site in REAL_SITES for cell in cells]


def _real_radios() -> list[Cell]:
    """A delivery takes about 0.5 s: at q_i = 1 W, 5 J is ample and 0.3 J needs several relays."""
    return _at_real_sites(
        [
            {"energy_budget_j": budget_j, "receive_power_w": receive_w, "circuit_power_w": q}
            for budget_j, receive_w in ((5.0, 0.01), (0.3, 0.01), (5.0, 1.0))
            for q in (0.0, TABLE1_CIRCUIT_W, 0.03, 0.1, 0.3, 1.0)
        ]
    )
