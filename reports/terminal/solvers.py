"""Solvers side by side, for a terminal."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rich.text import Text

from ...basics.errors import counted
from ...comparisons.validation.comparison import reference_in_words
from .console import duration_text, number_text, say, show_table, styled
from .variables import show_differences

if TYPE_CHECKING:
    from ...comparisons.validation.bulk.cross_validation import Validation
    from ...comparisons.validation.bulk.summaries import Summary
    from ...comparisons.validation.requirement import Requirement
    from ...solvers.solver import Solver

_COLOURS = {"optimal": "green", "baseline": "", "blind": "", "inconclusive": "yellow"}
_COLOURS |= {"locally_optimal": "green", "within_limit": "green"}
_COLOURS |= {"skipped": "dim", "no_plan": "dim", "not_applicable": "dim"}
_ROUNDING = 1e-13  # A gap or a violation below this is shown as 0.
_MAX_VERDICTS = 5  # For each solver; --json and --report have them all.


def _small(value: float | None) -> str:
    return "0" if value is not None and abs(value) < _ROUNDING else number_text(value, ".1e")


def show_comparison(validation: "Validation") -> None:
    """One row for each solver on one instance, then the values of any refuted solver of yours."""
    problem, results = validation.comparer.problem, [own[0].result for own in validation.findings]
    rows: list[list[str | Text]] = [
        [
            result.solver,
            number_text(result.objective, "#.7g").removesuffix("."),
            _small(result.gap),
            _small(result.solution.violation if result.solution else None),
            duration_text(result.seconds),
            styled(result.verdict, _COLOURS.get(result.outcome, "red")),
        ]
        for result in results
    ]
    headers = ["solver", problem.words.objective, "gap", "violation", "time", "verdict"]
    show_table(headers, rows, words=(0, 5))
    if problem.fixed or not problem.is_proven:
        say("")
    if problem.fixed:
        say(f"{problem.fixed.inner.name} is fixed at {results[0].at:.9g}.")
    if not problem.is_proven:
        say(reference_in_words(validation.findings[0][0].reference, problem.words))
    _show_methods(validation)
    _show_objections(validation)
    for solver, result in zip(validation.solvers, results, strict=True):
        if solver.role == "user" and result.is_refuted:
            show_differences(result.solution, result.reference, problem.words.objective)


def show_validation(validation: "Validation") -> None:
    """One row for each solver over many instances, then where each disagrees."""
    problem, summaries = validation.comparer.problem, validation.summaries()
    passed = "local optimum" if validation.comparer.requirement.is_local else "optimal"
    headers = ["solver", "ran", passed, "infeasible", "failed"]
    rows = [
        [
            s.solver,
            f"{s.scenarios:,}",
            number_text(s.optimal_share + s.locally_optimal / max(s.scenarios, 1), ".1%"),
            *(number_text(share, ".1%") for share in (s.infeasible_share, s.failed_share)),
            *map(_small, (s.gap_median, s.gap_p90, s.gap_p99, s.gap_max)),
            duration_text(s.seconds_median),
        ]
        for s in summaries
    ]
    headers += ["median gap", "p90", "p99", "max", "time"]
    if validation.comparer.requirement.has_limits:
        headers.insert(5, "mean gap")
        for row, summary in zip(rows, summaries, strict=True):
            row.insert(5, _small(summary.gap_mean))
    show_table(headers, rows)
    say("")
    if fixed := problem.fixed:
        value = f"a random value on each {problem.words.instance}"
        say(f"{fixed.inner.name} is fixed at {value if fixed.at == 'random' else fixed.at}.")
    noun = problem.words.solution
    if not problem.is_proven:
        say(f"Gaps are measured from the best feasible {noun} found under {problem.name}.")
    _show_methods(validation)
    blind = [solver.name for solver in validation.solvers if solver.role == "blind"]
    if blind and not validation.comparer.requirement.binds_baselines:
        say(f"These solvers ignore the model, which is not a fault: {', '.join(blind)}.", "dim")
    if apart := max(summary.no_plan for summary in summaries):
        instances = counted(apart, f"more {problem.words.instance}")
        say(f"No solver found a feasible {noun} for {instances}; the table leaves those out.")
    for place, summary in enumerate(summaries):
        _show_exceptions(validation, place, summary)
    _show_objections(validation)
    if validation.agrees and not validation.why_untested():
        say(_approval(validation.comparer.requirement), "green")


def _approval(requirement: "Requirement") -> str:
    if requirement.is_local:
        return "No disagreement: every answer that was tested is a local optimum."
    return (
        "No disagreement: the gaps are within the limits."
        if requirement.has_limits
        else "No disagreement."
    )


def _show_methods(validation: "Validation") -> None:
    if validation.methods:
        say(f"The model is not convex. The reference is by {', or by '.join(validation.methods)}.")


def _show_objections(validation: "Validation") -> None:
    for objection in validation.objections():
        say(f"Not passed: {objection}.", "red")


def _show_exceptions(validation: "Validation", place: int, summary: "Summary") -> None:
    """Where one solver was skipped, beat the search, was inconclusive or disagreed."""
    solver, words = validation.solvers[place], validation.comparer.problem.words

    def first(outcome: str) -> tuple[str, str]:
        findings = (each for each in validation.findings[place] if each.result.outcome == outcome)
        trial, result, _ = next(findings)
        return trial.label, result.verdict

    if summary.skipped:
        instances = counted(summary.skipped, words.instance)
        say(f"{solver.name} left out {instances}; {first('skipped')[1]}.", "dim")
    if summary.not_applicable:
        instances = counted(summary.not_applicable, words.instance)
        say(f"{solver.name} does not apply to {instances}; the table leaves those out.", "dim")
    if summary.beats_search:
        say(f"{solver.name} is the reference on {summary.beats_search:,}: it beats the search.")
    if summary.inconclusive:
        instances = counted(summary.inconclusive, words.instance)
        say(f"{solver.name} is neither confirmed nor refuted on {instances}, such as:", "yellow")
        say("  {}: {}".format(*first("inconclusive")))
    if not summary.disagreements:
        return
    by_count = Counter(summary.disagreements_by_family).most_common()
    families = ", ".join(f"{name}: {count}" for name, count in by_count)
    say(f"{solver.name} disagrees on {summary.disagreements:,} ({families}). The worst are:", "red")
    worst = validation.disagreements(solver)[:_MAX_VERDICTS]
    for trial, result, _ in worst:
        say(f"  {trial.label}: {result.verdict}")
    refuted = [finding for finding in worst if finding.result.is_refuted]
    if solver.role == "user" and refuted:
        trial, result, _ = min(refuted, key=lambda each: len(each.result.solution.entries()))
        say("")
        say(f"Its values on {trial.label}, beside those of the reference:")
        show_differences(result.solution, result.reference, words.objective)
        say("")


def show_solvers(solvers: Sequence["Solver"]) -> None:
    """The registry."""
    rows = []
    for solver in solvers:
        about = f"baseline: {solver.summary}" if solver.role == "baseline" else solver.summary
        devices = f"{solver.max_devices:,}" if solver.max_devices else "any"
        rows.append([solver.name, solver.circuit_power, devices, about])
    headers = ["solver", "circuit power q_i", "compared up to (devices)", "what it is"]
    show_table(headers, rows, words=(0, 1, 3))
