"""The rows of the stored results on RTS-GMLC, each computed from the data. Money is in dollars."""

from typing import Any

import numpy as np
import pandas as pd

import flexlib
from flexbook.commitment import make_whole
from flexbook.commitment.fleet import Fleet
from flexbook.commitment.market import DESIGNS, CommittedMarket, committed
from flexbook.commitment.program import Limits, relaxed_cost
from flexbook.commitment.schedule import PRICINGS
from flexbook.rts import data
from flexbook.rts.committed import committed_days
from flexbook.rts.market import ONE_BUS, rts_day
from flexlib import Dispatch, Load, Market
from flexlib.designs.verification import HOLDS
from flexlib.extensions import Grid
from flexlib.grid.dispatch import GridDispatch
from flexlib.problem import Problem
from flexlib.settlement import Outcome

Row = dict[str, Any]

# Arguments of ``rts_day``. "one bus" is the paper's model.
YEAR_CASES: dict[str, Row] = {"one bus": ONE_BUS, "full grid": {}}
CAUSES: dict[str, Row] = {
    "one cost": ONE_BUS | {"costs": "one"},
    "four costs": ONE_BUS | {"costs": "fuel"},
    "ramps": ONE_BUS | {"ramps": True},
    "battery": ONE_BUS | {"battery": 1},
    "16 batteries": ONE_BUS | {"battery": 16},
    "lines": ONE_BUS | {"network": True},
}
BANDS = (0.02, 0.05, 0.2)
SAMPLE_CASES = CAUSES | {
    f"{case} at {band}": settings | {"band": band}
    for case, settings in YEAR_CASES.items()
    for band in BANDS
}
SAMPLE = data.YEAR[::15]  # a step that shares no factor with a week
START_UP_DAYS = pd.to_datetime(["2020-04-15", "2020-08-15", "2020-12-15"])
START_UP_LIMITS = Limits(gap=3e-3, nodes=1, seconds=600)
FORTNIGHT = pd.date_range("2020-07-05", "2020-07-18")  # of the published PLEXOS solution
FORTNIGHT_MODELS = ("one bus", "network", "start-up")


def failed(checks: pd.DataFrame) -> str:
    """The claims that fail in a table from ``verify``, with Theorem 4.3 left out of their names."""
    return ";".join(checks.index[checks["verdict"] != HOLDS].str.removeprefix("Theorem 4.3 "))


def full_lines(dispatch: Dispatch) -> pd.DataFrame:
    """Whether each line is at its limit in each hour."""
    assert isinstance(dispatch, GridDispatch)
    return dispatch.flow.abs() > data.lines()["capacity"][dispatch.flow.columns] - 1e-4


def gains(outcome: Outcome) -> Row:
    """Who gets the saving; how many loads lose, and how much; and whether any seller does."""
    losers = outcome.losers
    loads = losers["side"] == "loads"
    return outcome.gains.to_dict() | {
        "losers": int(loads.sum()),
        "losses": losers.loc[loads, "loss"].sum(),
        "poorer": int((~loads).any()),
    }


def at_loads(values: pd.Series | pd.DataFrame, market: Market, grid: Grid) -> np.ndarray:
    """Values by place, as each load sees them."""
    if grid.network is None:
        return np.tile(values.to_numpy()[:, None], len(market.loads))
    return values[[grid.network.bus_of[load.name] for load in market.loads]].to_numpy()


def own_hours_cost(baseline: Dispatch, grid: Grid) -> float:
    """The cost if each load may rise in its own bus's cheapest hours, with no cap such as (9a)."""
    market = baseline.market
    price = at_loads(baseline.price, market, grid)
    cheap = price <= price.min(axis=0) + 1e-6
    lower = np.where(cheap, market.baseline, market.lower)
    upper = np.where(cheap, market.upper, market.baseline)
    bids = zip(market.loads, lower.T, upper.T, strict=True)
    loads = [Load(load.name, load.baseline, low, high) for load, low, high in bids]
    return grid.dispatch(Market(market.generators, loads, index=market.index)).cost


def day_rows(case: str, date: str) -> list[Row]:
    """One day of one case, under the three designs. ``possible`` is problem (1)'s saving.

    ``cheap_percent`` is the part of the baseline demand that lies in 𝒯. What two-settlement
    promises shows in its accounts, so only the days of the sample also ``verify`` it.
    """
    market, grid = rts_day(date, **(YEAR_CASES | SAMPLE_CASES)[case])
    outcomes = grid.compare(market)
    paper, baseline = outcomes["paper"], outcomes["paper"].baseline
    unused = market.capacity - baseline.generation.to_numpy()
    cheap = at_loads(paper.cheap, market, grid)
    row = {
        "baseline_cost": baseline.cost,
        "possible": outcomes["standard"].saving,
        "paper_saving": paper.saving,
        "curtailed_mwh": unused[market.cost == 0].sum(),
        "lowest_price": baseline.price.to_numpy().min(),
        "cheap_percent": 100 * market.baseline[cheap].sum() / market.baseline.sum(),
        "full_line_hours": int(full_lines(baseline).to_numpy().sum()),
    }
    for design, outcome in outcomes.items():
        row |= {f"{design}_{name}": value for name, value in gains(outcome).items()}
    if case in YEAR_CASES:
        row["paper_failed"] = failed(flexlib.verify(paper))
    if case in YEAR_CASES and data.day_of(date) in SAMPLE:
        row["two-settlement_failed"] = failed(flexlib.verify(outcomes["two-settlement"]))
        row["own_hours_saving"] = baseline.cost - own_hours_cost(baseline, grid)
    return [row]


def start_up_rows(date: str, limits: Limits = START_UP_LIMITS) -> list[Row]:
    """One day on one bus with units that must be started: a row for each design and pricing."""
    market, rows = CommittedMarket(*committed_days(date), limits), []
    for design in DESIGNS:
        for pricing in PRICINGS:
            result = market.clear(design, pricing)
            loads, units = result.loads.sum(), make_whole.payments(result).sum()
            row = {
                "design": design,
                "pricing": pricing,
                "baseline_cost": result.baseline.cost,
                "baseline_bound": committed(result.baseline).schedule.bound,
                "cost": result.interim.cost,
                "bound": committed(result.interim).schedule.bound,
                "baseline_bill": loads["baseline_bill"],
                "net_bill": loads["net_bill"],
                "baseline_make_whole": units["baseline_make_whole"],
                "make_whole": units["make_whole"],
                "forgone": committed(result.interim).forgone.sum(),
                "failed": failed(make_whole.verify(result)),
                "failed_if_made_whole": failed(make_whole.verify(result, make_whole=True)),
            }
            rows.append(row)
    return rows


def start_rows(date: str) -> list[Row]:
    """What the baseline and problem (1) spend on starts, and what else sets them apart."""
    market, rows = CommittedMarket(*committed_days(date), START_UP_LIMITS), []
    schedules = {
        "baseline": market.baseline,
        "problem (1)": market.schedule(Problem.standard(market.market)),
    }
    units = market.fleet.units.values()
    free = market.market.cost == 0
    for name, schedule in schedules.items():
        starts = np.diff(schedule.on, axis=0, prepend=[[unit.was_on for unit in units]]).clip(0)
        dispatch = schedule.dispatch("fixed")
        row = {
            "dispatch": name,
            "cost": dispatch.cost,
            "start_cost": starts.sum(axis=0) @ [unit.start_cost for unit in units],
            "hours_on": int(schedule.on.sum()),
            "curtailed_mwh": (market.market.capacity - dispatch.generation.to_numpy())[free].sum(),
        }
        rows.append(row)
    return rows


def fortnight_rows(model: str) -> list[Row]:
    """The cost of the days that PLEXOS solved, without flexibility or the battery.

    For ``"start-up"`` it is a lower bound: one relaxation of all the days.
    """
    if model == "start-up":
        market, units = committed_days(*FORTNIGHT)
        return [{"cost": relaxed_cost(Fleet(market, units), Problem.inflexible(market))}]
    on = model == "network"
    days = (rts_day(date, band=0, network=on, ramps=on, battery=0) for date in FORTNIGHT)
    return [{"cost": sum(grid.dispatch(market).cost for market, grid in days)}]
