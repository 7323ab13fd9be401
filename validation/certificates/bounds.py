"""An independent check of a plan and its proof of optimality, in NumPy alone.

It imports nothing from the solvers or the judge: to trust a certificate, read this file and the
derivation in docs/model.md.
"""

import numpy as np

from ...scenarios.parameters import Floats
from ...scenarios.scenario import Scenario


def cost_and_violation(s: Scenario, x: float, z: Floats) -> tuple[float, float]:
    """A plan's cost, and its largest relative excess over a constraint, by equations (1)-(11)."""
    with np.errstate(all="ignore"):
        received_w = np.expm1(np.log(2) * s.content_bits / s.bandwidth_hz / x) * s.noise_w
        power_w, sent_s = np.where(z > 0, received_w / s.worst_d2d_gain, 0), np.maximum(z, 0)
        energy_j = (power_w + s.circuit_power_w) * sent_s + s.receive_power_w * x
        rounding_s = 2 * (np.count_nonzero(z) + 2) * np.finfo(float).eps * x
        broadcast_s = x - sent_s.sum() if x - sent_s.sum() > rounding_s else 0
        bs_j = (received_w / s.bs_gain) @ sent_s + received_w / s.bs_gain.min() * broadcast_s
        bs_j += s.bs_circuit_power_w * x
        counted_w = power_w + s.limit_includes_circuit_power * s.circuit_power_w
        counted_w = np.where(z > 1e-12 * x, counted_w, 0)  # A shorter time is rounding.
        used = np.concatenate([[x, sent_s.sum()], x - z, counted_w, energy_j])
        limit = np.concatenate([[s.deadline_s, x], x + 0 * z, s.max_power_w, s.energy_budget_j])
        excess = np.where(used <= limit, 0, used / limit - 1)
        return float(s.bs_weight * bs_j + s.weight @ energy_j + s.link_weight * x), excess.max()


def longest_duration_s(s: Scenario) -> float:
    """X_up, equation (16)."""
    listens = s.receive_power_w > 0
    with np.errstate(over="ignore"):
        return float(
            np.min(s.energy_budget_j[listens] / s.receive_power_w[listens], initial=s.deadline_s)
        )


def first_uncovered_s(s: Scenario, low: Floats, high: Floats) -> float | None:
    """Where the intervals, in order, first fail to tile (0, X_up]; None if they do.

    They are open at the top, so the last must be the single point X_up.
    """
    reached = np.append(0.0, high)
    broken = np.append((low != reached[:-1]) | ~(low <= high), False)
    at_the_end = np.isclose(reached, longest_duration_s(s), rtol=1e-14, atol=0)
    broken[-1] = at_the_end[-2:].sum() < 2 or low[-1] != high[-1]
    return float(reached[broken.argmax()]) if broken.any() else None


def lower_bounds(s: Scenario, low: Floats, high: Floats, m: Floats, mu: Floats) -> Floats:
    """For each interval [low, high), a cost that no plan in it can beat. Any m and mu are safe."""
    tau, beta = np.log(2) * s.content_bits / s.bandwidth_hz, s.weight
    q, h = s.circuit_power_w, s.receive_power_w
    C = s.bs_weight * s.bs_circuit_power_w + beta @ h + s.link_weight
    low, high, m, mu = (column[:, None] + 0.0 for column in (low, high, m, mu))  # No -0.0.
    with np.errstate(all="ignore"):
        a, d = s.bs_weight * (s.noise_w / s.bs_gain), s.noise_w / s.worst_d2d_gain
        A, A_0 = a + beta * d, a.max()
        Gamma = tau / np.log1p(
            np.maximum(s.max_power_w - s.limit_includes_circuit_power * q, 0) / d
        )
        eligible = Gamma <= high * np.where(low == high, 1 + 1.01e-13, 1 - 1e-14)

        u_low, u_high = np.expm1(tau / low), np.expm1(tau / high)
        m = np.clip(m, np.fmin.reduce(A, initial=A_0), A_0)
        mu = np.clip(mu, 0, np.nan_to_num((A_0 - m) * u_high))
        y_low, y_high = (
            np.where(eligible, np.maximum(m - A + (mu - beta * q) / u, 0) / (d + q / u), 0)
            for u in (u_low, u_high)
        )
        E = np.fmin(s.energy_budget_j, (u_low * d + q + h) * high)
        S_low = (y_low * (E - h * low)).sum(axis=1, keepdims=True)
        S_high = (y_high * (E - h * high)).sum(axis=1, keepdims=True)
        bend = np.tanh((tau / low - tau / high + 2 * np.log(high / low)) / 4)
        slack = np.abs(y_high - y_low) * (bend * (E - h * low) + h * (high - low) / 4)
        S_slope = np.where(high > low, (S_high - S_low) / (high - low), 0)

        # What is left is convex in x. Halving the doubles between the ends finds its minimum.
        left, right = low.view(np.int64), high.view(np.int64)
        for _ in range(64):
            middle = left + (right - left) // 2
            t = tau / middle.view(np.float64)
            rises = m * (np.expm1(t) - t * np.exp(t)) + C + mu - S_slope >= 0
            left, right = np.where(rises, left, middle), np.where(rises, middle, right)
        x = right.view(np.float64)
        outlay = (m * np.expm1(tau / x) + C + mu) * x
        saving = S_low + S_slope * (x - low) + slack.sum(axis=1, keepdims=True)
        bound = outlay * (1 - 1e-14) - saving - 1e-14 * (S_low + S_high)
    return np.where(np.isnan(bound), -np.inf, bound)[:, 0]
