"""The named designs on each day of a year, as ``python -m tools.designs`` stores them.

The parts ``"year"`` and ``"lies"`` hold columns of ``flexlib.scorecard``, by case, date and design.
"""

import pandas as pd

from flexbook import cases
from flexbook.surveys.responding_plants import loses
from flexbook.surveys.stored_results import read_results
from flexlib import Market
from flexlib.extensions import Grid
from flexlib.scoring.card import GUARANTEES, PAPERS_AIMS, added_up
from flexlib.study.day import digest

CASES = {
    "caiso": "CAISO, 2020",
    "one bus": "RTS-GMLC, one bus",
    "full grid": "RTS-GMLC, full grid",
}
COLUMNS = {
    "year": [
        *("saving", "loads_gain", "generators_gain", "storage_gain", "operator_gain"),
        *("loads_losing", "sellers_losing", *GUARANTEES),
        *("baseline_cost", "saving_on_offer", "loads_loss"),
    ],
    "lies": [
        *("saving_on_offer", "reward", "reward_if_staying_put", "gain_by_withdrawing"),
        *("gain_by_hiding", "gain_by_false_baseline", "gain_by_small_offer"),
        *("gain_by_large_foresight", "gain_by_large_offer"),
        *("added_to_large_offer", "moved_by_a_cent", "no_free_ride", *PAPERS_AIMS),
    ],
}


def day_of(case: str, date: str) -> tuple[Market, Grid | None, str]:
    """A day of one of ``CASES``: its market, any grid, and the digest of any measured input."""
    if case == "caiso":
        return cases.caiso_day(date), None, digest(cases.measured_day(date))
    return *cases.rts_day(date, grid=case == "full grid"), ""


def stored(part: str) -> pd.DataFrame:
    """One of the parts that ``tools.designs`` lists, such as ``"year"`` or ``"responses"``.

    A day that could not be run has a ``reason``, and no figures.
    """
    table = read_results(f"designs-{part}")
    words = table.filter(["reason", "input_digest"])
    return table.assign(**words.astype(object).fillna(""))


def once_plants_respond() -> pd.DataFrame:
    """By design, the ``days`` of the samples, and on how many the loads ``lose`` to 100 plants."""
    runs = stored("responses").query("plants == 100")
    return loses(runs).groupby(runs["design"]).agg(days="size", lose="sum")


def totals(days: pd.DataFrame) -> pd.DataFrame:
    """Rows of the ``"year"`` that have figures, as one scorecard for each case."""
    by_case = days.assign(markets=1).groupby("case", sort=False)
    columns = ["design", *COLUMNS["year"], "markets"]
    return pd.concat({case: added_up(rows[columns]) for case, rows in by_case}, names=["case"])
