"""The one-dimensional searches on which the references in NumPy rest."""

import numpy as np


def bisect(is_low, low, high):
    """The point at which `is_low` turns from true to false. Arrays hold one search an entry."""
    for _ in range(100):
        middle = (low + high) / 2
        below = is_low(middle)
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return low


def bisect_in_logs(is_low, low=1e-100, high=1e100):
    """The same for a positive number of unknown size, such as a multiplier."""
    return np.exp(bisect(lambda log: is_low(np.exp(log)), np.log(low), np.log(high)))


def unimodal_minimum(function, low, high, steps=70):
    """The least value, by golden-section search. Arrays hold one search an entry."""
    share = (3 - np.sqrt(5)) / 2
    best = low + share * (high - low)
    least = function(best)
    for _ in range(steps):
        trial = best + share * np.where(high - best > best - low, high - best, low - best)
        value = function(trial)
        is_better = value < least
        best, worse = np.where(is_better, trial, best), np.where(is_better, best, trial)
        least = np.minimum(value, least)
        low, high = np.where(worse < best, worse, low), np.where(worse > best, worse, high)
    return least


def dense_minimum(costs, low, high):
    """A dense grid, then ever finer ones round each of its best local minima."""
    if low > high:
        return np.inf
    x = np.geomspace(low, high, 20_000)
    cost, best = costs(x), np.inf
    padded = np.pad(cost, 1, constant_values=np.inf)
    minima = np.flatnonzero((cost <= padded[:-2]) & (cost <= padded[2:]) & (cost < np.inf))
    for k in minima[cost[minima].argsort()][:12]:
        near = x
        for _ in range(8):
            near = np.linspace(near[max(k - 1, 0)], near[min(k + 1, len(near) - 1)], 41)
            k = costs(near).argmin()
        best = min(best, costs(near).min())
    return best
