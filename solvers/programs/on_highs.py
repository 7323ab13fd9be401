"""A linear or mixed-integer linear program on HiGHS."""

import contextlib
import functools
import logging
import math
import signal
import threading
import time
from collections.abc import Iterator, Mapping
from typing import Any

import highspy
import numpy as np

from ...formulations.programs.program import Candidate, Program

_OPTIONS = {
    "output_flag": False,
    "primal_feasibility_tolerance": 1e-10,  # These three are the least that HiGHS accepts.
    "dual_feasibility_tolerance": 1e-10,
    "mip_feasibility_tolerance": 1e-10,
    "mip_rel_gap": 1e-9,
    "mip_abs_gap": 0.0,
    "mip_heuristic_run_feasibility_jump": False,  # It takes longer than small programs do.
    "small_matrix_value": 1e-12,
    "dual_simplex_cost_perturbation_multiplier": 0.0,  # With it, HiGHS can end in "unknown".
    "presolve": "off",
}
_STATUSES: dict[str, Any] = {
    "kOptimal": "solved",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "unbounded",
    "kTimeLimit": "time_limit",
}
_QUICK_ENTRIES = 10_000  # An LP with fewer entries ends before anyone could press Ctrl-C.


def loaded(program: Program, highs: highspy.Highs) -> highspy.Highs:
    """`highs`, holding the program in place of any other, with its rows as -A v <= offset."""
    p, order = program, np.argsort(program.row, kind="stable")
    starts = np.cumsum(p.row_lengths) - p.row_lengths
    highs.passModel(
        len(p.cost),
        len(starts),
        len(p.value),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        p.constant,
        *(p.cost, p.lower, p.upper, np.where(p.is_equality, p.offset, -np.inf), p.offset),
        *(starts.astype(np.int32), p.column[order].astype(np.int32), -p.value[order]),
        p.is_integer.astype(np.int32),
    )
    return highs


def set_options(highs: highspy.Highs, options: Mapping[str, Any]) -> None:
    """Set each option, with a warning if HiGHS refuses one. HiGHS itself raises no error."""
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            _warn_of_refusal(highs.version(), name)


@functools.cache  # A search sets its options hundreds of times.
def _warn_of_refusal(version: str, name: str) -> None:
    logging.getLogger("jotrd").warning(
        "HiGHS %s refused its option %s, so it may be slower or less accurate than usual. Try "
        "another version of highspy.",
        version,
        name,
    )


@functools.lru_cache(maxsize=16)
def _solver_of(thread: int) -> highspy.Highs:
    """Each thread keeps its solver, because making one takes longer than a small solve."""
    highs = highspy.Highs()
    set_options(highs, _OPTIONS)
    return highs


def candidate(program: Program, deadline: float) -> Candidate:
    """What HiGHS returns by the deadline. At the time limit, `values` may be empty."""
    highs, has_integers = _solver_of(threading.get_ident()), program.is_integer.any()
    highs.clearModel()  # If HiGHS refused the new program, it would solve the old one again.
    loaded(program, highs)
    # The limit of an LP also counts this object's earlier solves. That of a MIP does not.
    earlier_s = 0 if has_integers else highs.getRunTime()
    set_options(highs, {"time_limit": earlier_s + max(deadline - time.monotonic(), 0)})
    if has_integers or len(program.value) > _QUICK_ENTRIES:
        with _interruptible(highs.cbMipInterrupt if has_integers else highs.cbSimplexInterrupt):
            highs.run()
    else:
        highs.run()

    status, solution = _STATUSES.get(highs.getModelStatus().name, "failed"), highs.getSolution()
    bound = highs.getInfo().mip_dual_bound if has_integers else -math.inf
    if status == "solved" or (status == "time_limit" and has_integers and solution.value_valid):
        return Candidate(
            status, np.array(solution.col_value), -np.array(solution.row_dual), bound=bound
        )
    if status == "unbounded" and not has_integers:
        _, has_ray, ray = highs.getPrimalRay()
        return Candidate(status, np.array(ray if has_ray else []))
    return Candidate(status)


@contextlib.contextmanager
def _interruptible(callbacks: Any) -> Iterator[None]:
    """Let Ctrl-C stop HiGHS in good order, and only then pass the signal on to Python."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    received: list[int] = []

    def poll(event: Any) -> None:
        event.interrupt(bool(received))

    signal.signal(signal.SIGINT, lambda number, _: received.append(number))
    callbacks.subscribe(poll)
    try:
        yield
    finally:
        callbacks.unsubscribe(poll)
        signal.signal(signal.SIGINT, handler)
        if received:
            signal.raise_signal(signal.SIGINT)
