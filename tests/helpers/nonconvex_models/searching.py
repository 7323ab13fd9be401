"""A global search of a few dimensions that uses no gradient, for the references."""

import numpy as np
from scipy.ndimage import maximum_filter
from scipy.optimize import minimize


def box_maximum(function, dimensions):
    """The largest value on the unit box: a grid, and then Nelder-Mead from its best peaks.

    `function` takes a row for each point. The grid is densest near 0 and near 1.
    """

    def at(angles):
        return function(np.sin(np.pi / 2 * np.sin(angles) ** 2) ** 4)

    axis = np.linspace(0, np.pi / 2, round(40_000 ** (1 / dimensions)))
    grid = np.stack(np.meshgrid(*[axis] * dimensions, indexing="ij"), axis=-1)
    values = at(grid.reshape(-1, dimensions)).reshape(grid.shape[:-1])
    is_peak, best = values == maximum_filter(values, 3), values.max()
    size = abs(best) or 1
    for start in grid[is_peak][np.argsort(-values[is_peak])[:5]]:
        simplex = start + axis[1] * np.tri(dimensions + 1, dimensions, -1)
        options = {"initial_simplex": simplex, "xatol": 1e-9, "fatol": 1e-11}
        found = minimize(
            lambda x: -at(x[None])[0] / size, start, method="Nelder-Mead", options=options
        )
        best = max(best, -found.fun * size)
    return best
