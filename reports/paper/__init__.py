"""The page that tests the paper's claims against stored results."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from ...basics.atomic import write_text
from ...comparisons.studies.paper import EXPERIMENTS, OPTIONAL_STUDIES, PROPOSITIONS
from ...comparisons.studies.storage.store import Store
from ...comparisons.validation.propositions.results import stored_results
from ...formulations.offloading.random.draws import DEFAULT_EXPONENT, DEFAULT_NOISE_W
from ..pages.page import Section, write_page
from ..tables import Table, to_csv
from . import algorithm, geography, propositions, real_radios, savings, speed, table1
from .claims import Claim, Findings, with_enough_draws
from .verdicts import RULES

# Each takes the rows of its experiment's studies, in the order of `EXPERIMENTS`; None for an
# optional study that is not stored.
_READERS: dict[str, Callable[..., Findings]] = {
    "table1": table1.findings,
    "fig4": algorithm.accuracy,
    "fig5": speed.findings,
    "fig6": savings.against_group_size,
    "fig7": savings.against_distance,
    "fig8": savings.against_fixed_rates,
    "fig9": geography.cost_and_duration,
    "fig10": geography.cooperation,
    "fig11": geography.cooperation_against_budget,
    "fig12": savings.trade_off,
    "jotrd-misses": algorithm.misses,
    "assumptions": savings.assumptions,
    "real-radios": real_radios.findings,
}
_FITTED = (
    "The paper does not give the noise power, the path-loss exponent or the deadline, and it does "
    "not say whether the links between devices fade. We use a deadline of 10 s and fading on every "
    f"link. The noise power ({DEFAULT_NOISE_W:g} W) and the exponent ({DEFAULT_EXPONENT:g}) were "
    "fitted to the rates of Fig. 8 and to Table 1, so agreement with those two is not evidence for "
    "the paper. The savings and the trends were not fitted."
)


def claims_table(claims: pd.DataFrame) -> Table:
    """The claims, as the page and the terminal show them."""
    caption = RULES
    if (claims["source"] == real_radios.SOURCE).any():
        caption += (
            f' The rows marked "{real_radios.SOURCE}" test the claims in settings that the paper '
            "did not study."
        )
    return Table("claims", "The paper's claims", caption, claims)


def main_tables(folder: Path, claims: pd.DataFrame) -> list[Table]:
    """What the terminal shows of the page in `folder`."""
    checked = stored_results(folder)
    return [claims_table(claims), *([propositions.table(checked)] if checked else [])]


def write_paper_page(folder: Path, stores: dict[str, Store]) -> pd.DataFrame:
    """Report on each experiment whose studies are all in `stores`, and on any stored propositions.

    Returns the claims.
    """
    rows = {name: store.frame() for name, store in stores.items()}
    checked = stored_results(folder)
    found = [propositions.findings(checked, folder)] if checked else []
    for experiment, needed in EXPERIMENTS.items():
        if rows.keys() >= set(needed) - OPTIONAL_STUDIES:
            own, section = _READERS[experiment](*(rows.get(name) for name in needed))
            draws = stores[needed[0]].study.draws
            found.append(Findings([with_enough_draws(claim, draws) for claim in own], section))
    if rows.keys() >= set(EXPERIMENTS["table1"]):
        write_text(folder / "table1.csv", to_csv(table1.cells(rows["table1"])))

    claims = pd.DataFrame([c for each in found for c in each.claims], columns=list(Claim._fields))
    opening = Section("Claims", [claims_table(claims), _FITTED] if len(claims) else [_FITTED])
    seed = checked.seed if checked and not stores else next(iter(stores.values())).study.seed
    lead = (
        "Wu, Chen, Qian, Huang and Shen, Energy-Aware Cooperative Traffic Offloading via "
        "Device-to-Device Cooperations: An Analytical Approach, IEEE Transactions on Mobile "
        f"Computing, DOI 10.1109/TMC.2016.2539950. All results were computed again from random "
        f"draws with seed {seed}. Unless a caption says otherwise, a group has 10 devices "
        "within a radius R = 5 m, at a distance D = 50 m from the base station, and the optimum "
        'comes from the solver "exact". A plan is a duration x and a relay time for each device.'
    )
    sections = [opening, *(each.section for each in found)]
    write_page(folder, "The JOTRD paper, reproduced", lead, sections, has_symbols=True)
    if checked:
        claims.attrs[PROPOSITIONS] = propositions.records(checked)
    return claims
