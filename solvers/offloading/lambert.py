"""The stationary point of equation (42), for the published algorithm and the baselines."""

import math

from scipy.special import lambertw


def stationary_duration_s(nat_s: float, a: float, b: float) -> float:
    """The x that minimises a x (2^(L/x) - 1) + b x; infinite if b = 0."""
    if b <= 0:
        return math.inf
    if b < 1e-5 * a:
        # Near its branch point SciPy's 1 + W loses its digits, so the series takes over.
        p = math.sqrt(2 * b) / math.sqrt(a)
        return nat_s / (p - p**2 / 3 + 11 * p**3 / 72 - 43 * p**4 / 540)
    return nat_s / (1 + float(lambertw((b / a - 1) / math.e).real))
