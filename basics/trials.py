"""An instance of a problem that solvers are tested on."""

from typing import Any, NamedTuple

MAX_TRIALS = 10_000_000  # At a few milliseconds for each solver, this is already days of work.


class Trial(NamedTuple):
    """A scenario, or the data of a user's problem, with a label that says where it came from."""

    label: str
    family: str
    scenario: Any
