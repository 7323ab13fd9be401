"""Proposition 1: the cheapest eligible relays go first, each for as long as it can."""

import numpy as np

from ...basics.arrays import Floats
from ...formulations.offloading.bottom_lp.bottom import BottomLP


def shares(lp: BottomLP) -> Floats:
    """Equations (19)-(20). With q_i the order depends on the duration, so each block is sorted."""
    order = np.argsort(lp.relay_cost, axis=1, kind="stable")
    is_helpful = lp.relay_cost < lp.broadcast_cost[:, None]
    limit = np.take_along_axis(lp.share_limit * is_helpful, order, axis=1)
    taken_before = np.zeros_like(limit)
    np.cumsum(limit[:, :-1], axis=1, out=taken_before[:, 1:])
    result = np.empty_like(limit)
    np.put_along_axis(result, order, np.clip(1 - taken_before, 0, limit), axis=1)
    return result
