"""One outcome as files and as a summary: what ``study`` and ``clear`` share."""

import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from flexlib.bids import Market, flexible_loads
from flexlib.checks import HOLDS, verify
from flexlib.cli import note
from flexlib.cli.output import write_csv, writing
from flexlib.errors import InputError
from flexlib.figures import figure2, figure3, style
from flexlib.readers.horizon import find_horizon
from flexlib.settlement import Outcome


def write_outcome(outcome: Outcome, folder: Path, times: pd.Index) -> pd.DataFrame:
    """Write tables and figures, with ``times`` as the intervals' labels. Returns the checks."""
    checks, times, shown = verify(outcome), times.rename("time"), _one_price(outcome)
    tables = {
        "table1": outcome.table(),
        "prices": pd.DataFrame({k: v.to_numpy() for k, v in _prices(shown).items()}, times),
        "dispatch": _dispatch(outcome, times),
        "settlement_loads": outcome.loads.rename_axis("load"),
        "settlement_generators": outcome.generators.rename_axis("generator"),
        "checks": checks,
    }
    grid = _grid_tables(outcome, times) if hasattr(outcome.interim, "flow") else {}
    for name, table in (tables | grid | _bids(outcome.market, times)).items():
        write_csv(table, folder / f"{name}.csv")
    _draw(shown, folder)
    return checks


def _prices(outcome: Outcome) -> dict[str, pd.Series | pd.DataFrame]:
    prices = {"baseline_price": outcome.baseline.price, "interim_price": outcome.interim.price}
    return prices | {"flexibility_price": outcome.flexibility_price, "cheap": outcome.cheap}


def _one_price(outcome: Any) -> Outcome:
    """To show, not to settle: prices averaged over the loads, weighted by their energy."""
    if (network := getattr(outcome.interim, "network", None)) is None:
        return outcome
    buses = [network.bus_of["load", name] for name in outcome.demand]
    weights = outcome.demand.sum().to_numpy() + 1e-12  # all of them may be zero
    *prices, cheap = _prices(outcome).values()
    before, after, kappa = (price[buses] @ weights / weights.sum() for price in prices)
    steps = replace(outcome.baseline, price=before), replace(outcome.interim, price=after)
    return Outcome(*steps, outcome.demand, kappa, outcome.surplus, cheap.any(axis=1))


def _grid_tables(outcome: Any, times: pd.Index) -> dict[str, pd.DataFrame]:
    """Of a ``GridOutcome``: who gains, and any nodal prices, flows and storage."""
    before, after = outcome.baseline, outcome.interim
    tables = {"gains": outcome.gains.rename_axis("party").to_frame()}
    if after.network:
        tables["nodal_prices"] = _long(times, "bus", **_prices(outcome))
        tables["flows"] = _long(times, "line", baseline=before.flow, flexible=after.flow)
        tables["settlement_operator"] = outcome.operator.to_frame().T.rename_axis("party")
    if after.storage:
        steps, keys = {"baseline_": before, "": after}, ("charge", "discharge", "level")
        columns = {mark + key: getattr(step, key) for mark, step in steps.items() for key in keys}
        tables["storage"] = _long(times, "storage", **columns)
        tables["settlement_storage"] = outcome.storage.rename_axis("storage")
    return tables


def _draw(outcome: Outcome, folder: Path) -> None:
    with warnings.catch_warnings(record=True) as caught, style.styled():
        warnings.simplefilter("always", UserWarning)
        for name, draw in {"figure2.png": figure2, "figure3.png": figure3}.items():
            with writing(folder / name) as path:
                draw(outcome).savefig(path)
    if caught:  # a letter that the font lacks, or a name too long for the legend
        note(f"The figures may not show every name well: {caught[0].message}")


def _long(times: pd.Index, key: str, **columns: pd.DataFrame) -> pd.DataFrame:
    """A row for each name and interval, from tables with intervals down the rows."""
    names = next(iter(columns.values())).columns
    table = {key: pd.Categorical(names).repeat(len(times))}
    table |= {name: values.to_numpy().T.ravel() for name, values in columns.items()}
    return pd.DataFrame(table, times[np.tile(np.arange(len(times)), len(names))])


def _dispatch(outcome: Outcome, times: pd.Index) -> pd.DataFrame:
    steps = outcome.baseline, outcome.interim
    sides = {
        "generator": [getattr(step, "output", step.generation) for step in steps],  # whole units
        "load": [outcome.baseline.demand, outcome.demand],
    }
    tables = {side: _long(times, "name", baseline=a, flexible=b) for side, (a, b) in sides.items()}
    return pd.concat(tables, names=["kind"]).reset_index("kind")


def _readable(times: pd.Index, market: Market) -> pd.Index:
    """``times``, or hours from the start where a change of the clocks would not be read back."""
    labels, hours = times.astype(str).to_numpy(object), market.interval_hours
    with suppress(InputError):
        read = find_horizon(labels, np.zeros(len(times), int), str)
        if len(read.index) == len(times) and np.isclose(read.hours or hours, hours):
            return times
    return pd.Index(np.arange(len(times)) * hours, name="hour")


def _bids(market: Market, times: pd.Index) -> dict[str, pd.DataFrame]:
    """The market in the layout that ``flexlib clear`` reads."""
    sides = {"generator": ("cost", "capacity", "quadratic"), "load": ("baseline", "lower", "upper")}
    tables, times = {}, _readable(times, market)
    for side, keys in sides.items():
        names = [bid.name for bid in getattr(market, f"{side}s")]
        columns = {key: pd.DataFrame(getattr(market, key), columns=names) for key in keys}
        tables[f"bids_{side}s"] = _long(times, side, **columns)
    if market.shift_cost.any():
        tables["bids_loads"]["shift_cost"] = market.shift_cost.repeat(len(times))
    return tables


def describe_market(market: Market) -> str:
    flexible, units = int(flexible_loads(market).sum()), {bid.unit for bid in market.generators}
    return (
        f"{_count(len(units), 'generator')}, {_count(len(market.loads), 'load')} "
        f"({flexible} flexible), {_count(len(market.index), 'interval')} of "
        f"{60 * market.interval_hours:g} minutes"
    )


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def print_outcome(outcome: Outcome, checks: pd.DataFrame, out: Path, more: str = "") -> int:
    """Print Table 1, ``more`` and the checks. Returns the exit status."""
    table = outcome.table()
    digits = 0 if table["baseline"].abs().max() >= 1e4 else 2
    print(f"\n{'Table 1, in dollars':<21}{'baseline':>16}{'flexible':>16}{'change':>11}")
    for row, (before, after, change) in table.iterrows():
        percent = "" if np.isnan(change) else f"{change:+z.1f}%"
        line = f"{row.replace('_', ' '):<21}{before:>z16,.{digits}f}{after:>z16,.{digits}f}"
        print(f"{line}{percent:>11}".rstrip())
    shifted = outcome.loads["energy_shifted"].sum()
    paper = getattr(outcome, "design", "paper") == "paper"
    surplus = f" The surplus is ${outcome.surplus:z,.{digits}f}." * paper
    print(f"\nLoads shift {shifted:,.1f} MWh.{surplus}")
    level = np.allclose(outcome.baseline.price, outcome.interim.price, 1e-9, 0)
    if paper and level and shifted > 0:
        print("The shift changes no price, so it leaves nothing to pay for flexibility.")
    if hasattr(outcome.interim, "flow"):
        if getattr(outcome.interim, "storage", ()):  # Table 1 has the generators' cost alone
            before, after = (f"${x.cost:z,.{digits}f}" for x in (outcome.baseline, outcome.interim))
            print(f"With the cost of storage, the total cost goes from {before} to {after}.")
        gains = (f"{party} {gain:z,.{digits}f}" for party, gain in outcome.gains.items())
        print(f"Gains in dollars: {', '.join(gains)}.")
    print(more, end="")
    failed = checks.index[checks["verdict"] != HOLDS]
    if len(failed):
        print(f"CHECKS FAILED: {', '.join(failed)}. Do not rely on these results; see checks.csv.")
    else:
        whose = "paper's" if paper else "design's"
        print(f"All {len(checks)} checks of the {whose} guarantees hold.")
    print(f"Results are in {out}")
    return int(len(failed) > 0)
