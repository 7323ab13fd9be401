"""For tests that run GNU Octave. Those in one process share one Octave, as solvers do."""

import pytest

from jotrd.solvers.hosting.octave.session import octave_program

OCTAVE = octave_program()
needs_octave = pytest.mark.skipif(
    OCTAVE is None, reason="GNU Octave is not on the PATH; install it with `apt install octave`"
)
