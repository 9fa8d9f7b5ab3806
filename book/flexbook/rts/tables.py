"""The tables of the chapter on RTS-GMLC."""

from collections.abc import Iterable, Mapping
from itertools import product

import pandas as pd

from flexbook.display.prose import mark
from flexbook.rts.results import PARTIES, kept, ran
from flexbook.rts.rows import BANDS, YEAR_CASES, gains
from flexlib.designs.names import title
from flexlib.settlement import Outcome
from flexlib.tolerances import CENT

HEADS = {party: f"gain of {party}" for party in PARTIES} | {"losers": "loads that lose"}
CAUSES = {
    "one cost": "one bus, one cost for all fuels",
    "four costs": "one bus, a cost for each fuel",
    "one bus": "one bus, each unit's own offer",
    "ramps": "the same, with ramps alone",
    "battery": "with the battery alone",
    "16 batteries": "with 16 such batteries alone",
    "lines": "with the lines alone",
    "full grid": "full grid: lines, ramps and battery",
}
# Totals of PLEXOS_DA_solution_cost.csv, in the folders noTX and allTX of RTS-GMLC's repository.
PLEXOS = {"one bus": 26.91e6, "network": 27.01e6}


def one_day(outcomes: Mapping[str, Outcome]) -> pd.DataFrame:
    """Each design's saving, who gets it, and how many loads lose."""
    rows = {name: {"saving": result.saving} | gains(result) for name, result in outcomes.items()}
    day = pd.DataFrame.from_dict(rows, orient="index").rename(index=title).rename_axis("design")
    return day[["saving", *PARTIES, "losers"]].rename(columns=HEADS)


def who_gains(totals: pd.DataFrame) -> pd.DataFrame:
    """The result of ``headline``, with money in thousands of dollars."""
    money = totals[["saving", *PARTIES]] / 1000
    gains = pd.concat([totals["kept"], money], axis=1)
    return gains.rename(index=title, level="design").rename(columns=HEADS)


def losing_days(year: pd.DataFrame, designs: Iterable[str]) -> pd.DataFrame:
    """On how many days each side is worse off than at the baseline, by case and design."""
    rows = {}
    for (case, days), design in product(ran(year).groupby("case", sort=False), designs):
        lost = {
            "no load loses": days[f"{design}_losers"] > 0,
            "no generator or store loses": days[f"{design}_poorer"] > 0,
            "the rent does not fall": days[f"{design}_operator"] < -CENT,
        }
        rows[case, title(design)] = {test: mark(on.sum(), "day") for test, on in lost.items()}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["case", "design"])


def by_cause(sample: pd.DataFrame) -> pd.Series:
    """The share of the saving that the mechanism achieves in each case."""
    return pd.Series({case: kept(sample[sample["case"] == case]) for case in CAUSES})


def by_band(sample: pd.DataFrame) -> pd.DataFrame:
    """Problem (1)'s saving as a share of cost, and the mechanism's share of it, for each band."""
    rows: dict[str, dict[str, float]] = {}
    for band in sorted([*BANDS, 0.1]):
        row = rows[f"±{band:.0%}"] = {}
        for case in YEAR_CASES:
            days = ran(sample[sample["case"] == (f"{case} at {band}" if band in BANDS else case)])
            row[f"{case}: on offer"] = days["possible"].sum() / days["baseline_cost"].sum()
            row[f"{case}: kept"] = kept(days)
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("band")


def against_plexos(fortnight: pd.DataFrame) -> pd.DataFrame:
    """Our costs of 5 to 18 July beside the published ones, in millions of dollars."""
    ours = fortnight.set_index("model")["cost"]
    rows = {
        "one bus": (ours["one bus"], PLEXOS["one bus"]),
        "with lines and ramps": (ours["network"], PLEXOS["network"]),
        "one bus with start-up costs, a lower bound": (ours["start-up"], PLEXOS["one bus"]),
    }
    costs = pd.DataFrame.from_dict(rows, orient="index", columns=["ours", "PLEXOS"]) / 1e6
    return costs.assign(difference=costs["ours"] / costs["PLEXOS"] - 1).rename_axis("model")
