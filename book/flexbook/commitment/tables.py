"""The tables of the chapter on start-up costs."""

import numpy as np
import pandas as pd

from flexbook.commitment.make_whole import charges
from flexbook.commitment.market import DESIGNS, CommittedMarket, CommittingOperator
from flexbook.commitment.schedule import PRICINGS
from flexbook.display.prose import mark, number
from flexbook.rts.results import fails
from flexlib.designs.names import title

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
        operator = CommittingOperator(market, pricing)
        for design in DESIGNS:
            outcome = operator.run(design)
            paid = outcome.loads.join(charges(outcome)).sum()
            stages = {
                "baseline": (outcome.baseline, paid["baseline_bill"], paid["baseline_charge"]),
                title(design): (outcome.interim, paid["net_bill"], paid["charge"]),
            }
            for name, (dispatch, bill, charge) in stages.items():
                rows[pricing, name] = [dispatch.cost, dispatch.price.iloc[-1], bill, charge]
    columns = ["cost", "second price", "load's bill", "make-whole"]
    index = pd.MultiIndex.from_tuples(rows, names=["prices", "design"])
    return pd.DataFrame(list(rows.values()), index, columns)


def failures(counts: pd.DataFrame) -> pd.DataFrame:
    """The result of ``count_failures``, for the tests that can fail under both designs."""
    tests = {
        "Theorem 4.3 (iv)": "no load loses",
        "No generator loses": "no generator earns less",
        "Costs are covered": "none makes a loss",
        "Theorem 4.3 (iii)": "all want to follow",
    }
    marks = counts[list(tests)].map(mark, unit="market").rename(columns=tests)
    marks = marks.rename(index=title, level="design").rename(index={False: "no", True: "yes"})
    return marks.rename_axis(["design", "prices", "made whole"])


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


def totals_by_design(days: pd.DataFrame) -> pd.DataFrame:
    """Make-whole payments over all days, what loads pay with them, and the profit forgone."""
    rows = {}
    for pricing, runs in days.groupby("pricing"):
        first = runs.drop_duplicates("date")
        owed, cost, bill = first[["baseline_make_whole", "baseline_cost", "baseline_bill"]].sum()
        rows[pricing, "baseline"] = [owed, owed / cost, bill + owed, np.nan, np.nan]
        for design, run in runs.groupby("design"):
            owed, cost, bill, forgone = run[["make_whole", "cost", "net_bill", "forgone"]].sum()
            lost = fails(run, "(iv)", "failed_if_made_whole").sum()
            rows[pricing, title(design)] = [owed, owed / cost, bill + owed, lost, forgone]
    index = pd.MultiIndex.from_tuples(rows, names=["prices", "design"])
    return pd.DataFrame(list(rows.values()), index, list(TOTALS))
