"""The paper's propositions: a verdict on each, and a file for each counterexample."""

from pathlib import Path

import pandas as pd

from ...basics.atomic import write_text
from ...basics.commands import command_line
from ...basics.documents import toml_comment
from ...basics.errors import counted
from ...comparisons.problems.gaps import TOLERANCE
from ...comparisons.validation.propositions.results import Results, StatementResult
from ..pages.page import Section
from ..tables import Table
from .claims import Claim, Findings
from .verdicts import MIN_DRAWS, UNDECIDED

_OF_THE_PAPER = ("Proposition", "Corollary", "Lemma")
_READINGS = (
    "The statements take q_i = 0. Relay times and costs are compared with the bottom LP in Pyomo "
    "and in CVXPY, across the range of durations and on both sides of the thresholds. To test "
    "uniqueness, the LP is solved again with its ties broken in two opposite ways. Each case's "
    "best duration is compared with SciPy's. JOTRD is compared with a grid search on the Pyomo LP "
    "and with SciPy's bounded search on the CVXPY LP.",
    "Device v of a case is taken to be the last one that relays. A subregion ends just before the "
    "next threshold, as in the paper's Remark 1. The paper's definitions include that threshold "
    "and exclude the kinks, while its tests include the kinks. So Propositions 2, 3, 5 and 7 are "
    'judged away from those two boundaries, which have the rows marked "Boundaries". A plan on '
    "either boundary is still feasible.",
)


def findings(results: Results, folder: Path) -> Findings:
    """The section of the page. It also writes the counterexamples into `folder`."""
    sources = dict.fromkeys(p.source for p in results.parts if p.source.startswith(_OF_THE_PAPER))
    claims = [_claim(source, results) for source in sources]
    shown = [_saved(part, folder) for part in results.parts if part.counterexample]
    return Findings(claims, Section("The propositions", [table(results), *_READINGS, *shown]))


def records(results: Results) -> list[dict[str, object]]:
    """A row for each part of each statement. A counterexample is a file of the output folder."""
    return [
        {
            "source": part.source,
            "claim": part.claim,
            "verdict": _verdict(part, results.draws),
            "applied": part.applied,
            "refuted": part.refuted,
            "largest_error": part.largest_error,
            "counterexample": _file_name(part) if part.counterexample else None,
        }
        for part in results.parts
    ]


def table(results: Results) -> Table:
    """The rows of `records`, as the page and the terminal show them."""
    headers = {"applied": "applied to", "refuted": "false on", "largest_error": "largest error"}
    frame = pd.DataFrame(records(results)).astype({"largest_error": float})
    caption = (
        f"The counts are of {results.scenarios:,} scenarios: {results.draws:,} of each family "
        f"without circuit power, with seed {results.seed}, and a few fixed edge cases. Errors are "
        f"relative, and one above {TOLERANCE:g} refutes a statement. A strict inequality can fail "
        f"with no error. A statement that was not refuted is {UNDECIDED} if the draws, or the "
        f"scenarios to which it applied, are fewer than {MIN_DRAWS}."
    )
    formats = {"largest error": ".2g"}
    return Table(
        "propositions", "The propositions", caption, frame.rename(columns=headers), formats
    )


def _verdict(part: StatementResult, draws: int) -> str:
    if part.refuted:
        return "fails"
    return "holds" if min(part.applied, draws) >= MIN_DRAWS else UNDECIDED


def _claim(source: str, results: Results) -> Claim:
    """A statement whose substance holds, but not all its words, holds in part."""
    parts = [part for part in results.parts if part.source == source]
    verdict, *others = (_verdict(part, results.draws) for part in parts)
    if verdict == "holds" and set(others) - {"holds"}:
        verdict = "holds in part" if "fails" in others else UNDECIDED
    ours = (f"{part.aspect}: {_found(part)}" if part.aspect else _found(part) for part in parts)
    return Claim(source, parts[0].statement, "; ".join(ours), verdict)


def _found(part: StatementResult) -> str:
    scenarios = counted(part.applied, "scenario")
    if part.refuted:
        return f"false on {part.refuted:,} of {scenarios}"
    return f"true on {scenarios}" if part.applied else "it never applied"


def _file_name(part: StatementResult) -> str:
    return f"counterexample-{part.name}.toml"


def _saved(part: StatementResult, folder: Path) -> str:
    """Write the part's counterexample, and describe it."""
    found, name = part.counterexample, _file_name(part)
    assert found is not None
    comment = [
        f'{part.source}: "{part.claim}" is false here.',
        f"Shrunk from {found.origin}: {found.seen}.",
        command_line([*found.command, str(folder / name)]),
    ]
    write_text(folder / name, toml_comment("\n".join(comment)) + found.scenario)
    return (
        f'{part.source}: "{part.claim}" is false on {name}, which has '
        f"{counted(found.devices, 'device')}: {found.seen}. The file begins with a command that "
        "shows this."
    )
