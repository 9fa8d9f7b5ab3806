"""What a fleet's flexibility saves under each design, and who is paid."""

from collections.abc import Iterable

import pandas as pd

from flexbook.charging.markets import OTHERS
from flexlib import Market
from flexlib.designs.comparison import clear_each
from flexlib.tolerances import CENT

DESIGNS = ("standard", "paper", "step-cap", "one-price", "two-settlement", "rounds")


def who_gains(market: Market, designs: Iterable[str] = DESIGNS) -> pd.DataFrame:
    """A row for each design, in dollars or sessions. ``on_offer`` is the saving of problem (1)."""
    outcomes = clear_each(market, designs)
    rows = {}
    for design, outcome in outcomes.items():
        before, bills = outcome.loads["baseline_bill"], outcome.loads["net_bill"]
        gains = before - bills - outcome.loads.get("shift_cost", 0)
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
