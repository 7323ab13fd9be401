"""Branch and bound for a program with integer variables.

With cones, a node's bound comes from its checked continuous relaxation. Without them HiGHS solves
the whole node, so the root is usually the only one. But HiGHS accepts a variable that is 1e-10
from a whole number, which a big M can turn into a real violation. So every incumbent is solved
again with its integers fixed, and a node whose bound that does not reach is split like any other.
"""

import contextlib
import heapq
import itertools
import math
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Flags, Floats
from ...basics.errors import SolverError, TimeLimitError
from ...formulations.programs.program import Optimum, Program
from . import on_highs
from .continuous import solve_continuous, solve_if_possible
from .feasibility import elastic_weights, least_violation, solve_or_refute
from .presolve import implied_bounds, with_cutoff, with_tight_coefficients
from .rescaling import GAP
from .scaling import Scaled, first_units

INTEGER_GAP = 1e-7  # A tenth of the default tolerance.
MAX_CONIC_NODES = 100_000  # About a quarter of an hour on a small program.
MAX_LINEAR_NODES = 500  # Each is a whole solve by HiGHS, and only numerical trouble needs two.
_FRACTIONAL = 1e-6  # An interior-point method leaves a whole number closer than this.
_ROUNDING_PERIOD = 10  # Rounding seldom improves the incumbent, so only some nodes try it.
_HIGHS_RESIDUAL = 2e-10  # Twice its feasibility tolerance, and a fifth of an answer's.
_MAX_LOOSENESS = 1e3  # An implied bound further above a variable's fitted size is a big M.
_MODEST_RANGE = 1e3


class _Relaxation(NamedTuple):
    """A node's lower bound, and the values that reach it if the solver gave any."""

    bound: float
    values: Floats | None = None
    objective_unit: float = 0.0


def continuous_relaxation(program: Program) -> Program:
    """The program without integrality, after its big Ms are tightened.

    No implied bound is rounded, so its optimum changes smoothly with the program's numbers.
    """
    p, none = program, np.zeros(len(program.cost), dtype=bool)
    bounds = implied_bounds(replace(p, is_integer=none))
    bounds = bounds._replace(
        lower=np.where(p.is_integer, p.lower, bounds.lower),
        upper=np.where(p.is_integer, p.upper, bounds.upper),
    )
    return replace(with_tight_coefficients(p, bounds), is_integer=none)


@np.errstate(all="ignore")
def solve_mixed_integer(program: Program, deadline: float, gap: float = GAP) -> Optimum | None:
    """The best integer solution with its lower bound, or None if the solver finds none."""
    return _Tree(program, deadline, max(gap, INTEGER_GAP)).search()


def _with_modest_integers(program: Program) -> Program:
    """The program with each very wide range of an integer cut down, for choosing units.

    An integer's unit is always 1. If a loose bound of 1e9 on it set the units of other variables,
    its own coefficients would fall below HiGHS's tolerances.
    """
    p, nearest = program, np.clip(0, program.lower, program.upper)
    lower, upper = (
        np.where(
            p.is_integer & np.isfinite(bound),
            bound.clip(nearest - _MODEST_RANGE, nearest + _MODEST_RANGE),
            bound,
        )
        for bound in (p.lower, p.upper)
    )
    return replace(p, lower=lower, upper=upper)


def _within_tolerance(program: Program) -> Optimum | None:
    """The optimum of an LP that fails to be feasible by no more than HiGHS's tolerance.

    HiGHS would go on offering such solutions, and they are well within what an answer may violate.
    """
    with contextlib.suppress(SolverError):
        weights = elastic_weights(program)
        _, nearest, relaxed = least_violation(solve_continuous, program, math.inf, weights)
        if nearest is not None and relaxed is not None:
            shift = np.abs(relaxed.offset - program.offset)
            if np.all(shift <= _HIGHS_RESIDUAL * program.row_magnitudes(nearest)):
                return solve_if_possible(relaxed)
    return None


class _Tree:
    """A best-first search. A node is its parent's bound, a tie-break and its variables' bounds."""

    def __init__(self, program: Program, deadline: float, gap: float) -> None:
        self._program, self._deadline, self._gap = program, deadline, gap
        self._is_conic = bool(len(program.cones))
        self._incumbent: Optimum | None = None
        self._tried: set[bytes] = set()
        self._order = itertools.count()
        self._open: list[tuple[float, int, Floats, Floats]] = []
        self._closed_bound = math.inf  # The least bound of the nodes that were given up or pruned.
        self._push(-math.inf, program.lower, program.upper)

    def search(self) -> Optimum | None:
        is_timed_out = False
        for count in range(MAX_CONIC_NODES if self._is_conic else MAX_LINEAR_NODES):
            if not self._open or self._can_prune(self._open[0][0]):
                break
            bound, _, lower, upper = heapq.heappop(self._open)
            try:
                self._explore(replace(self._program, lower=lower, upper=upper), bound, count)
            except TimeLimitError:
                self._push(bound, lower, upper)
            if is_timed_out := time.monotonic() >= self._deadline:
                break

        bound, best = min([self._closed_bound, *(node[0] for node in self._open)]), self._incumbent
        if best is None and bound < math.inf:
            if is_timed_out:
                raise TimeLimitError("the solver had no integer solution when its time ran out")
            raise SolverError("branch and bound found no integer solution that passed the check")
        if best is None:
            return None
        bound = min(bound, best.bound)
        error = max(best.error, best.relative(best.objective - bound))
        is_timed_out &= not self._can_prune(bound)
        return best._replace(error=error, bound=bound, is_timed_out=is_timed_out)

    def _push(self, bound: float, lower: Floats, upper: Floats) -> None:
        if np.all(lower <= upper):  # Among equal bounds, the search is depth-first.
            heapq.heappush(self._open, (bound, -next(self._order), lower, upper))

    def _can_prune(self, bound: float) -> bool:
        best = self._incumbent
        return best is not None and best.relative(best.objective - bound) <= self._gap

    def _explore(self, node: Program, parent_bound: float, count: int) -> None:
        before = self._incumbent
        limited = with_cutoff(node, before.objective) if before else node
        node = with_tight_coefficients(node, implied_bounds(limited))
        if np.any((node.lower > node.upper) & node.is_integer):
            return
        is_open = node.is_integer & (node.lower < node.upper)
        relaxed = self._by_clarabel(node) if self._is_conic else self._by_highs(node)
        bound, values = max(parent_bound, relaxed.bound), relaxed.values
        if values is not None and not self._can_prune(bound):
            is_whole = np.abs(values - values.round())[is_open].max(initial=0) < _FRACTIONAL
            if is_whole or count % _ROUNDING_PERIOD == 0:
                self._try(values.round().clip(node.lower, node.upper))

        best = self._incumbent
        is_new = best is not None and best is not before and best.objective != 0
        if best and is_new and relaxed.objective_unit > 10 * best.scale:
            # HiGHS's tolerances are absolute, and this objective is far below the unit that it had.
            # So its bound is not accurate enough, and the node is solved again in a better unit.
            self._push(parent_bound, node.lower, node.upper)
            return
        if bound == math.inf:
            return
        if self._can_prune(bound) or time.monotonic() >= self._deadline:
            self._closed_bound = min(self._closed_bound, bound)
        elif is_open.any():
            self._branch(node, is_open, values, bound)
        else:
            self._close_leaf(node, bound)

    def _by_clarabel(self, node: Program) -> _Relaxation:
        relaxed = replace(node, is_integer=np.zeros(len(node.cost), dtype=bool))
        try:
            found = solve_or_refute(solve_continuous, relaxed, self._deadline, self._gap / 10)
        except TimeLimitError:
            raise
        except SolverError:
            return _Relaxation(-math.inf)
        if isinstance(found, Optimum):
            return _Relaxation(found.bound, found.values)
        return _Relaxation(math.inf)

    def _by_highs(self, node: Program) -> _Relaxation:
        is_fixed = node.lower == node.upper
        origin = np.where(is_fixed, node.lower, 0)
        rest = node.substituted(origin, np.where(is_fixed, 0.0, 1.0))
        limited = with_cutoff(rest, self._incumbent.objective) if self._incumbent else rest
        by_bounds, *_, fitted = first_units(rest, implied_bounds(_with_modest_integers(limited)))
        units = by_bounds._replace(
            column=np.minimum(by_bounds.column, _MAX_LOOSENESS * fitted.column)
        )
        if self._incumbent and self._incumbent.objective:
            units = units._replace(objective=self._incumbent.scale)
        scaled = Scaled(rest, units)
        candidate, unit = on_highs.candidate(scaled.program, self._deadline), scaled.units.objective
        if candidate.status == "infeasible":
            return _Relaxation(math.inf)
        if candidate.status == "unbounded":  # If that is true, this raises UnboundedError.
            solve_or_refute(solve_continuous, continuous_relaxation(node), self._deadline)
        if not len(candidate.values):
            return _Relaxation(-math.inf)
        bound = (
            candidate.bound if rest.is_integer.any() else scaled.program.objective(candidate.values)
        )
        is_complete = candidate.status == "solved"
        return _Relaxation(
            bound * unit, origin + scaled.values(candidate.values), unit * is_complete
        )

    def _try(self, whole: Floats) -> None:
        """Fix the integers, and keep the solution if it is the best so far."""
        p = self._program
        if (key := (whole[p.is_integer] + 0.0).tobytes()) in self._tried:
            return
        self._tried.add(key)
        fixed = p.with_fixed(p.is_integer, whole)
        found = solve_if_possible(fixed)
        if found is None and not self._is_conic:
            found = _within_tolerance(fixed)
        self._offer(found)

    def _offer(self, found: Optimum | None) -> None:
        if found and (self._incumbent is None or found.objective < self._incumbent.objective):
            self._incumbent = found

    def _close_leaf(self, node: Program, bound: float) -> None:
        """With every integer fixed, a checked continuous solve replaces the solver's bound."""
        fixed = self._program.with_fixed(node.is_integer, node.lower)
        try:
            found = solve_or_refute(solve_continuous, fixed, math.inf)
        except SolverError:
            self._closed_bound = min(self._closed_bound, bound)
            return
        if isinstance(found, Optimum):
            self._offer(found)
            self._closed_bound = min(self._closed_bound, found.bound)

    def _branch(self, node: Program, is_open: Flags, values: Floats | None, bound: float) -> None:
        """Split on the most fractional variable.

        If that one is nearly whole, its nearest whole number becomes a third branch of its own, so
        that the solver cannot use its tolerance there again.
        """
        values = (np.zeros(len(is_open)) if values is None else values).clip(node.lower, node.upper)
        distance = np.abs(values - values.round())
        j = int(np.where(is_open, distance, -1).argmax())
        nearest, below = values[j].round(), math.floor(values[j])
        ranges = [(node.lower[j], below), (below + 1, node.upper[j])]
        if distance[j] < _FRACTIONAL:
            ranges = [
                (node.lower[j], nearest - 1),
                (nearest + 1, node.upper[j]),
                (nearest, nearest),
            ]
        for low, high in ranges:
            lower = np.where(node.is_integer, node.lower, self._program.lower)
            upper = np.where(node.is_integer, node.upper, self._program.upper)
            lower[j], upper[j] = low, high
            self._push(bound, lower, upper)
