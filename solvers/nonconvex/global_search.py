"""The best point of a program, and a bound on its cost: a local search, and then SCIP."""

import contextlib
import itertools
import math
import time
from typing import NamedTuple

import numpy as np
import pyscipopt

from ...basics.arrays import Floats, Ints
from ...basics.errors import SolverError
from ...formulations.reading.nonlinear.program import NonlinearProgram
from .descent import Descent
from .intervals import ranges, tightened, without_idle_rows
from .landscape import Candidate, Landscape
from .local_search import search
from .rewriting import without_fractions
from .running_scip import optimise, scip_errors
from .scip_model import ScipModel

CLOSED_GAP = 1e-5  # SCIP's tolerance leaves a few times 1e-6 between its bound and the optimum.
_SCIP_GAP = 1e-6
# SCIP may owe its result to its feasibility tolerance. It then runs again with the next one.
_TOLERANCES = (1e-6, 1e-8, 1e-9)
_SETTINGS = {
    "limits/absgap": _SCIP_GAP / 100,  # This ends the proof of a cost of zero.
    "nlp/disable": True,  # Our descent does the work of Ipopt, in less time.
    "constraints/nonlinear/tightenlpfeastol": False,  # It would slow each node.
    # With this handler SCIP may find nothing to branch on in a difference of logarithms.
    "nlhdlr/concave/enabled": False,
    # These would fix a variable at a pole, find that infeasible, and call the best point optimal.
    "misc/allowstrongdualreds": False,
    "constraints/nonlinear/checkvarlocks": "d",
}
_LARGE_GAIN = 0.1  # After this share of the cost, SCIP starts again with units for the new point.
# SCIP stays 1e-9 away from a pole. A scaled bound or a condition number this large is near one.
_HUGE = 1e7
_EFFORT_WITHOUT_SCIP = 3
_SHARE_FOR_SEARCH, _SHARE_FOR_POLISH = 0.5, 0.03  # Of the time that is left.


class Found(NamedTuple):
    """What a search ended with.

    Attributes:
        candidates: the best first. It is infeasible if they all are.
        bound: no cost is lower. It is -inf if nothing is proven, and inf if nothing is feasible.
        unbounded: the entries that have no finite bound, if that prevented a proof.
    """

    candidates: list[Candidate]
    bound: float = -math.inf
    is_timed_out: bool = False
    unbounded: Ints | None = None


class _ScipResult(NamedTuple):
    status: str
    bound: float = -math.inf
    point: Floats | None = None


def is_closed(cost: float, bound: float) -> bool:
    """Whether a bound confirms a cost."""
    return cost - bound <= CLOSED_GAP * abs(cost)


def prepared(program: NonlinearProgram) -> Descent:
    """The descent on a program, within the bounds that its rows imply."""
    return Descent(tightened(without_idle_rows(program)))


@np.errstate(all="ignore")
def minimise(program: NonlinearProgram, deadline: float, *, with_bound: bool = True) -> Found:
    """Search locally, and then let SCIP prove the best point optimal or find a better one."""
    if np.any(program.lower > program.upper):
        point = np.clip(0.0, program.lower, program.upper)
        return Found([Candidate(math.inf, math.inf, point)], math.inf)
    descent = prepared(program)
    if with_bound:
        candidates = search(descent, _after(_SHARE_FOR_SEARCH, deadline))
    else:
        candidates = search(descent, deadline, _EFFORT_WITHOUT_SCIP)
    found = _with_a_feasible_point(descent, candidates, deadline)
    if with_bound and found.candidates[0].is_feasible:
        return bounded(descent, found.candidates, deadline)
    return found


def _after(share: float, deadline: float) -> float:
    now = time.monotonic()
    return now + share * (deadline - now)


def _with_a_feasible_point(descent: Descent, candidates: list[Candidate], deadline: float) -> Found:
    """If no candidate is feasible, SCIP looks for a point that is, or proves that none is."""
    # The least broken point may lie so far out that its units hide the constants, such as noise.
    smallest = Candidate(
        math.inf, math.inf, descent.landscape.program.nearest(0 * candidates[0].point)
    )
    for tolerance, centre in itertools.product(_TOLERANCES, (candidates[0], smallest)):
        if candidates[0].is_feasible:
            break
        result = _run_scip(descent, descent.smooth.program, centre, tolerance, deadline)
        if result.status == "infeasible":
            return Found(candidates, math.inf)
        candidates = _with_polished(result.point, descent, candidates, deadline)
        if result.status == "timelimit":
            return Found(candidates, is_timed_out=True)
    return Found(candidates, is_timed_out=time.monotonic() > deadline)


@np.errstate(all="ignore")
def bounded(descent: Descent, candidates: list[Candidate], deadline: float) -> Found:
    """SCIP's spatial branch and bound, from the best of some candidates, which is feasible."""
    bounds, status, tolerances = [-math.inf], "", list(_TOLERANCES)
    while tolerances:
        best = candidates[0]
        # No point that is clearly worse than the best matters, and that bounds many variables.
        program = tightened(descent.smooth.program, best.cost + 100 * CLOSED_GAP * abs(best.cost))
        bounds.append(float(ranges(program)[program.cost, 0]))
        if is_closed(best.cost, _best_bound(bounds, best.cost)):
            break
        is_unbounded = program.is_used & np.isinf(program.upper - program.lower)
        if len(unbounded := np.flatnonzero(is_unbounded[: len(best.point)])):
            return Found(candidates, unbounded=unbounded)
        status, bound, point = _run_scip(descent, program, best, tolerances[0], deadline)
        bounds.append(bound)
        candidates = _with_polished(point, descent, candidates, deadline)
        cost = candidates[0].cost
        if status == "timelimit" or cost == 0 or is_closed(cost, _best_bound(bounds, cost)):
            break
        if best.cost - cost <= _LARGE_GAIN * abs(cost):
            tolerances.pop(0)
    return Found(candidates, _best_bound(bounds, candidates[0].cost), status == "timelimit")


def _best_bound(bounds: list[float], cost: float) -> float:
    """The highest bound. One that a feasible point's cost contradicts is false, and dropped."""
    return min(cost, max(each for each in bounds if each <= cost + CLOSED_GAP * abs(cost)))


def _with_polished(
    point: Floats | None, descent: Descent, candidates: list[Candidate], deadline: float
) -> list[Candidate]:
    """The candidates and SCIP's point, which is repaired first so that a descent cannot lose it."""
    if point is None or np.allclose(point, candidates[0].point, rtol=1e-12, atol=0):
        return candidates
    polished = descent.descend(descent.repaired(point).point, deadline)
    return sorted([*candidates, polished], key=Candidate.rank)


def _run_scip(
    descent: Descent, program: NonlinearProgram, best: Candidate, tolerance: float, deadline: float
) -> _ScipResult:
    """Prove a feasible `best` optimal, or else stop at the first feasible point."""
    if time.monotonic() > deadline:
        return _ScipResult("timelimit")
    with contextlib.suppress(SolverError), scip_errors():
        highest = best.cost + _SCIP_GAP * abs(best.cost) if best.is_feasible else math.inf
        landscape = Landscape(without_fractions(program, highest))
        scaled = ScipModel(landscape, descent.lifted(best.point))
        model = scaled.model
        model.setParams({**_SETTINGS, "numerics/feastol": tolerance})
        if best.is_feasible:
            model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
            model.setParam("limits/primal", best.cost / scaled.cost_unit - 2 * _LARGE_GAIN)
        else:
            model.setParam("limits/solutions", 1)
        # If SCIP rejects a feasible point, it has misread the program, and its bound is worthless.
        is_trusted = best.is_feasible and scaled.start_from_centre()
        status = optimise(model, _after(1 - _SHARE_FOR_POLISH, deadline), _SCIP_GAP)
        bound, point = model.getDualbound(), scaled.best_point()
        is_trusted &= abs(bound) < _HUGE and descent.landscape.condition(best.point) < _HUGE
        return _ScipResult(
            status,
            bound * scaled.cost_unit if is_trusted else -math.inf,
            None if point is None else point[: len(best.point)],
        )
    return _ScipResult("failed")
