"""Four market designs on the same bids, on one bus."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from flexbook.examples.markets import counterexample
from flexbook.rts.results import read
from flexbook.surveys.near_ties import split_cheapest
from flexbook.surveys.stored_results import read_results
from flexlib import Market
from flexlib.designs import clear_each
from flexlib.study import build_market, builtin_day, load_scenario

STANDARD, PAPER, STEP_CAP, TWO = (
    "standard market",
    "paper's mechanism",
    "step cap",
    "two-settlement",
)
DESIGNS = (STANDARD, PAPER, STEP_CAP, TWO)
IN_GRID = {STANDARD: "standard", PAPER: "paper", TWO: "two-settlement"}
CAISO, NEAR_TIE = "CAISO, 2020", "CAISO day, near tie"
ONE_BUS, NETWORK = "RTS-GMLC, one bus", "RTS-GMLC, full grid"
NOISE = 1e-7  # of the baseline's cost or of its bills


@dataclass(frozen=True)
class Settled:
    """What a design does: the cost that it saves, and each load's bill before and after, in $."""

    baseline_cost: float
    saving: float
    baseline_bills: pd.Series
    bills: pd.Series

    @property
    def losers(self) -> int:
        """How many loads pay more than at the baseline."""
        noise = NOISE * self.baseline_bills.abs().sum()
        return int((self.bills > self.baseline_bills + noise).sum())


def settle_all(market: Market) -> dict[str, Settled]:
    """The market under each design."""
    return {
        title: Settled(
            found.baseline.cost, found.saving, found.baseline.bills, found.loads["net_bill"]
        )
        for title, found in clear_each(market, {title: title for title in DESIGNS}).items()
    }


def scores(market: Market) -> dict[str, float]:
    """One row: the baseline's cost, and for each design its saving and the loads that lose."""
    settled = settle_all(market)
    row = {"baseline_cost": round(settled[PAPER].baseline_cost, 2)}
    row |= {f"saving: {name}": round(s.saving, 2) + 0.0 for name, s in settled.items()}
    return row | {f"losers: {name}": s.losers for name, s in settled.items()}


def all_cases(alpha: float) -> pd.DataFrame:
    """Such a row for each day of each ``case``. Three are cleared, and the years are stored."""
    day = build_market(builtin_day(), load_scenario("stated"))
    cleared = {"counterexample": counterexample(alpha), "CAISO day": day}
    cleared[NEAR_TIE] = split_cheapest(day)
    single = pd.DataFrame({"case": case} | scores(market) for case, market in cleared.items())
    year = read("year").query("case == 'full grid'")
    grid = year[["baseline_cost"]].assign(case=NETWORK)
    for design, name in IN_GRID.items():
        grid[f"saving: {design}"] = year["paper_saving" if design == PAPER else "possible"]
        grid[f"losers: {design}"] = year[f"{name}_losers"]
    return pd.concat([single, read_results("designs"), grid], ignore_index=True)


def _by_design(rows: pd.DataFrame, measure: str) -> pd.DataFrame:
    return rows.reindex(columns=[f"{measure}: {name}" for name in DESIGNS]).set_axis(
        DESIGNS, axis=1
    )


def share_kept(rows: pd.DataFrame) -> pd.DataFrame:
    """For each ``case`` of such rows: problem (1)'s saving, and each design's share of it."""
    savings = _by_design(rows, "saving").groupby(rows["case"], sort=False).sum(min_count=1)
    offer = savings[STANDARD] / rows.groupby("case", sort=False)["baseline_cost"].sum()
    kept = savings.div(savings[STANDARD].replace(0, np.nan), axis=0)
    return pd.concat([offer.rename("saving on offer"), kept], axis=1)


def days_with_losers(rows: pd.DataFrame) -> pd.DataFrame:
    """For each ``case``: its days, those not run, and those on which a design makes a load lose."""
    cases = rows.groupby("case", sort=False)["baseline_cost"]
    lost = _by_design(rows, "losers").clip(upper=1).groupby(rows["case"], sort=False)
    counts = {"days": cases.size(), "not run": cases.size() - cases.count()}
    return pd.DataFrame(counts).join(lost.sum(min_count=1))
