"""From a disagreement to the simplest scenario that still shows it."""

import math
from typing import NamedTuple

import numpy as np

from ...basics.errors import InputError, SolverError
from ...formulations.plans.judge import judge_proposal
from ...formulations.plans.plan import Plan
from ...scenarios.random.families import Trial
from ...scenarios.scenario import Scenario
from ...solvers.registry import find
from ...solvers.solver import Solver
from ...solvers.spreading import Outcome, outcomes_of
from ..comparison import Comparison, Result
from ..panel import Panel
from .shrinking import shrink

_NEARBY = np.array([1, 1.03, 0.97, 1.2, 0.8])


class Finding(NamedTuple):
    """One solver's result on one trial. The reference is kept where the solver's plan is."""

    trial: Trial
    result: Result
    reference: Plan | None = None


class Counterexample(NamedTuple):
    """A scenario, a solver's result on it, and the label of the one that it was shrunk from."""

    scenario: Scenario
    result: Result
    origin: str


def shrunk(panel: Panel, solver: Solver, finding: Finding) -> Counterexample:
    """The simplest scenario found on which the solver fails in the same way, and plainly."""
    (label, _, start), found, witness = finding
    if found.outcome == "timeout":  # Each try would take the whole time limit.
        return Counterexample(start, found, label)
    plain_gap = min(found.gap or 0, 1e-3) / 2 if found.outcome == "suboptimal" else -math.inf
    own_options = panel.tasks[panel.solvers.index(solver)].options
    rivals = rivals_of(panel, solver, finding)
    pair = Panel([solver, *rivals], panel.tolerance, panel.model, own_options)
    failing: list[tuple[Scenario, Result]] = []

    def shows(scenario: Scenario, comparison: Comparison) -> bool:
        nonlocal witness
        result = comparison[0]
        fails = result.outcome == found.outcome and (result.gap or 0) >= plain_gap
        if fails:
            witness = comparison.optimum
            failing.append((scenario, result))
        return fails

    def in_full(scenario: Scenario) -> Comparison:
        return pair.decide([outcomes_of(task, [scenario])[0] for task in pair.tasks])

    def still_fails(scenario: Scenario) -> bool:
        if not (pair.model and witness and solver.role == "user"):
            return shows(scenario, in_full(scenario))
        # A whole search is dear, and a plan near the last witness usually refutes as well.
        try:
            (own,) = outcomes_of(pair.tasks[0], [scenario])
            near = [_near(pair, scenario, witness)] * (len(pair.tasks) - 1)
        except InputError:  # A parameter for each device does not fit a smaller group.
            return False
        size = failing[-1][0].devices if failing else start.devices
        is_worth_a_search = scenario.devices < size and size > 3
        return shows(scenario, pair.decide([own, *near])) or (
            is_worth_a_search and shows(scenario, in_full(scenario))
        )

    shrink(start, still_fails)
    for scenario, result in failing[::-1][:3]:
        # What is saved must show the same to the command that reproduces it.
        confirmed = in_full(scenario)[0] if pair.model else result
        if confirmed.outcome == found.outcome:
            return Counterexample(scenario, confirmed, label)
    return Counterexample(start, found, label)


def rivals_of(panel: Panel, solver: Solver, finding: Finding) -> list[Solver]:
    """The solver whose plan was the reference, unless that is the one that always runs."""
    holder = finding.reference.solver if finding.reference else None
    is_usual = holder in (solver.name, find(None, panel.model).name)
    return [] if is_usual else [each for each in panel.solvers if each.name == holder]


def _near(pair: Panel, scenario: Scenario, witness: Plan) -> Outcome:
    from ...solvers.model_search.searches import among

    assert pair.model is not None
    try:
        proposal = among(pair.model, scenario, witness.duration_s * _NEARBY)
        return Outcome(judge_proposal(scenario, proposal, witness.solver, pair.model))
    except SolverError as error:
        return Outcome(error)
