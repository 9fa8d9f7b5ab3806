"""Four market designs on the same bids, on one bus."""

from dataclasses import dataclass, replace

import cvxpy as cp
import numpy as np
import pandas as pd

from flexbook.examples.markets import counterexample
from flexbook.rts.results import read
from flexbook.surveys.near_ties import split_cheapest
from flexbook.surveys.stored_results import read_results
from flexlib import Dispatch, Load, Market, definition, dispatch
from flexlib.definition import solve
from flexlib.extensions import Grid
from flexlib.merit_order import offered
from flexlib.problem import Problem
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


def step_cap(baseline: Dispatch) -> tuple[Dispatch, pd.Series]:
    """The dispatch under the step cap, and each load's bill."""
    market, price = baseline.market, baseline.price.to_numpy()
    ceiling = offered(market, price).sum(axis=1)  # the end of each interval's own step
    stated = definition.economic_dispatch(replace(Problem.standard(market), ceiling=ceiling))
    no_dearer = price @ (stated.demand - market.baseline / stated.unit) <= 0
    solve(cp.Minimize(stated.cost), [*stated.constraints.values(), no_dearer], "HIGHS")

    demand = (stated.demand.value * stated.unit).clip(market.lower, market.upper)
    loads = [Load(load.name, demand[:, j]) for j, load in enumerate(market.loads)]
    final = dispatch(Market(market.generators, loads, market.interval_hours, market.index))
    energy_bills = price @ demand * market.interval_hours
    saved = (baseline.bills - energy_bills).clip(lower=0)
    surplus = energy_bills.sum() - final.bills.sum()
    return final, energy_bills - surplus * (saved / saved.sum()).fillna(1 / len(saved))


def settle_all(market: Market) -> dict[str, Settled]:
    """The market under each design. Costs must be linear."""
    outcomes = Grid().compare(market)
    baseline = outcomes["paper"].baseline
    results: dict[str, tuple[Dispatch, pd.Series]] = {
        design: (outcomes[name].interim, outcomes[name].loads["net_bill"])
        for design, name in IN_GRID.items()
    }
    results[STEP_CAP] = step_cap(baseline)
    return {
        design: Settled(baseline.cost, baseline.cost - final.cost, baseline.bills, bills)
        for design in DESIGNS
        for final, bills in [results[design]]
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
