"""The tables of the chapter on start-up costs."""

import numpy as np
import pandas as pd

from flexbook.commitment.designs import DESIGNS, CommittedMarket
from flexbook.commitment.schedule import PRICINGS
from flexbook.display.prose import number
from flexbook.rts.results import fails

NAMES = {"paper": "mechanism"}
TOTALS = {
    "make-whole": "$,.0f",
    "of the cost": ".2%",
    "loads pay in all": "$,.0f",
    "days on which a load loses": ".0f",
    "profit forgone": "$,.0f",
}


def side_by_side(market: CommittedMarket) -> pd.DataFrame:
    """The last interval's price and the totals, at the baseline and under each design."""
    rows = {}
    for pricing in PRICINGS:
        results = [market.clear(design, pricing) for design in DESIGNS]
        stages = [
            ("baseline", results[0], results[0].baseline, ["baseline_bill", "baseline_charge"])
        ]
        stages += [(r.design, r, r.interim, ["net_bill", "charge"]) for r in results]
        for name, result, schedule, paid in stages:
            price = schedule.price(pricing).iloc[-1]
            rows[pricing, NAMES.get(name, name)] = [schedule.cost, price, *result.loads[paid].sum()]
    columns = ["cost", "second price", "load's bill", "make-whole"]
    index = pd.MultiIndex.from_tuples(rows, names=["prices", "design"])
    return pd.DataFrame(list(rows.values()), index, columns)


def failures(counts: pd.DataFrame) -> pd.DataFrame:
    """The result of ``count_failures``, with short labels."""
    labels = {
        "Costs are covered": "a generator makes a loss",
        "No generator loses": "one earns less",
    }
    short = counts.rename(columns=lambda claim: labels.get(claim, claim.split()[-1]))
    short = short.rename(index=NAMES | {False: "no", True: "yes"})
    return short.rename_axis(["design", "prices", "make-whole"])


def savings(days: pd.DataFrame) -> pd.DataFrame:
    """Each day's baseline cost, largest gap, and the savings that exceed their gaps."""
    rows = {}
    for date, day in days.groupby("date"):
        row = {
            "baseline cost": number(day["baseline_cost"].iloc[0], "$,.0f"),
            "largest gap": number(day[["baseline_gap", "gap"]].max(axis=None), ".2%"),
        }
        for run in day.itertuples():
            label = f"mechanism, {run.pricing}" if run.design == "paper" else run.design
            row[label] = number(run.saving, "$,.0f") if run.least > 0 else "within the gap"
        rows[f"{date.day} {date:%B}"] = row
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("saving on")


def make_whole_totals(days: pd.DataFrame) -> pd.DataFrame:
    """Make-whole payments over all days, what loads pay with them, and the profit forgone."""
    rows = {}
    for pricing, runs in days.groupby("pricing"):
        first = runs.drop_duplicates("date")
        owed, cost, bill = first[["baseline_make_whole", "baseline_cost", "baseline_bill"]].sum()
        rows[pricing, "baseline"] = [owed, owed / cost, bill + owed, np.nan, np.nan]
        for design, run in runs.groupby("design"):
            owed, cost, bill, forgone = run[["make_whole", "cost", "net_bill", "forgone"]].sum()
            lost = fails(run, "(iv)", "failed_if_made_whole").sum()
            name = NAMES.get(design, design)
            rows[pricing, name] = [owed, owed / cost, bill + owed, lost, forgone]
    index = pd.MultiIndex.from_tuples(rows, names=["prices", "design"])
    return pd.DataFrame(list(rows.values()), index, list(TOTALS))
