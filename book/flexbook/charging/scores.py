"""What a fleet's flexibility saves under each design, and who is paid."""

from collections.abc import Iterable

import pandas as pd

from flexbook.charging.markets import OTHERS, as_loads, at_given_prices, summed
from flexlib import Load, Market
from flexlib.designs.comparison import clear_each
from flexlib.inputs.time_index import HOUR
from flexlib.tolerances import CENT

DESIGNS = ("standard", "paper", "step-cap", "one-price", "two-settlement", "rounds")


def scores(market: Market, designs: Iterable[str] = DESIGNS) -> pd.DataFrame:
    """A row for each design, in dollars or sessions. ``on_offer`` is the saving of problem (1)."""
    outcomes = clear_each(market, designs)
    rows = {}
    for design, outcome in outcomes.items():
        before, bills = outcome.loads["baseline_bill"], outcome.loads["net_bill"]
        gains = before - bills
        rows[design] = {
            "on_offer": outcomes["standard"].saving,
            "saving": outcome.saving,
            "cars_gain": gains.drop(OTHERS).sum(),
            "others_gain": gains[OTHERS],
            "generators_gain": outcome.gains["generators"],
            "cars_baseline_bill": before.drop(OTHERS).sum(),
            "sessions": len(bills) - 1,
            "negative_bills": (bills.drop(OTHERS) < -CENT).sum(),
            "losers": (gains.drop(OTHERS) < -CENT).sum(),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("design")


def shares(totals: pd.DataFrame) -> pd.DataFrame:
    """Scores, or sums of them, with dollars as multiples of the saving on offer."""
    dollars = {
        "cars gain": "cars_gain",
        "other demand gains": "others_gain",
        "generators gain": "generators_gain",
        "saving kept": "saving",
    }
    counts = {"cars with a negative bill": "negative_bills", "cars that lose": "losers"}
    on_offer = totals["on_offer"].where(totals["on_offer"] > CENT)
    columns = {words: totals[name] / on_offer for words, name in dollars.items()}
    columns |= {words: totals[name] / totals["sessions"] for words, name in counts.items()}
    return pd.DataFrame(columns)


def earnings(prices: pd.Series, loads: list[Load], hours: float | None = None) -> pd.Series:
    """The loads' baseline bill at given prices, and by how much each design lowers it."""
    outcomes = clear_each(at_given_prices(prices, loads, hours), ["standard", "paper"])
    bills = {design: outcome.loads.sum() for design, outcome in outcomes.items()}
    gains = {design: bill["baseline_bill"] - bill["net_bill"] for design, bill in bills.items()}
    return pd.Series({"baseline bill": bills["standard"]["baseline_bill"], **gains})


def daily_earnings(prices: pd.Series, loads: list[Load], cut_at: int) -> pd.Series:
    """The sum of ``earnings`` over days that begin at the hour ``cut_at``."""
    hours = (prices.index[1] - prices.index[0]) / HOUR  # a day may have only one interval
    days = (prices.index.tz_localize(None) - cut_at * HOUR).normalize()
    total = []
    for day in days.unique():
        within = days == day
        present = [
            Load(load.name, load.baseline[within], 0, load.upper[within])
            for load in loads
            if load.upper[within].any()
        ]
        if present:
            total.append(earnings(prices[within], present, hours))
    return pd.DataFrame(total).sum()


def traps(prices: pd.Series, sessions: pd.DataFrame, charger_kw: float) -> pd.DataFrame:
    """The fleet's ``earnings`` when the same sessions are put to the market in four ways."""
    loads = as_loads(sessions, prices.index, charger_kw)
    rows = {
        "cleared whole": earnings(prices, loads),
        "days cut at midnight": daily_earnings(prices, loads, cut_at=0),
        "days cut at noon": daily_earnings(prices, loads, cut_at=12),
        "summed into one load": earnings(prices, [summed(loads)]),
    }
    return pd.DataFrame(rows).T.rename_axis("the sessions are")
