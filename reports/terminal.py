"""Results as tables for a terminal. Users' text is never read as markup."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from jotrd.formulations.binding import binding, names_where
from jotrd.formulations.plan import Plan
from jotrd.scenarios.errors import listed
from jotrd.solvers.verdicts import percent

if TYPE_CHECKING:
    from jotrd.reports.tables import Table as ReportTable
    from jotrd.solvers.checking import Check
    from jotrd.solvers.comparison import Result
    from jotrd.solvers.marginals import MarginalValues, Slopes
    from jotrd.solvers.registry import Solver
    from jotrd.solvers.validation import Validation

_MOST_ROWS = 50
_COLOURS = {"optimal": "green", "baseline": "", "skipped": "dim"}


def _console() -> Console:
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 400  # A pipe gets each row on one line.
    return console


def _text(text: str, style: str = "") -> Text:
    return Text("".join(c if c.isprintable() else "?" for c in text), style)


def say(text: str, style: str = "") -> None:
    """Print one line."""
    _console().print(_text(text, style), soft_wrap=True)


def show_table(
    headers: Sequence[str], rows: Iterable[Sequence[str | Text]], words: Sequence[int] = (0,)
) -> None:
    """Print a table. The columns in `words` hold text; the rest are numbers, set to the right."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for place, header in enumerate(headers):
        is_words = place in words
        table.add_column(
            _text(header),
            justify="left" if is_words else "right",
            no_wrap=not is_words or header == "solver",
            overflow="fold",
        )
    for row in rows:
        table.add_row(*(_text(cell) if isinstance(cell, str) else cell for cell in row))
    console = _console()
    for line in console.render_lines(table, pad=False):
        text = Text.assemble(*((part.text, part.style or "") for part in line))
        text.rstrip()
        if not console.is_terminal and set(text.plain) == {"─"}:
            text.truncate(100)
        console.print(text)


def _number(value: float | None, form: str) -> str:
    return "-" if value is None or math.isnan(value) else format(value, form)


def _seconds(seconds: float | None) -> str:
    if seconds is None or math.isnan(seconds):
        return "-"
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "us")
    return f"{seconds * scale:.{0 if seconds * scale >= 10 else 1}f} {unit}"


def _small(value: float | None) -> str:
    """A gap or a violation; anything at the level of rounding is 0."""
    return "0" if value is not None and abs(value) < 1e-13 else _number(value, ".1e")


def show_plan(plan: Plan, broadcast_cost: float) -> None:
    """Who relays, for how long and at what power; the cost; and what binds."""
    scenario, x = plan.scenario, plan.duration_s
    notes = [plan.solver, plan.case and f"case {plan.case}", plan.status.replace("_", " ")]
    if plan.lower_bound is not None:
        notes.append(f"gap at most {1 - plan.lower_bound / plan.cost:.0e}")
    say(f"Cost {plan.cost:#.7g} ({', '.join(filter(None, notes))})", "bold")
    say(
        f"  base station {plan.bs_cost:.4g} + devices {plan.device_cost.sum():.4g} "
        f"+ link {plan.link_cost:.4g}"
    )
    saving = 1 - plan.cost / broadcast_cost
    change = f"saves {percent(saving)} over" if saving >= 0 else f"{percent(-saving)} dearer than"
    change = change if abs(saving) > 1e-9 else "the same as"
    say(f"  {change} broadcast only, which costs {broadcast_cost:#.7g}")
    say(
        f"Duration {x:.6g} s at {plan.rate_bps / 1e6:.4g} Mbit/s "
        f"({plan.rate_bps / scenario.bandwidth_hz:.4g} bit/s/Hz)"
    )
    say("")

    relays = np.flatnonzero(plan.relay_s > 0)
    relays = relays[np.argsort(-plan.relay_s[relays], kind="stable")]
    rows = [_relay_row(plan, int(i)) for i in relays[:_MOST_ROWS]]
    if len(relays) > _MOST_ROWS:
        rows.append(
            _sender_row(
                f"{len(relays) - _MOST_ROWS} more", plan.relay_s[relays[_MOST_ROWS:]].sum(), x
            )
        )
    rows.append(_sender_row("broadcast", plan.broadcast_s, x))
    show_table(
        ["sender", "time (s)", "share", "power (W)", "of limit", "energy (J)", "of budget"], rows
    )
    say("")
    say(f"Binding: {'; '.join(_binding_words(plan)) or 'no limit'}.")
    if not plan.feasible:
        say(f"Infeasible: {listed(plan.violations)}.", "bold red")


def _sender_row(name: str, time_s: float, duration_s: float) -> list[str]:
    return [name, f"{time_s:.6g}", f"{time_s / duration_s:.1%}"]


def _relay_row(plan: Plan, i: int) -> list[str]:
    scenario, power_w, energy_j = plan.scenario, plan.relay_power_w[i], plan.device_energy_j[i]
    counted_w = power_w + scenario.limit_includes_circuit_power * scenario.circuit_power_w[i]
    with np.errstate(all="ignore"):
        return [
            *_sender_row(f"device {plan.name[i]}", plan.relay_s[i], plan.duration_s),
            *(f"{power_w:.4g}", f"{counted_w / scenario.max_power_w[i]:.1%}"),
            *(f"{energy_j:.4g}", f"{energy_j / scenario.energy_budget_j[i]:.1%}"),
        ]


def _binding_words(plan: Plan) -> list[str]:
    binds = binding(plan)
    words = ["the deadline"] if binds.deadline else []
    for limit, flags in (
        ("power limit", binds.power_limit),
        ("energy budget", binds.energy_budget),
    ):
        if flags.any():
            words.append(f"the {limit} of device {listed(names_where(plan, flags))}")
    if binds.kink:
        words.append("this is a kink, as the relays' budgets run out exactly as the content ends")
    return words


def show_marginal_values(values: "MarginalValues", names: Sequence[str]) -> None:
    """The limits that are worth something at the optimum."""

    def rows(limit: str, owners: Sequence[str], slopes: "Slopes") -> list[list[str]]:
        pairs = zip(owners, *map(np.atleast_1d, slopes), strict=True)
        return [
            [
                limit + owner,
                f"{-rising + 0:.5g}",
                "a jump" if falling == -math.inf else f"{-falling:.5g}",
            ]
            for owner, rising, falling in pairs
            if rising or falling
        ]

    found = (
        rows("budget (per J) of device ", names, values.energy_budget_j)
        + rows("power limit (per W) of device ", names, values.max_power_w)
        + rows("deadline (per s)", [""], values.deadline_s)
    )
    say("")
    if found:
        show_table(
            ["marginal value at the optimum", "more saves", "less costs"], found[:_MOST_ROWS]
        )
    rest = f"{len(found) - _MOST_ROWS} more are in --json; every" if found[_MOST_ROWS:] else "Every"
    say(f"{rest} {'other ' * bool(found)}limit has a marginal value of 0.")


def show_comparison(results: Sequence["Result"]) -> None:
    """One row for each solver."""
    rows = [
        [
            *(result.solver, _number(result.cost, "#.7g")),
            *(_small(result.gap), _small(result.plan and result.plan.violation)),
            *(_seconds(result.seconds), _text(result.verdict, _COLOURS.get(result.outcome, "red"))),
        ]
        for result in results
    ]
    show_table(["solver", "cost", "gap", "violation", "time", "verdict"], rows, words=(0, 5))


def show_validation(validation: "Validation") -> None:
    """One row for each solver over many scenarios, then where each disagrees."""
    summaries = validation.summaries()
    headers = ["solver", "ran", "optimal", "infeasible", "failed"]
    rows = [
        [
            *(s.solver, f"{s.scenarios:,}"),
            *(_number(v, ".1%") for v in (s.optimal_share, s.infeasible_share, s.failed_share)),
            *map(_small, (s.gap_median, s.gap_p90, s.gap_p99, s.gap_max)),
            _seconds(s.seconds_median),
        ]
        for s in summaries
    ]
    show_table([*headers, "gap p50", "p90", "p99", "max", "time p50"], rows)
    say("")
    for solver, summary, own in zip(
        validation.solvers, summaries, validation.findings, strict=True
    ):
        if summary.skipped:
            reason = next(f.result.verdict for f in own if f.result.outcome == "skipped")
            say(f"{solver.name} left out {summary.skipped:,}; {reason}.", "dim")
        if summary.disagreements:
            families = ", ".join(f"{k} {n}" for k, n in summary.disagreements_by_family.items())
            say(f"{solver.name} disagrees on {summary.disagreements:,} ({families}):", "red")
            for trial, result in validation.disagreements(solver)[:5]:
                say(f"  {trial.label}: {result.verdict}")
    if validation.agrees:
        say("No disagreement.", "green")


def show_check(check: "Check") -> None:
    """Whether a certificate or a plan passed, and why not."""
    subject = "certificate" if check.certified else "plan"
    if check.ok:
        say(f"The {subject} is verified: feasible and globally optimal.", "bold green")
    else:
        say(f"The {subject} is rejected:", "bold red")
    for reason in check.reasons[:_MOST_ROWS]:
        say(f"  - {reason}")
    if math.isfinite(check.gap):
        say(f"Cost {check.cost:.9g}, lower bound {check.lower_bound:.9g}, gap {check.gap:.2e}.")
    if check.plan and check.plan.feasible:
        say("No constraint is violated.")


def show_report(table: "ReportTable", page: Path) -> None:
    """The main table of a report, and where the rest is."""
    words = [place for place, is_text in enumerate(table.is_text) if is_text]
    if len(table.frame):
        show_table(table.headers, table.cells(_MOST_ROWS), words)
    if len(table.frame) > _MOST_ROWS:
        say(f"... and {len(table.frame) - _MOST_ROWS:,} more rows.")
    say(f"Report: {page}", "bold")


def show_solvers(solvers: Sequence["Solver"]) -> None:
    """The registry."""
    rows = [
        [
            *(s.name, s.circuit_power, f"{s.max_devices:,}" if s.max_devices else "any"),
            "baseline: " * (s.role == "baseline")
            + s.summary
            + (f"; {s.missing}" if s.missing else ""),
        ]
        for s in solvers
    ]
    show_table(["solver", "q_i", "compared up to", "what it is"], rows, words=(0, 1, 3))
