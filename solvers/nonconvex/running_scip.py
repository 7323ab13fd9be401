"""Running SCIP so that a deadline and Ctrl-C stop it."""

import contextlib
import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...basics.errors import SolverError


@contextlib.contextmanager
def scip_errors() -> Iterator[None]:
    """A block in which any failure is SCIP's."""
    try:
        yield
    except Exception as error:  # PySCIPOpt raises nothing more specific.
        raise SolverError(f"SCIP failed: {error}") from error


def optimise(model: Any, deadline: float, gap: float) -> str:
    """Solve until the relative gap closes or the time is up, and return SCIP's status."""
    model.hideOutput()
    model.setParam("limits/gap", gap)
    model.setParam("limits/time", min(max(deadline - time.monotonic(), 0), 1e9))
    with _silenced_stderr():
        model.optimize()
    status: str = model.getStatus()
    if status == "userinterrupt":  # SCIP handles the signal itself while it runs.
        raise KeyboardInterrupt
    return status


@contextlib.contextmanager
def _silenced_stderr() -> Iterator[None]:
    """SCIP's LP solver writes thousands of warnings from C, and has no setting against that."""
    with contextlib.ExitStack() as restoring:
        with contextlib.suppress(OSError), Path(os.devnull).open("wb") as nowhere:
            saved = os.dup(2)
            restoring.callback(os.close, saved)
            restoring.callback(os.dup2, saved, 2)
            os.dup2(nowhere.fileno(), 2)
        yield
