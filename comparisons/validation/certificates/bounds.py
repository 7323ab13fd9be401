"""An independent check of a plan and of its proof of optimality, in NumPy alone.

It imports nothing from the solvers or evaluation. To trust a certificate, read this file beside
"The lower bound" in docs/methods.md, whose symbols it uses. Arrays have a row for each interval of
the duration x, and a column for each device.
"""

from typing import NamedTuple

import numpy as np

from ....basics.arrays import Flags, Floats
from ....formulations.offloading.scenarios.scenario import Scenario

_ROUNDING = 1e-14  # Relative; about 50 roundings of a double.
# The solvers take a threshold within 1e-13 above X_up to be X_up, so the proof must cover it.
_THRESHOLD_ROUNDING = 1e-13 + 1e-15
_NEGLIGIBLE_SHARE = 1e-12  # Of x. So short a relay time is not held to the power limit.


@np.errstate(all="ignore")
def cost_and_violation(s: Scenario, x: float, z: Floats) -> tuple[float, float]:
    """A plan's cost, and its largest relative excess over a constraint, by equations (1)-(11)."""
    # Shannon's formula: to send L bits in time x, the received power is n (2^(L / (W x)) - 1).
    received_w = np.expm1(np.log(2) * s.content_bits / s.bandwidth_hz / x) * s.noise_w
    relay_s = np.maximum(z, 0)
    relay_w = np.where(z > 0, received_w / s.worst_d2d_gain, 0)
    device_j = (relay_w + s.circuit_power_w) * relay_s + s.receive_power_w * x

    broadcast_s = x - relay_s.sum()
    if broadcast_s <= 2 * (np.count_nonzero(z) + 2) * np.finfo(float).eps * x:
        broadcast_s = 0  # It is only the rounding error of the sum.
    unicast_j = (received_w / s.bs_gain) @ relay_s
    broadcast_j = received_w / s.bs_gain.min() * broadcast_s
    bs_j = unicast_j + broadcast_j + s.bs_circuit_power_w * x
    cost = s.bs_weight * bs_j + s.weight @ device_j + s.link_weight * x

    limited_w = relay_w + s.circuit_power_w if s.limit_includes_circuit_power else relay_w
    excesses = [
        _excess(x, s.deadline_s),  # (8)
        _excess(relay_s.sum(), x),  # (9)
        _excess(x - z, x),  # (10): z_i >= 0
        _excess(np.where(z > _NEGLIGIBLE_SHARE * x, limited_w, 0), s.max_power_w),  # (10)
        _excess(device_j, s.energy_budget_j),  # (11)
    ]
    return float(cost), float(np.max(excesses))


def _excess(used: Floats | float, limit: Floats | float) -> float:
    """The largest used / limit - 1, or 0 if everything is within its limit."""
    return float(np.where(used <= limit, 0, np.divide(used, limit) - 1).max())


@np.errstate(over="ignore")
def longest_duration_s(s: Scenario) -> float:
    """X_up = min(T_max, min_i E_i / h_i), equation (16)."""
    listens = s.receive_power_w > 0
    listening_s = s.energy_budget_j[listens] / s.receive_power_w[listens]
    return float(np.min(listening_s, initial=s.deadline_s))


def first_uncovered_s(s: Scenario, low: Floats, high: Floats) -> float | None:
    """Where the intervals, in order, first fail to cover (0, X_up]; None if they do cover it.

    Each excludes its upper end, so the last must be the single point X_up.
    """
    reached = 0.0
    for low_s, high_s in zip(low.tolist(), high.tolist(), strict=True):
        if low_s != reached or high_s < low_s:
            return reached
        reached = high_s
    longest_s = longest_duration_s(s)
    ends_at_x_up = abs(reached - longest_s) <= _ROUNDING * longest_s
    return None if ends_at_x_up and low[-1] == high[-1] else reached


class _Symbols(NamedTuple):
    """A scenario in the notation of docs/model.md."""

    tau: float
    C: float
    A_0: float
    A: Floats
    d: Floats
    Gamma: Floats
    beta: Floats
    q: Floats
    h: Floats
    E: Floats

    def u(self, x: Floats) -> Floats:
        """The SNR that the content needs: u(x) = exp(tau / x) - 1."""
        return np.asarray(np.expm1(self.tau / x))


def _symbols(s: Scenario) -> _Symbols:
    tau = np.log(2) * s.content_bits / s.bandwidth_hz
    beta, q, h = s.weight, s.circuit_power_w, s.receive_power_w
    C = s.bs_weight * s.bs_circuit_power_w + float(beta @ h) + s.link_weight
    unicast = s.bs_weight * (s.noise_w / s.bs_gain)  # alpha n / g_Bi
    d = s.noise_w / s.worst_d2d_gain
    P = s.max_power_w - q if s.limit_includes_circuit_power else s.max_power_w
    Gamma = tau / np.log1p(np.where(P > 0, P / d, 0))  # It solves u(Gamma_i) d_i = P_i.
    A_0, A = unicast.max(), unicast + beta * d
    return _Symbols(tau, C, A_0, A, d, Gamma, beta, q, h, s.energy_budget_j)


@np.errstate(all="ignore")
def lower_bounds(s: Scenario, low: Floats, high: Floats, m: Floats, mu: Floats) -> Floats:
    """For each interval [low, high), a cost that no plan in it can beat. Any m and mu are safe.

    By weak LP duality, cost(x) >= m phi(x) + (C + mu) x - S(x). With the saving S replaced by a
    line above it, the right side is convex in x, and its minimum is the bound.
    """
    p = _symbols(s)
    low, high, m, mu = (column[:, None] + 0.0 for column in (low, high, m, mu))  # No -0.0.
    m, mu = _dual_feasible(p, high, m, mu)
    S_low, S_high, chord_error = _saving(p, low, high, m, mu)
    S_slope = np.where(high > low, (S_high - S_low) / (high - low), 0)

    x = _minimiser(p, low, high, m, slope=p.C + mu - S_slope)
    gross_cost = (m * p.u(x) + p.C + mu) * x
    saving = S_low + S_slope * (x - low) + chord_error
    # The bound is a difference, so rounding is allowed for in both its terms.
    bound = gross_cost * (1 - _ROUNDING) - saving - _ROUNDING * (S_low + S_high)
    return np.where(np.isnan(bound), -np.inf, bound)[:, 0]


def _dual_feasible(p: _Symbols, high: Floats, m: Floats, mu: Floats) -> tuple[Floats, Floats]:
    """The multipliers, moved if need be so that m > 0, mu >= 0 and m + mu / u(high) <= A_0."""
    m = np.clip(m, np.fmin.reduce(p.A, initial=p.A_0), p.A_0)
    mu = np.clip(mu, 0, np.nan_to_num((p.A_0 - m) * p.u(high)))
    return m, mu


def _eligible(p: _Symbols, low: Floats, high: Floats) -> Flags:
    """Who may relay somewhere in the interval: Gamma_i < high, or <= if it is a single point."""
    return p.Gamma <= high * np.where(low == high, 1 + _THRESHOLD_ROUNDING, 1 - _ROUNDING)


def _budget_dual(p: _Symbols, x: Floats, m: Floats, mu: Floats) -> Floats:
    """The multiplier of (11): y_i = max(m - A_i + (mu - beta_i q_i) / u, 0) / (d_i + q_i / u)."""
    u = p.u(x)
    return np.asarray(np.maximum(m - p.A + (mu - p.beta * p.q) / u, 0) / (p.d + p.q / u))


def _saving(
    p: _Symbols, low: Floats, high: Floats, m: Floats, mu: Floats
) -> tuple[Floats, Floats, Floats]:
    """S(x) = sum y_i(x) (E_i - h_i x) at both ends, and how far S can rise above its chord.

    That is sum |y_i(high) - y_i(low)| (b (E_i - h_i low) + h_i (high - low) / 4), where
    b = tanh(ln R / 4) and R = exp(tau / low - tau / high) (high / low)^2.
    """
    eligible = _eligible(p, low, high)
    y_low = np.where(eligible, _budget_dual(p, low, m, mu), 0)
    y_high = np.where(eligible, _budget_dual(p, high, m, mu), 0)
    E = np.fmin(p.E, (p.u(low) * p.d + p.q + p.h) * high)  # No device could spend more than this.
    S_low = _sum_over_devices(y_low * (E - p.h * low))
    S_high = _sum_over_devices(y_high * (E - p.h * high))

    b = np.tanh((p.tau / low - p.tau / high + 2 * np.log(high / low)) / 4)
    chord_error = np.abs(y_high - y_low) * (b * (E - p.h * low) + p.h * (high - low) / 4)
    return S_low, S_high, _sum_over_devices(chord_error)


def _sum_over_devices(values: Floats) -> Floats:
    return np.asarray(values.sum(axis=1, keepdims=True))


def _minimiser(p: _Symbols, low: Floats, high: Floats, m: Floats, slope: Floats) -> Floats:
    """The x in [low, high] that minimises m phi(x) + slope x, by bisection on the derivative.

    With t = tau / x, phi'(x) = e^t - 1 - t e^t. Positive doubles are in the same order as their
    bits, so 64 halvings of the bits leave two neighbouring doubles, at any scale.
    """
    left, right = low.view(np.int64), high.view(np.int64)
    for _ in range(64):
        middle = left + (right - left) // 2
        t = p.tau / middle.view(np.float64)
        rises = m * (np.expm1(t) - t * np.exp(t)) + slope >= 0
        left, right = np.where(rises, left, middle), np.where(rises, middle, right)
    return right.view(np.float64)
