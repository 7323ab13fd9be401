"""The cases of the published algorithm, for a terminal and for JSON."""

from collections.abc import Sequence
from typing import Any

from ...basics.errors import seven_digits
from ...formulations.offloading.scenarios.scenario import Scenario
from ...formulations.solution import plain
from ...solvers.offloading.jotrd import Case, Supply, cheapest
from .console import say, show_table


def case_records(cases: Sequence[Case], scenario: Scenario) -> list[dict[str, Any]]:
    """Each case in plain types. A number that is not finite becomes None."""
    chosen = cheapest(cases)
    return [
        {
            "case": case.name,
            "device": scenario.name[case.last.device] if case.last else None,
            "is_kink": case.is_kink,
            "S": plain(case.S),
            "Q": plain(case.Q),
            "stationary_s": None if case.is_kink else plain(case.stationary),
            "duration_s": case.x,
            "tests": [
                {
                    "equation": equation,
                    "needed": plain(case.phi),
                    "supplied": plain(supply.at(case.x)),
                    "passes": passes,
                }
                for equation, supply, passes in _tests(case)
            ],
            "valid": case.is_valid,
            "cost": plain(case.W),
            "chosen": case is chosen,
        }
        for case in cases
    ]


def show_cases(cases: Sequence[Case], scenario: Scenario, *, is_the_papers: bool) -> None:
    """A row for every case. `is_the_papers` is false if the plan was evaluated under a model."""
    chosen = cheapest(cases)
    headers = ["case", "ends with", "S", "Q", "stationary (s)", "x (s)"]
    headers += ["(43) or (51)", "(44)", "cost", "result"]
    say("")
    show_table(headers, (_row(case, scenario, case is chosen) for case in cases), (0, 1, 6, 7, 9))
    say("")
    say("x is the stationary point, clipped to the case's subregion.")
    say("A test shows the share of the content that the relays' budgets can carry at x. Those")
    say("before the last sender must carry at most 100%, and with it at least 100%.")
    say("The cost is (34) or (45). No feasible plan need have the cost of a rejected case.")
    if not is_the_papers or scenario.circuit_power_w.any():
        say("These are the costs of the paper's problem with q_i = 0, as the algorithm sees it.")


def _tests(case: Case) -> list[tuple[int, Supply, bool]]:
    if not case.last:
        return [(51, case.before, case.is_needed)]
    return [(43, case.before, case.is_needed), (44, case.through, case.is_affordable)]


def _row(case: Case, scenario: Scenario, is_chosen: bool) -> list[str]:
    tests = [
        f"{'passes' if passes else 'fails'}: {100 * max(supply.at(case.x), 0) / case.phi:.4g}%"
        for _, supply, passes in _tests(case)
    ]
    return [
        case.name,
        f"device {scenario.name[case.last.device]}" if case.last else "broadcast",
        f"{case.S:.4g}",
        f"{case.Q:.4g}",
        "-" if case.is_kink else f"{case.stationary:.6g}",
        f"{case.x:.6g}",
        *(tests if case.last else [*tests, "-"]),
        seven_digits(case.W),
        "chosen" if is_chosen else "valid" if case.is_valid else "rejected",
    ]
