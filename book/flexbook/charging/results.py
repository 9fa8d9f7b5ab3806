"""The stored results on the real sessions."""

import pandas as pd

from flexbook.charging.markets import RENEWABLE_SCALE
from flexbook.charging.scores import shares
from flexbook.surveys.stored_results import read_results

MAY, FEBRUARY = "May 2019", "February 2020"
FLEETS = (100_000, 300_000, 1_000_000, 3_000_000, 6_000_000)
MAIN = (MAY, "real", RENEWABLE_SCALE)
SETTING = ["period", "source", "renewable_scale"]


def daily() -> pd.DataFrame:
    """The scores of each design on each day, by setting, fleet and design."""
    rows = read_results("sessions-caiso").drop(columns=["input_digest", "sessions_digest"])
    return rows.set_index([*SETTING, "cars", "design", "date"]).sort_index()


def totals() -> pd.DataFrame:
    """The same, summed over the days."""
    return daily().groupby([*SETTING, "cars", "design"]).sum()


def by_setting() -> pd.DataFrame:
    """The ``shares`` of the smallest real fleet under the mechanism, by month and renewables."""
    smallest = totals().xs(("real", FLEETS[0], "paper"), level=("source", "cars", "design"))
    return shares(smallest)


def headline() -> pd.Series:
    """Those of the main setting."""
    return by_setting().loc[MAY, RENEWABLE_SCALE]


def worth_a_car() -> pd.Series:
    """By fleet, the saving on offer in dollars for each car and day, in the main setting."""
    on_offer = daily().loc[MAIN].xs("standard", level="design")["on_offer"].groupby("cars").mean()
    return on_offer / on_offer.index


def fit_statistics() -> pd.DataFrame:
    """The real weekday sessions beside as many drawn from the fit."""
    stored = read_results("sessions-fit").set_index("source").rename_axis(None)
    return stored.drop(columns=["sessions", "shipped", "sessions_digest"]).T


def fit_outcomes() -> pd.DataFrame:
    """The paper's mechanism on the measured days, with the real sessions and with the fit."""
    days = daily().loc[MAIN].index.unique("date").size
    columns = {}
    for source in ("real", "fit"):
        summed = totals().loc[(MAY, source, RENEWABLE_SCALE)].xs("paper", level="design")
        found = shares(summed)[["cars gain", "saving kept"]]
        found.columns = ["the cars' gain", "share of the saving achieved"]
        found.insert(0, "cents a car and day", 100 * summed["on_offer"] / summed.index / days)
        ends = found.loc[[FLEETS[0], FLEETS[-1]]].stack()
        columns[source] = ends.set_axis([f"{cars:,} cars: {what}" for cars, what in ends.index])
    return pd.DataFrame(columns)


def traps() -> pd.DataFrame:
    """A month of real sessions at real prices, by fleet and by the way in which it is cleared."""
    return read_results("sessions-traps").set_index(["fleet", "the sessions are"])
