"""The paper's statements in our words, each divided into the parts that are checked."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from . import checks
from .evidence import Evidence

_SHOW_CASES = ("jotrd", "solve", "--solver", "jotrd", "--cases")


class StatementPart(NamedTuple):
    """One thing that a statement says. A statement's first part is its substance.

    Attributes:
        name: it names the part's counterexample.
        aspect: a few words that tell it from the statement's other parts, if there are any.
        command: given a counterexample's file, it shows the failure, unless plans show that.
    """

    source: str
    name: str
    claim: str
    check: Callable[[Evidence], checks.Observations]
    aspect: str = ""
    command: tuple[str, ...] = _SHOW_CASES


def _optimal(source: str, name: str, claim: str, solver: str) -> StatementPart:
    check = partial(checks.solver_is_optimal, solver=solver)
    return StatementPart(
        source, name, claim, check, command=("jotrd", "compare", "--solver", solver)
    )


# The whole of each statement that has several parts.
STATEMENTS = {
    "Proposition 1": "The greedy rule (19)-(20) gives the unique solution of the bottom LP",
    "Lemma 1": "S > 0 and Q < 0 in every case",
}
PARTS = (
    StatementPart(
        "Proposition 1",
        "proposition-1",
        "The greedy rule (19)-(20) solves the bottom LP",
        checks.greedy_rule_is_optimal,
        "optimal",
    ),
    StatementPart(
        "Proposition 1",
        "proposition-1-unique",
        "That solution is unique where there is no tie",
        checks.unique_without_ties,
        "unique without ties",
    ),
    StatementPart(
        "Proposition 1",
        "proposition-1-ties",
        "That solution is unique where two helpful devices have equal M_i",
        checks.unique_with_ties,
        "under ties",
    ),
    StatementPart(
        "Proposition 1",
        "proposition-1-zero",
        "That solution is unique where a device has M_i = 0",
        checks.unique_with_zero,
        "with M_i = 0",
    ),
    StatementPart(
        "Corollary 1",
        "corollary-1",
        "The device with the worst gain never relays, if its weight is positive",
        checks.worst_device_is_idle,
    ),
    StatementPart(
        "Proposition 2",
        "proposition-2",
        "In case (l, v), the relay times are (28)-(30)",
        partial(checks.relay_times_of_case, broadcasts=False),
    ),
    StatementPart(
        "Proposition 3",
        "proposition-3",
        "In case (l, B), the relay and broadcast times are (31)-(33)",
        partial(checks.relay_times_of_case, broadcasts=True),
    ),
    StatementPart(
        "Proposition 4",
        "proposition-4",
        "Case (l, v) costs (34), which is least at (37)",
        partial(checks.best_duration_of_case, broadcasts=False),
    ),
    StatementPart(
        "Lemma 1",
        "lemma-1",
        "S >= 0 and Q <= 0 in every case, which is all that the proofs need",
        checks.weak_signs,
        "with equality allowed",
    ),
    StatementPart(
        "Lemma 1",
        "lemma-1-later-relays",
        "S > 0 and Q < 0 after a cheaper relay whose h_i and E_i are positive",
        checks.signs_after_a_cheaper_relay,
        "after a cheaper relay",
    ),
    StatementPart(
        "Lemma 1",
        "lemma-1-i",
        "S > 0 and Q < 0 in every case (l, v), even that of the first relay",
        partial(checks.strict_signs, broadcasts=False),
        "for the first relay too",
    ),
    StatementPart(
        "Lemma 1",
        "lemma-1-ii",
        "S > 0 and Q < 0 in every case (l, B), even one with no relay",
        partial(checks.strict_signs, broadcasts=True),
        "with no relay too",
    ),
    StatementPart(
        "Proposition 5",
        "proposition-5",
        "Case (l, v) holds if (43) and (44) do, its boundaries aside",
        partial(checks.tests_show_the_case, broadcasts=False),
    ),
    StatementPart(
        "Proposition 6",
        "proposition-6",
        "Case (l, B) costs (45), which is least at (48)",
        partial(checks.best_duration_of_case, broadcasts=True),
    ),
    StatementPart(
        "Proposition 7",
        "proposition-7",
        "Case (l, B) holds if (51) does, its boundaries aside",
        partial(checks.tests_show_the_case, broadcasts=True),
    ),
    _optimal("Proposition 8", "proposition-8", "JOTRD always finds the optimum", "jotrd"),
    # These two boundaries come from the definition of a case, on which several statements rest.
    StatementPart(
        "Boundaries",
        "boundary-equality",
        "A case also holds where it passes a test with equality",
        checks.case_holds_with_equality,
    ),
    StatementPart(
        "Boundaries",
        "boundary-threshold",
        "A case's relay times are also optimal at the next threshold",
        checks.case_holds_at_upper_threshold,
    ),
    _optimal(
        "Our repair", "repaired", "With the kinks as candidates, JOTRD is optimal", "jotrd-repaired"
    ),
)
