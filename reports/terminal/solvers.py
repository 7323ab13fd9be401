"""Solvers side by side, for a terminal."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rich.text import Text

from ...validation.comparison import reference_in_words
from .console import duration_text, number_text, say, show_table, styled

if TYPE_CHECKING:
    from ...solvers.solver import Solver
    from ...validation.bulk.cross_validation import Validation

_COLOURS = {"optimal": "green", "baseline": "", "blind": "", "skipped": "dim", "no_plan": "dim"}


def _small(value: float | None) -> str:
    """A gap or a violation; anything at the level of rounding is 0."""
    return "0" if value is not None and abs(value) < 1e-13 else number_text(value, ".1e")


def show_comparison(validation: "Validation") -> None:
    """One row for each solver, on one scenario."""
    results = [own[0].result for own in validation.findings]
    rows: list[list[str | Text]] = [
        [
            result.solver,
            number_text(result.cost, "#.7g"),
            _small(result.gap),
            _small(result.plan.violation if result.plan else None),
            duration_text(result.seconds),
            styled(result.verdict, _COLOURS.get(result.outcome, "red")),
        ]
        for result in results
    ]
    show_table(["solver", "cost", "gap", "violation", "time", "verdict"], rows, words=(0, 5))
    if not validation.comparer.problem.is_proven:
        say("")
        say(
            reference_in_words(
                validation.findings[0][0].reference, validation.comparer.problem.words
            )
        )


def show_validation(validation: "Validation") -> None:
    """One row for each solver over many scenarios, then where each disagrees."""
    summaries = validation.summaries()
    headers = ["solver", "ran", "optimal", "infeasible", "failed"]
    rows = [
        [
            s.solver,
            f"{s.scenarios:,}",
            *(number_text(v, ".1%") for v in (s.optimal_share, s.infeasible_share, s.failed_share)),
            *map(_small, (s.gap_median, s.gap_p90, s.gap_p99, s.gap_max)),
            duration_text(s.seconds_median),
        ]
        for s in summaries
    ]
    show_table([*headers, "gap p50", "p90", "p99", "max", "time"], rows)
    say("")
    if model := validation.comparer.problem.name:
        say(f"Gaps are from the best feasible plan found under {model}; nothing is proven.")
        if blind := [solver.name for solver in validation.solvers if solver.role == "blind"]:
            say(f"These ignore the model, which is no fault: {', '.join(blind)}.", "dim")
    if apart := max(summary.no_plan for summary in summaries):
        say(f"Nobody found a feasible plan for {apart:,} more, which are counted apart.")
    for solver, summary, own in zip(
        validation.solvers, summaries, validation.findings, strict=True
    ):
        if summary.skipped:
            reason = next(f.result.verdict for f in own if f.result.outcome == "skipped")
            say(f"{solver.name} left out {summary.skipped:,}; {reason}.", "dim")
        if summary.beats_search:
            say(f"{solver.name} is the reference on {summary.beats_search:,}: it beats the search.")
        if summary.disagreements:
            families = ", ".join(f"{k} {n}" for k, n in summary.disagreements_by_family.items())
            say(f"{solver.name} disagrees on {summary.disagreements:,} ({families}):", "red")
            for trial, result, _ in validation.disagreements(solver)[:5]:
                say(f"  {trial.label}: {result.verdict}")
    if validation.agrees:
        say("No disagreement.", "green")


def show_solvers(solvers: Sequence["Solver"]) -> None:
    """The registry."""
    rows = [
        [
            s.name,
            s.circuit_power,
            f"{s.max_devices:,}" if s.max_devices else "any",
            "baseline: " * (s.role == "baseline")
            + s.summary
            + (f"; {s.missing}" if s.missing else ""),
        ]
        for s in solvers
    ]
    show_table(["solver", "q_i", "compared up to", "what it is"], rows, words=(0, 1, 3))
