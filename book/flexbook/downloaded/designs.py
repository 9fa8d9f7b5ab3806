"""Released names: what the downloaded chapters on designs and on RTS-GMLC call.

Nothing in today's book uses them. Its comparison is ``flexlib.scorecard``.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from flexbook.examples.markets import counterexample
from flexbook.plots.designs import COLOURS
from flexbook.rts.results import fails, ran, read
from flexbook.surveys.design_years import CASES, stored
from flexbook.surveys.near_ties import split_cheapest
from flexlib import Market
from flexlib.designs import clear_each
from flexlib.designs.names import SPELLINGS, title
from flexlib.figures import style
from flexlib.study import build_market, builtin_day, load_scenario
from flexlib.tolerances import CENT

STANDARD, PAPER, STEP_CAP, TWO = map(title, ["standard", "paper", "step-cap", "two-settlement"])
DESIGNS = (STANDARD, PAPER, STEP_CAP, TWO)
IN_GRID = {STANDARD: "standard", PAPER: "paper", TWO: "two-settlement"}
CAISO, NEAR_TIE = "CAISO, 2020", "CAISO day, near tie"
ONE_BUS, NETWORK = "RTS-GMLC, one bus", "RTS-GMLC, full grid"


@dataclass(frozen=True)
class Settled:
    """What a design does: the cost that it saves, and each load's bill before and after, in $."""

    baseline_cost: float
    saving: float
    baseline_bills: pd.Series
    bills: pd.Series
    losers: int


def settle_all(market: Market) -> dict[str, Settled]:
    """The market under each design."""
    settled = {}
    for name, found in clear_each(market, {name: name for name in DESIGNS}).items():
        baseline, losers = found.baseline, int((found.losers["side"] == "loads").sum())
        bills = baseline.bills, found.loads["net_bill"]
        settled[name] = Settled(baseline.cost, found.saving, *bills, losers)
    return settled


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
    return pd.concat([single, _one_bus_years(), grid], ignore_index=True)


def _one_bus_years() -> pd.DataFrame:
    days = stored("year").query("case != 'full grid'")
    days = days.assign(case=days["case"].map(CASES), design=days["design"].map(title))
    wide = days.pivot(index=["case", "date", "baseline_cost"], columns="design")
    columns = [wide["saving"].add_prefix("saving: "), wide["loads_losing"].add_prefix("losers: ")]
    return pd.concat(columns, axis=1).reset_index()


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


def shares_kept(kept: pd.DataFrame) -> Figure:
    """A group of bars for each case, and a bar for each design that was run on it."""
    figure, axes = style.panels(height=0.62 * len(kept) + 1.1)
    height = 0.8 / kept.shape[1]
    for position, (design, shares) in enumerate(kept.items()):
        rows = np.arange(len(kept)) + (position + 0.5) * height - 0.4
        run = shares.notna().to_numpy()
        axes.barh(
            rows[run],
            shares[run],
            0.9 * height,
            color=COLOURS[SPELLINGS[str(design)]],
            label=design,
        )
    axes.set_yticks(range(len(kept)), kept.index)
    axes.invert_yaxis()
    axes.grid(False)
    axes.grid(axis="x")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlim=(0, 1), xlabel="Share of problem (1)'s saving that is kept")
    style.legend(figure)
    return figure


def failures(year: pd.DataFrame) -> pd.DataFrame:
    """The days on which each guarantee fails, by case."""
    columns = {}
    for case, days in ran(year).groupby("case", sort=False):
        claims = {
            ("mechanism", "(i) the market clears"): fails(days, "(i)"),
            ("mechanism", "(ii) the operator is neutral"): fails(days, "(ii)"),
            ("mechanism", "(iii) generators follow"): fails(days, "(iii)"),
            ("mechanism", "(iv) no load loses"): fails(days, "(iv)"),
            ("mechanism", "(v) no free ride"): fails(days, "(v)"),
            ("standard market", "no load loses"): days["standard_losers"] > 0,
            ("two-settlement", "no load loses"): days["two-settlement_losers"] > 0,
            ("two-settlement", "no generator or store loses"): days["two-settlement_poorer"] > 0,
            ("two-settlement", "the rent does not fall"): days["two-settlement_operator"] < -CENT,
        }
        columns[case] = {claim: int(failed.sum()) for claim, failed in claims.items()}
    return pd.DataFrame(columns).rename_axis(["design", "days on which it fails"])


def bills_against_offer(bills: pd.DataFrame) -> Figure:
    """A panel for each design, with the load's bill against α."""
    rows = 2 if bills.shape[1] == 6 else 1
    size = rows, bills.shape[1] // rows
    figure, axes = style.panels(
        *size, height=1 + 1.7 * rows, sharex=True, sharey=True, squeeze=False
    )
    for panel, design in zip(axes.flat, bills, strict=True):
        name = SPELLINGS.get(design, design)
        panel.axhline(bills.iloc[0, 0], color=style.BASELINE, linestyle=":", label="no offer")
        panel.plot(bills.index, bills[design], "o", color=COLOURS[name], ms=4)
        panel.set(title=title(name), xlabel="Flexibility α", ylabel=r"Bill (\$)")
        panel.label_outer()
    style.legend(figure)
    return figure
