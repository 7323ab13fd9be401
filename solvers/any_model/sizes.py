"""The usual sizes of a model's variables, by which a solver's noise is told from a value."""

import numpy as np

from ...basics.arrays import Floats
from ...formulations.programs.program import Program
from ...formulations.reading.formulation import Build
from ..programs.presolve import implied_bounds

# An implied bound is a variable's usual size, unless all its entries stay this far below it...
_LOOSE_BOUND = 1e3
# ...though entries this far below it are only noise around zero, and say nothing.
_NOISE = 1e-8


def usual_sizes(build: Build, program: Program, point: Floats) -> Floats:
    """For each of the program's columns, the size of its variable; 0 if the language added it."""
    reach, sizes = implied_bounds(program).reach, np.zeros(len(program.cost))
    for variable in build.model.variables:
        columns = variable.all_columns
        largest, bound = np.abs(point[columns]).max(initial=0), reach[columns]
        is_fitting = (bound <= _LOOSE_BOUND * largest) | (largest <= _NOISE * bound)
        sizes[columns] = np.where(is_fitting & (bound < np.inf), bound, largest)
    return sizes
