"""Running the checks on many scenarios, and shrinking a counterexample to each part that fails."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from ....basics.errors import SolverError
from ....basics.trials import Trial
from ....formulations.offloading.random.families import FAMILIES, random_trials
from ....formulations.offloading.scenarios.scenario import Scenario
from ...problems.offloading.paper import PAPER
from ..bulk.shrinking import shrink
from .checks import Observation
from .evidence import INDEPENDENT, QUICK, Checkers, Evidence, gather
from .formulas import Formulas
from .results import Refutation, StatementResult
from .statements import PARTS, STATEMENTS, StatementPart

_FAMILIES = [name for name in FAMILIES if name != "circuit"]  # The statements take q_i = 0.
_SCENARIOS_PER_JOB = 50
_VISIBLE_ERROR = 1e-2  # Shrinking keeps half of the error, or of this if that is less.
# A few draws may hold no kink and no tie, and none has its deadline exactly on a kink.
_EDGE_CASES: dict[str, dict[str, object]] = {
    "kink": {"bs_gain": [5e-5, 2e-6, 1e-6], "worst_d2d_gain": 8e-4, "energy_budget_j": 0.01},
    "twins": {"bs_gain": [5e-5, 5e-5, 1e-6], "worst_d2d_gain": 8e-4},
    "free-relay": {"bs_gain": [1e-5, 1e-5], "worst_d2d_gain": 8e-4, "weight": [0, 2]},
    "kink-at-deadline": {
        "bs_gain": [1e-7, 1e-8],
        "worst_d2d_gain": 1e-4,
        "energy_budget_j": 0.02,
        "deadline_s": 1,
    },
}
_SHOW_PLANS = (
    "import sys, jotrd; s = jotrd.load(sys.argv[1]); "
    "print([(p.cost, p.feasible) for p in (jotrd.judge(s, *plan) for plan in {plans})])"
)

# For each part, its worst observation on one scenario; None if it does not apply there.
Worst = list[Observation | None]


def count_scenarios(draws: int) -> int:
    """How many scenarios `jobs` holds."""
    return len(_EDGE_CASES) + draws * len(_FAMILIES)


def jobs(draws: int, seed: int) -> Iterator[list[Trial]]:
    """The edge cases, and `draws` scenarios of each family, in groups for the workers."""
    edges = (
        Trial(f"the edge case {name}", "edge", Scenario(noise_w=1e-6, **values))
        for name, values in _EDGE_CASES.items()
    )
    drawn = random_trials(draws * len(_FAMILIES), seed=seed, families=_FAMILIES)
    trials = itertools.chain(edges, drawn)
    while job := list(itertools.islice(trials, _SCENARIOS_PER_JOB)):
        yield job


@dataclass(frozen=True)
class Examiner:
    """Checks these parts, with the formulas of this class, against these checkers."""

    parts: Sequence[StatementPart] = PARTS
    formulas: Callable[[Scenario], Formulas] = Formulas
    checkers: Checkers = INDEPENDENT

    def examine(self, job: list[Trial]) -> list[Worst]:
        """What each scenario shows."""
        evidence = gather([self.formulas(trial.scenario) for trial in job], self.checkers)
        return [[_worst(part, each) for part in self.parts] for each in evidence]

    def conclude(self, examined: Iterable[tuple[Trial, Worst]]) -> list[StatementResult]:
        """The result of each part. It does not depend on the order of the scenarios."""
        tallies = [_Tally() for _ in self.parts]
        for trial, worst in examined:
            for tally, observation in zip(tallies, worst, strict=True):
                if observation:
                    tally.add(trial, observation)
        return [
            StatementResult(
                source=part.source,
                statement=STATEMENTS.get(part.source, part.claim),
                name=part.name,
                claim=part.claim,
                aspect=part.aspect,
                applied=tally.applied,
                refuted=tally.refuted,
                largest_error=tally.largest_error if tally.applied else None,
                counterexample=self._shrunk(part, *tally.smallest) if tally.smallest else None,
            )
            for part, tally in zip(self.parts, tallies, strict=True)
        ]

    def _shrunk(self, part: StatementPart, trial: Trial, found: Observation) -> Refutation:
        visible_error = min(found.error, _VISIBLE_ERROR) / 2

        def failure(scenario: Scenario, checkers: Checkers) -> Observation | None:
            try:
                worst = _worst(part, gather([self.formulas(scenario)], checkers)[0])
            except SolverError:  # A step may lead to numbers that the LP solver cannot take.
                return None
            is_visible = worst and (worst.is_strictly_false or not worst.error < visible_error)
            return worst if worst and worst.refutes and is_visible else None

        start = trial.scenario
        simplest = shrink(PAPER, start, trial.label, lambda s, _: bool(failure(s, QUICK)))
        confirmed = failure(simplest, self.checkers)
        scenario, shown = (simplest, confirmed) if confirmed else (start, found)
        plans = [(x, z.tolist()) for x, z in shown.plans]
        command = ("python", "-c", _SHOW_PLANS.format(plans=plans)) if plans else part.command
        return Refutation(
            origin=trial.label,
            devices=scenario.devices,
            seen=shown.seen,
            scenario=PAPER.instances.to_toml(scenario),
            command=list(command),
        )


@dataclass
class _Tally:
    """One part's counts. Of the scenarios that refute it, it keeps one with the fewest devices."""

    applied: int = 0
    refuted: int = 0
    largest_error: float = 0.0
    smallest: tuple[Trial, Observation] | None = None

    def add(self, trial: Trial, worst: Observation) -> None:
        self.applied += 1
        self.largest_error = max(self.largest_error, _size(worst))
        if worst.refutes:
            self.refuted += 1
            self.smallest = min(
                filter(None, [self.smallest, (trial, worst)]),
                key=lambda pair: (pair[0].scenario.devices, -_size(pair[1]), pair[0].label),
            )


def _worst(part: StatementPart, evidence: Evidence) -> Observation | None:
    return max(part.check(evidence), key=lambda each: (each.refutes, _size(each)), default=None)


def _size(observation: Observation) -> float:
    return math.inf if math.isnan(observation.error) else float(observation.error)
