"""The scorecard of the designs in words, for a table or a figure."""

import numpy as np
import pandas as pd

from flexbook.display.prose import FAIL, PASS, number
from flexlib.designs.names import title

GUARANTEES = {
    "no_load_loses": "no load loses",
    "no_generator_loses": "no generator loses",
    "one_price": "generators get one price",
}
MEANS = {
    "reward": "one load's reward",
    "gain_by_withdrawing": "it gains by withdrawing",
    "gain_by_hiding": "by hiding room",
    "gain_by_false_baseline": "by a false baseline",
    "gain_by_small_offer": "small plant's gain by a false offer",
    "gain_by_large_foresight": "large plant's gain by foresight",
    "gain_by_large_offer": "its gain by any lie tried",
    "added_to_large_offer": "of which flexibility adds",
}
PAPERS_AIMS = {
    "shifters_get_the_fall": "part (v) holds",
    "posted_price": "flexibility has a posted price",
}


def scorecard_table(days: pd.DataFrame, sample: pd.DataFrame | None = None) -> pd.DataFrame:
    """A column for each design, from rows of ``flexlib.scorecard`` for each day and design.

    The lies may come from a smaller ``sample`` of days.
    """
    lies = (days if sample is None else sample).groupby("design")
    return pd.DataFrame(
        {
            title(str(design)): _column(rows, lies.get_group(design))
            for design, rows in days.groupby("design", sort=False)
        }
    )


def main_scores(days: pd.DataFrame, sample: pd.DataFrame) -> pd.DataFrame:
    """Six of those tests as shares of the days or of the possible saving, a row for each design."""
    whole, lies = (rows.groupby("design").sum(numeric_only=True) for rows in (days, sample))
    whole, lies = (sums.div(sums["saving_on_offer"], axis=0) for sums in (whole, lies))
    some_load_loses = days.assign(loses=days["no_load_loses"].eq(False)).groupby("design")["loses"]
    return pd.DataFrame(
        {
            "Saving\nachieved": whole["saving"],
            "The loads'\ngain": whole["loads_gain"],
            "Days on which\na load loses": some_load_loses.mean(),
            "How far a cent\nmoves rewards": lies["moved_by_a_cent"],
            "A load's gain by\na false baseline": lies["gain_by_false_baseline"],
            "A small plant's\ngain by a lie": lies["gain_by_small_offer"],
        }
    )


def _column(days: pd.DataFrame, lies: pd.DataFrame) -> dict[str, str]:
    saving, loads = days["saving"].sum(), days["loads_gain"].sum()
    on_offer = days["saving_on_offer"].sum() or float("nan")
    moved = lies["moved_by_a_cent"].sum() / (lies["saving_on_offer"].sum() or float("nan"))
    return {
        "saving achieved": number(saving / on_offer, ".0%"),
        "for the loads": number(loads / on_offer, ".0%"),
        "for all others": number((saving - loads) / on_offer, ".0%"),
        **{words: _verdict(days[column].eq(False)) for column, words in GUARANTEES.items()},
        "no free ride": _free_rides(days, lies),
        **{
            words: _verdict(lies[column].eq(False), f"/{len(lies)}")
            for column, words in PAPERS_AIMS.items()
            if column in lies
        },
        **{
            words: number(lies[column].mean(), "$,.0f")
            for column, words in MEANS.items()
            if column in lies
        },
        "rewards moved by a cent": number(moved, ".1%"),
    }


def _free_rides(days: pd.DataFrame, lies: pd.DataFrame) -> str:
    """On the days of the sample, a load also stays put because it offers nothing."""
    rows = pd.concat([days, lies])
    dates = rows["date"].to_numpy() if "date" in rows else np.zeros(len(rows))
    return _verdict(rows["no_free_ride"].eq(False).groupby(dates).any())


def _verdict(fails: pd.Series, out_of: str = "") -> str:
    """A tick, or a cross that counts the days if there are several."""
    if not fails.any():
        return PASS
    return FAIL if len(fails) == 1 else f"{FAIL} {fails.sum()}{out_of}"
