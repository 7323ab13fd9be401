"""Named families of random scenarios, each aimed at one way for a solver to go wrong."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.random import Generator

from ....basics.arrays import Floats
from ....basics.errors import unknown, whole_number
from ....basics.random_streams import stream
from ....basics.trials import MAX_TRIALS, Trial
from ..scenarios.scenario import Scenario

Values = dict[str, Any]


def _log_uniform(rng: Generator, low: float, high: float, size: int | None = None) -> Any:
    return np.exp(rng.uniform(math.log(low), math.log(high), size))


def _paper(rng: Generator, size: int) -> Values:
    from .draws import DEFAULT_NOISE_W
    from .placement import fill_gains
    from .positions import Site

    bs_gain, worst_gain = np.empty((2, 1, size))
    site = Site(rng.uniform(20, 60), rng.uniform(3, 5))
    fill_gains(rng, site, True, 3.0, None, rng, bs_gain, worst_gain, np.empty((0, 0)))
    return {"bs_gain": bs_gain[0], "worst_d2d_gain": worst_gain[0], "noise_w": DEFAULT_NOISE_W}


def _relay_energy_j(values: Values, bits_per_hz: float) -> Floats:
    """What each device would spend on relaying everything at that spectral efficiency."""
    energy_j: Floats = (2**bits_per_hz - 1) * values["noise_w"] / values["worst_d2d_gain"]
    return energy_j / bits_per_hz


def _kinks(rng: Generator, size: int) -> Values:
    """Budgets that run out near the end of the content, with power to spare."""
    values = _paper(rng, size)
    budget_j = _relay_energy_j(values, 3) * _log_uniform(rng, 0.1, 1, size)
    return values | {"energy_budget_j": 0.005 + budget_j, "max_power_w": _log_uniform(rng, 0.1, 10)}


def _thresholds(rng: Generator, size: int) -> Values:
    """Power limits that bind near the best rate."""
    values = _paper(rng, size)
    top_snr = _log_uniform(rng, 0.5, 12, size)
    return values | {"max_power_w": top_snr * values["noise_w"] / values["worst_d2d_gain"]}


def _ties(rng: Generator, size: int) -> Values:
    """Copies of a few devices, so that unit costs and thresholds coincide."""
    values = _paper(rng, size)
    for key in ("bs_gain", "worst_d2d_gain"):
        values[key] = values[key][rng.integers(min(size, 3), size=size)]
    return values | {"energy_budget_j": _log_uniform(rng, 0.006, 0.05)}


def _deadlines(rng: Generator, size: int) -> Values:
    """A deadline that binds: the real one, one exactly on a threshold, or a listener's budget."""
    values, deadline_s, kind = _paper(rng, size), _log_uniform(rng, 0.1, 0.6), rng.integers(3)
    if kind == 0:
        top_snr = 0.1 * rng.choice(values["worst_d2d_gain"]) / values["noise_w"]
        deadline_s = 1 / math.log2(1 + top_snr)
    if kind == 1:
        budget_j = _log_uniform(rng, 0.01, 0.1, size)
        budget_j[rng.integers(size)] = 0.01 * deadline_s
        return values | {"energy_budget_j": budget_j}
    return values | {"deadline_s": deadline_s}


def _unequal(rng: Generator, size: int) -> Values:
    """Every parameter differs between devices, and now and then one is zero."""
    values = _paper(rng, size)

    def sometimes_zero(numbers: Floats) -> Floats:
        return np.where(rng.random(np.shape(numbers)) > 0.1, numbers, 0.0)

    return values | {
        "worst_d2d_gain": sometimes_zero(values["worst_d2d_gain"]),
        "weight": sometimes_zero(_log_uniform(rng, 0.2, 10, size)),
        "max_power_w": _log_uniform(rng, 0.02, 1, size),
        "energy_budget_j": _log_uniform(rng, 0.005, 0.1, size),
        "receive_power_w": sometimes_zero(_log_uniform(rng, 0.002, 0.02, size)),
        "link_weight": sometimes_zero(_log_uniform(rng, 0.2, 5)),
        "bs_weight": _log_uniform(rng, 0.3, 3),
    }


def _high_rate(rng: Generator, size: int) -> Values:
    """Up to about 36 bit/s/Hz."""
    values, bits_per_hz = _paper(rng, size), rng.uniform(10, 36)
    values["noise_w"] *= 2 ** (3 - bits_per_hz) * 3 / bits_per_hz
    budget_j = _relay_energy_j(values, bits_per_hz) * _log_uniform(rng, 0.1, 3, size)
    return values | {"energy_budget_j": 0.012 / bits_per_hz + budget_j}


def _low_rate(rng: Generator, size: int) -> Values:
    """Down to about 0.001 bit/s/Hz."""
    values, bits_per_hz = _paper(rng, size), _log_uniform(rng, 0.001, 0.1)
    unit_cost = values["noise_w"] / np.median(values["bs_gain"])
    return values | {
        "bs_circuit_power_w": unit_cost * (bits_per_hz * math.log(2)) ** 2 / 2,
        "energy_budget_j": 1e-6
        + _relay_energy_j(values, bits_per_hz) * _log_uniform(rng, 0.1, 3, size),
        "receive_power_w": 1e-10,
        "link_weight": 0,
        "deadline_s": 1e5,
    }


def _circuit(rng: Generator, size: int) -> Values:
    """Any other family, with equal or very unequal q_i, under either reading of the limit."""
    others = [make for name, make in FAMILIES.items() if name != "circuit"]
    return others[rng.integers(len(others))](rng, size) | {
        "circuit_power_w": _log_uniform(rng, 0.001, 0.2, size if rng.random() < 0.7 else None),
        "limit_includes_circuit_power": bool(rng.integers(2)),
    }


FAMILIES: dict[str, Callable[[Generator, int], Values]] = {
    "paper": _paper,
    "kinks": _kinks,
    "thresholds": _thresholds,
    "ties": _ties,
    "deadlines": _deadlines,
    "unequal": _unequal,
    "high-rate": _high_rate,
    "low-rate": _low_rate,
    "circuit": _circuit,
}


def random_trials(
    count: int, *, seed: int = 0, families: Sequence[str] | None = None
) -> Iterator[Trial]:
    """`count` scenarios of 2 to 12 devices, from the families in turn.

    A family's k-th scenario depends only on the seed, not on which other families are drawn.
    """
    count, seed = whole_number("the count", count, 1, MAX_TRIALS), whole_number("seed", seed, 0)
    names = [families] if isinstance(families, str) else list(dict.fromkeys(families or FAMILIES))
    for name in names:
        if name not in FAMILIES:
            raise unknown("family", name, FAMILIES)
    return (_trial(names[k % len(names)], seed, k // len(names)) for k in range(count))


def _trial(family: str, seed: int, index: int) -> Trial:
    rng = stream(seed, index, family)
    values = FAMILIES[family](rng, int(rng.integers(2, 13)))
    return Trial(f"{family}-{seed}-{index}", family, Scenario(**values))
