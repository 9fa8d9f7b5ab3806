"""Table 1 in the paper's words. The change comes first, since a phone may show little else."""

import pandas as pd

from flexbook.display.outputs import table

TOTALS = {
    "generation_revenue": "Generation revenue",
    "generation_cost": "Generation cost",
    "generation_profit": "Generation utility (profit)",
    "demand_cost": "Demand cost",
    "demand_utility": "Demand utility",
    "flexibility_payment": "Flexibility payment",
}
COLUMNS = {"change_percent": "% change", "baseline": "Baseline", "flexible": "With flexibility"}


def in_the_papers_words(totals: pd.DataFrame) -> pd.DataFrame:
    return totals[list(COLUMNS)].rename(index=TOTALS, columns=COLUMNS).rename_axis("Total")


def table_1(totals: pd.DataFrame) -> None:
    """Show the result of ``Outcome.table``, in dollars."""
    formats = dict.fromkeys(COLUMNS.values(), "$,.0f") | {"% change": "+.2f"}
    table(in_the_papers_words(totals), formats)
