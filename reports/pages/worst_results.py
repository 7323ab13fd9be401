"""Each solver's worst results in a comparison: listed, on the cost curve, and value by value."""

import functools
import math

import pandas as pd

from ...basics.errors import InputError, SolverError, describe
from ...comparisons.problems.cost_curve import curve_around
from ...comparisons.validation.bulk.counterexamples import Finding
from ...comparisons.validation.bulk.cross_validation import Validation
from ...comparisons.validation.differences import MAX_DIFFERENCES, differences
from ..figures.plan_plot import comparison_figure
from ..tables import Table
from .page import Picture, Section

_WORST = 10  # So many of each solver come first, so that no solver crowds out the others.


def _worst_first(validation: Validation, place: int) -> list[Finding]:
    """What did not pass, or beat the search, and a few passes that are not optimal."""

    def mildness(finding: Finding) -> tuple[bool, bool, float]:
        result = finding.result
        size = math.inf if result.gap is None or math.isnan(result.gap) else abs(result.gap)
        return not result.disagrees, result.passes, -size

    ranked = sorted(validation.findings[place], key=mildness)
    notable = [each for each in ranked if not each.result.passes or each.result.beats_search]
    short = [each for each in ranked if each.result.passes and _is_short(validation, place, each)]
    return notable + short[:_WORST]


def _is_short(validation: Validation, place: int, finding: Finding) -> bool:
    allowed = max(validation.comparer.tolerance, validation.solvers[place].accuracy)
    return finding.result.gap is not None and finding.result.gap > allowed


def verdicts_section(validation: Validation) -> Section:
    """Every solver's verdict on a single instance, or else the results that deserve a look."""
    summaries, noun = validation.summaries(), validation.comparer.problem.words.instance
    caption = f"Disagreements with the reference: {sum(s.disagreements for s in summaries):,}."
    if in_doubt := sum(summary.inconclusive for summary in summaries):
        caption += f" Inconclusive, because the reference is in doubt: {in_doubt:,}."
    title, listed = "Every solver", [own[0] for own in validation.findings]
    if len(validation.findings[0]) > 1:
        ranked = [_worst_first(validation, place) for place in range(len(summaries))]
        title = "Results to look at"
        listed = [finding for own in ranked for finding in own[:_WORST]]
        listed += [finding for own in ranked for finding in own[_WORST:]]
        caption += f" The {_WORST} worst results of each solver come first, by the size of the gap."
    frame = pd.DataFrame(
        [(trial.label, result.solver, result.gap, result.verdict) for trial, result, _ in listed],
        columns=[noun, "solver", "gap", "verdict"],
    ).astype({"gap": float})
    return Section("Verdicts", [Table("verdicts", title, caption, frame, {"gap": ".1e"})])


def worst_instances(validation: Validation) -> list[Section]:
    """A section for each solver that is refuted or not optimal somewhere."""
    sections = []
    for place, solver in enumerate(validation.solvers):
        if worst := _worst_answer(validation, place):
            content = [*_on_the_curve(validation, place, worst), _values(validation, place, worst)]
            noun = validation.comparer.problem.words.instance
            sections.append(Section(f"The worst {noun} of {solver.name}", content))
    return sections


def _worst_answer(validation: Validation, place: int) -> Finding | None:
    """The worst of the results that have an answer and a reference."""
    for finding in _worst_first(validation, place):
        if finding.result.is_refuted:
            return finding
        if finding.result.passes and _is_short(validation, place, finding):
            if finding.result.solution is None:  # The answers that pass are not kept.
                again = validation.comparer.narrowed_to([place]).compare(finding.trial.scenario)
                finding = Finding(finding.trial, again[0], again.optimum)
            return finding if finding.result.solution and finding.result.reference else None
    return None


def _on_the_curve(validation: Validation, place: int, worst: Finding) -> list[Picture | str]:
    problem, (trial, result, _) = validation.comparer.problem, worst
    if problem.inner is None:
        return []
    solutions = [result.reference, result.solution]
    try:
        curve = curve_around(problem.curve_sampler(trial.scenario), result.reference, solutions)
    except (InputError, SolverError) as error:  # The model may fail at values that no solver tried.
        return [f"The curve could not be drawn: {describe(error)}."]
    draw = functools.partial(
        comparison_figure, curve, result.reference, solutions, is_fixed=bool(problem.fixed)
    )
    caption = f"The curve is the best {problem.words.objective} at each value of {curve.axis.name}."
    return [Picture(f"worst-{place + 1}", f"{result.solver} on {trial.label}", caption, draw)]


def _values(validation: Validation, place: int, worst: Finding) -> Table:
    (trial, result, _), objective = worst, validation.comparer.problem.words.objective
    frame = pd.DataFrame(
        (label, value, theirs, "yes" if is_noticeable else "")
        for label, value, theirs, is_noticeable in differences(
            result.solution, result.reference, objective
        )
    ).set_axis(["quantity", "solver's value", "reference's value", "differs"], axis=1)
    caption = f"The verdict is: {result.verdict}."
    if len(result.solution.entries()) > MAX_DIFFERENCES:
        caption += f" These are the {MAX_DIFFERENCES} numbers that differ most."
    formats = dict.fromkeys(frame.columns[1:3], ".7g")
    title = f"The values of {result.solver} on {trial.label}"
    return Table(f"values-{place + 1}", title, caption, frame, formats)
