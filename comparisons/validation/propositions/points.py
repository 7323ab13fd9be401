"""The bottom LP at chosen durations, with what shows its case and whether its optimum is unique.

An optimum of an LP is unique if and only if it stays optimal under every small change of the costs
(Mangasarian, Linear Algebra and its Applications 25, 1979). So each LP is solved twice more, with
its costs tilted towards the senders that come first in ordering (18), and towards those that come
last. A tilt is too small to do anything but break ties.
"""

import importlib
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....basics.arrays import Floats
from ....formulations.offloading.bottom_lp.blocks import Stack
from ....formulations.offloading.bottom_lp.bottom import BottomLP
from ....formulations.offloading.coefficients import Coefficients
from .formulas import BASE_STATION, CaseFormulas, Formulas

NO_SHARE = 1e-9  # Of the content. The LP solver's tolerance is a tenth of this.
_TILT = 1e-8  # Relative, for each place in the ordering.


class Place(NamedTuple):
    """A duration, and the devices that may not relay there even if they are eligible."""

    x: float
    barred: tuple[int, ...] = ()


class Point(NamedTuple):
    """The bottom LP, solved at the duration x. Relay times are shares of x.

    Attributes:
        costs: the optimal cost by each route.
        in_order: the optimal shares if ties are broken by ordering (18).
        answers: the shares by each route, then `in_order`, then those for the reverse ordering.
        affordable: the share that would spend each device's budget.
    """

    x: float
    costs: Floats
    in_order: Floats
    answers: Floats
    affordable: Floats

    def is_in(self, case: CaseFormulas) -> bool:
        """Definition 1 or 2, for an x of the case's subregion. Device v must relay."""
        broadcast = 1 - self.in_order[case.eligible].sum()
        if case.last == BASE_STATION:
            return bool(self.distance_from(case) <= NO_SHARE < broadcast)
        share = self.in_order[case.last]
        is_boundary = NO_SHARE < share < self.affordable[case.last] - NO_SHARE
        return bool(is_boundary and self.distance_from(case) <= NO_SHARE)

    def distance_from(self, case: CaseFormulas) -> float:
        """The share by which it misses the case's definition, if equality is allowed there."""
        if case.last == BASE_STATION:
            return float((self.affordable - self.in_order)[case.spent].max(initial=0))
        left_over = 1 - self.in_order[[*case.spent, case.last]].sum()
        return float(max(left_over, 0))


def solve_at(
    wanted: Sequence[tuple[Formulas, Sequence[Place]]], routes: Sequence[str]
) -> list[dict[Place, Point]]:
    """For each scenario, the LP at its places. All are stacked into one LP, which is faster."""
    blocks = [(k, place) for k, (_, places) in enumerate(wanted) for place in places]
    owner = np.array([k for k, _ in blocks])
    # Unhelpful devices stay in the LP, since the paper's claim that they are idle is checked.
    stack = Stack([Coefficients(formulas.scenario) for formulas, _ in wanted], as_evaluated=True)
    lp = stack.blocks(owner, np.array([place.x for _, place in blocks]))
    eligible = lp.eligible.copy()
    for row, (_, place) in zip(eligible, blocks, strict=True):
        row[list(place.barred)] = False
    lp = replace(lp, eligible=eligible, relay_cost=np.where(eligible, lp.relay_cost, 0))

    ranks = np.array([_ranks(formulas, stack.devices) for formulas, _ in wanted])[owner]
    plain = [_shares(route, lp) for route in routes]
    tilted = [_shares(routes[-1], _scaled(lp, 1 + tilt * ranks)) for tilt in (_TILT, -_TILT)]
    costs = np.stack([lp.system_cost(shares) for shares in plain], axis=1)
    answers = np.stack([*plain, *tilted], axis=1)

    points: list[dict[Place, Point]] = [{} for _ in wanted]
    for row, (k, place) in enumerate(blocks):
        own = slice(wanted[k][0].scenario.devices)
        shares = tilted[0][row, own], answers[row, :, own], lp.affordable[row, own]
        points[k][place] = Point(place.x, costs[row], *shares)
    return points


def _ranks(formulas: Formulas, devices: int) -> Floats:
    """Each sender's place in ordering (18). The base station follows the helpful devices."""
    senders = list(formulas.ordering)
    senders.insert(len(formulas.helpful), BASE_STATION)
    ranks = np.zeros(devices + 1)
    ranks[senders] = np.arange(len(senders))
    return ranks


def _scaled(lp: BottomLP, factors: Floats) -> BottomLP:
    return replace(
        lp,
        relay_cost=lp.relay_cost * factors[:, :-1],
        broadcast_cost=lp.broadcast_cost * factors[:, BASE_STATION],
    )


def _shares(route: str, lp: BottomLP) -> Floats:
    module = importlib.import_module(f"jotrd.solvers.offloading.lp_search.on_{route}")
    return lp.checked(module.shares(lp))
