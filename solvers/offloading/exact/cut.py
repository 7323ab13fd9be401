"""A lower bound on the cost that is exact at one duration, when all beta_i q_i are equal.

docs/methods.md derives it.
"""

import math
from typing import NamedTuple

from ....basics.arrays import Floats
from ....basics.kernels import inlined
from .cells import HIGH, LOW, SNR, X, update_line
from .relays import BETA_Q, A, D, E, H, Q, Relays

# The cut is a difference, so this share of its terms (some 50 roundings) is taken off for safety.
CANCELLATION = 1e-14


class Tried(NamedTuple):
    """A duration's SNR, and the row of the relay that finishes the content there, or -1."""

    snr: float
    sender: int


class Cut(NamedTuple):
    """With the first `admitted` relays, cost(x) >= u(x) (M x - G) + K x - B."""

    M: float
    G: float
    K: float
    B: float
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
    M, G, K, B, admitted = cut
    columns, (snr, sender) = relays.columns, tried
    if 0 <= sender <= i:
        return Cut(M, G, K, B, admitted + 1)
    margin = without_relays(relays, tried).M - columns[i, A]
    circuit_margin = -columns[i, BETA_Q] if sender < 0 else 0.0
    # y_i is concave in u, so it stays below its tangent, b + r u.
    per_watt = 1 / (snr * columns[i, D] + columns[i, Q])
    r = (margin * columns[i, Q] - circuit_margin * columns[i, D]) * per_watt * per_watt
    b = (margin * snr + circuit_margin) * per_watt - r * snr
    h, budget_j = columns[i, H], columns[i, E]
    return Cut(M + r * h, G + r * budget_j, K + b * h, B + b * budget_j, admitted + 1)


@inlined
def _tangent(cut: Cut, nat_s: float, x: float, snr: float, high_s: float) -> tuple[float, float]:
    """The cut's value at x, less what rounding could add up to `high_s`, and its slope."""
    snr_factor = cut.M * x - cut.G
    value = snr * snr_factor + cut.K * x - cut.B
    terms = snr * (cut.M * high_s + cut.G) + abs(cut.K) * high_s + abs(cut.B)
    slope = cut.M * snr + cut.K - (snr + 1) * (nat_s / x) * (snr_factor / x)
    return value - CANCELLATION * terms, slope


@inlined
def apply(cut: Cut, nat_s: float, cell: Floats, sender: int) -> None:
    """Raise the cell's lines up to the cut, which is concave up to some x and convex beyond."""
    low_s, high_s = cell[LOW + X], cell[HIGH + X]
    low_value, low_slope = _tangent(cut, nat_s, low_s, cell[LOW + SNR], high_s)
    high_value, high_slope = _tangent(cut, nat_s, high_s, cell[HIGH + SNR], high_s)
    is_convex = cut.M * low_s >= cut.G * (1 + 2 * low_s / nat_s)
    if low_s < high_s and not is_convex:
        low_slope = high_slope = max((high_value - low_value) / (high_s - low_s), high_slope)
        low_value = high_value - high_slope * (high_s - low_s)
    if abs(low_slope) + abs(high_slope) < math.inf:
        update_line(cell, LOW, low_value, low_slope, sender)
        update_line(cell, HIGH, high_value, high_slope, sender)
