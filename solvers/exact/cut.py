"""A lower bound on the cost that is exact at one duration, when all beta_i q_i are equal.

docs/model.md derives it.
"""

import math
from typing import NamedTuple

from ...basics.kernels import inlined
from ...scenarios.parameters import Floats
from .cells import HIGH, LOW, SNR, X, offer
from .relays import BETA_Q, A, D, E, H, Q, Relays

CANCELLATION = 1e-14  # The cut is a difference; this share of its terms is not trusted.


class Tried(NamedTuple):
    """A duration's SNR, and the row of the relay that finishes the content there, or -1."""

    snr: float
    sender: int


class Cut(NamedTuple):
    """With `admitted` relays, cost >= u(x) (price x - relief) + slope x - saving."""

    price: float
    relief: float
    slope: float
    saving: float
    admitted: int


@inlined
def without_relays(relays: Relays, tried: Tried) -> Cut:
    """The cut before any relay is admitted: the marginal sender carries everything."""
    (_, broadcast_unit_cost, cost_per_s, _), columns, _, _ = relays
    if tried.sender < 0:
        return Cut(broadcast_unit_cost, 0.0, cost_per_s, 0.0, 0)
    return Cut(columns[tried.sender, A], 0.0, cost_per_s + columns[tried.sender, BETA_Q], 0.0, 0)


@inlined
def with_relay(cut: Cut, relays: Relays, tried: Tried, i: int) -> Cut:
    """Admit one more. If it is cheaper than the marginal sender, it saves y_i (E_i - h_i x)."""
    price, relief, slope, saving, admitted = cut
    columns, (snr, sender) = relays.columns, tried
    if 0 <= sender <= i:
        return Cut(price, relief, slope, saving, admitted + 1)
    margin = without_relays(relays, tried).price - columns[i, A]
    circuit_margin = -columns[i, BETA_Q] if sender < 0 else 0.0
    # y_i is concave in u, so it stays below its tangent, base + rate u.
    per_watt = 1 / (snr * columns[i, D] + columns[i, Q])
    rate = (margin * columns[i, Q] - circuit_margin * columns[i, D]) * per_watt * per_watt
    base = (margin * snr + circuit_margin) * per_watt - rate * snr
    price, relief = price + rate * columns[i, H], relief + rate * columns[i, E]
    slope, saving = slope + base * columns[i, H], saving + base * columns[i, E]
    return Cut(price, relief, slope, saving, admitted + 1)


@inlined
def _tangent(cut: Cut, nat_s: float, x: float, snr: float, high_s: float) -> tuple[float, float]:
    """The cut's value at x, less what rounding could add up to `high_s`, and its slope."""
    net_price = cut.price * x - cut.relief
    value = snr * net_price + cut.slope * x - cut.saving
    terms = snr * (cut.price * high_s + cut.relief) + abs(cut.slope) * high_s + abs(cut.saving)
    slope = cut.price * snr + cut.slope - (snr + 1) * (nat_s / x) * (net_price / x)
    return value - CANCELLATION * terms, slope


@inlined
def apply(cut: Cut, nat_s: float, cell: Floats, sender: int) -> None:
    """Offer the cell lines below the cut, which is concave up to some x and convex beyond."""
    low_s, high_s = cell[LOW + X], cell[HIGH + X]
    low_value, low_slope = _tangent(cut, nat_s, low_s, cell[LOW + SNR], high_s)
    high_value, high_slope = _tangent(cut, nat_s, high_s, cell[HIGH + SNR], high_s)
    is_convex = cut.price * low_s >= cut.relief * (1 + 2 * low_s / nat_s)
    if low_s < high_s and not is_convex:
        low_slope = high_slope = max((high_value - low_value) / (high_s - low_s), high_slope)
        low_value = high_value - high_slope * (high_s - low_s)
    if abs(low_slope) + abs(high_slope) < math.inf:
        offer(cell, LOW, low_value, low_slope, sender)
        offer(cell, HIGH, high_value, high_slope, sender)
