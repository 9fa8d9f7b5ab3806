"""The scorecard of the designs as a table: a row for each test, and a column for each design."""

import pandas as pd

from flexbook.display.prose import FAIL, PASS, number
from flexbook.surveys.scorecard import totals
from flexlib.designs.names import title
from flexlib.tolerances import CENT

LIES = {
    "withdrawing": "it gains by withdrawing",
    "hiding": "by hiding room",
    "false_baseline": "by a false baseline",
    "small_offer": "small plant's gain by a false offer",
    "large_offer": "large plant's gain",
}


def mean_gains(lies: pd.DataFrame) -> pd.DataFrame:
    """Rows of ``lies`` as each design's mean dollars a day, with the gain by ``withdrawing``."""
    withdrawing = (lies["staying_put"] - lies["reward"]).clip(lower=0)
    columns = ["reward", *LIES, "moved", "on_offer"]
    return lies.assign(withdrawing=withdrawing).groupby("design", sort=False)[columns].mean()


def card(days: pd.DataFrame, lies: pd.DataFrame) -> pd.DataFrame:
    """From one case's rows of ``scores`` and of ``lies``, each with a column ``design``."""
    sums, means = totals(days.assign(case="")).loc[""], mean_gains(lies)
    free_rides = (lies["staying_put"] > CENT).groupby(lies["design"]).sum()
    tried = lies.groupby("design").size()

    def verdict(failures: int, of: int) -> str:
        if not failures:
            return PASS
        return FAIL if of == 1 else f"{FAIL} {failures:.0f}"

    def on_the_sample(failures: int, of: int) -> str:
        return f"{FAIL} {failures}/{of}" if failures and of > 1 else verdict(failures, of)

    columns = {}
    for design, total in sums.iterrows():
        mean, on_offer = means.loc[design], total["on_offer"] or float("nan")
        others = total["saving"] - total["loads"]
        columns[title(str(design))] = {
            "saving kept": number(total["kept"], ".0%"),
            "for the loads": number(total["loads"] / on_offer, ".0%"),
            "for all others": number(others / on_offer, ".0%"),
            "no load loses": verdict(total["No load loses"], total["days"]),
            "no generator loses": verdict(total["No generator loses"], total["days"]),
            "generators get one price": verdict(total["One price"], total["days"]),
            "no free ride": on_the_sample(free_rides[design], tried[design]),
            "one load's reward": number(mean["reward"], "$,.0f"),
            **{label: number(mean[lie], "$,.0f") for lie, label in LIES.items()},
            "rewards moved by a cent": number(mean["moved"] / mean["on_offer"], ".1%"),
        }
    return pd.DataFrame(columns)
