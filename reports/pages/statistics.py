"""The statistics of a study's summary, as its tables show them."""

import pandas as pd

# The header of each statistic of a measure in per cent.
STATISTICS = {
    "mean": "mean {} (%)",
    "ci95": "± 95%",
    "median": "median (%)",
    "p95": "95th percentile (%)",
    "max": "largest (%)",
}


def in_percent(summary: pd.DataFrame, *measures: str) -> pd.DataFrame:
    """The summary with every statistic of these measures in per cent."""
    names = [f"{measure}_{kind}" for measure in measures for kind in STATISTICS]
    return summary.assign(**(100 * summary.filter(names)))


def for_each_cell(summary: pd.DataFrame) -> pd.DataFrame:
    """The first solver's rows, which serve for a measure that does not depend on the solver."""
    return summary.iloc[:: summary["solver"].nunique()].reset_index(drop=True)
