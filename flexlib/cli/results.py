"""Results as files: what ``study`` and ``clear`` share."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from flexlib.bids import Market
from flexlib.cli import note
from flexlib.cli.grid_results import schedules, settlements
from flexlib.cli.output import write_csv, writing
from flexlib.errors import InputError
from flexlib.figures import figure2, figure3, figure_of_designs, style
from flexlib.figures.grid_map import figure_of_network, has_map
from flexlib.readers.bids.horizon import find_horizon
from flexlib.settlement import Outcome


def write_outcome(outcome: Outcome, checks: pd.DataFrame, folder: Path, times: pd.Index) -> None:
    """Write tables and figures, with ``times`` as the intervals' labels."""
    times, shown = times.rename("time"), _one_price(outcome)
    prices = {name: values.to_numpy() for name, values in _prices(shown).items()}
    tables = {
        "table1": outcome.table(),
        "prices": pd.DataFrame(prices, times),
        "dispatch": _dispatch(outcome, times),
        **settlements(outcome),
        "checks": checks,
        **_bids(outcome.market, times),
        **_grid_tables(outcome, times),
    }
    if has_more_accounts(outcome):
        tables["gains"] = outcome.gains.rename_axis("party").to_frame()
    for name, table in tables.items():
        write_csv(table, folder / f"{name}.csv")
    _draw(outcome, folder)


def has_more_accounts(outcome: Outcome) -> bool:
    """Whether there is more to an outcome than the paper's Table 1 tells."""
    return outcome.design != "paper" or hasattr(outcome.interim, "flow")


def write_comparison(table: pd.DataFrame, checks: Mapping[str, pd.DataFrame], folder: Path) -> None:
    """Write the table of ``flexlib.compare``, its figure, and every design's checks."""
    write_csv(table, folder / "designs.csv")
    write_csv(pd.concat(checks, names=["design"]), folder / "designs_checks.csv")
    _save(figure_of_designs(table), folder / "designs.png")


def _prices(outcome: Outcome) -> dict[str, pd.Series | pd.DataFrame]:
    prices = {"baseline_price": outcome.baseline.price, "interim_price": outcome.interim.price}
    return prices | {"flexibility_price": outcome.flexibility_price, "cheap": outcome.cheap}


def _one_price(outcome: Any) -> Outcome:
    """To show, not to settle: prices averaged over the loads, weighted by their energy."""
    if (network := getattr(outcome.interim, "network", None)) is None:
        return outcome
    buses = [network.bus_of["load", name] for name in outcome.demand]
    weights = outcome.demand.sum().to_numpy() + 1e-12  # all of them may be zero

    def mean(price: pd.DataFrame) -> pd.Series:
        return price[buses] @ weights / weights.sum()

    return replace(
        outcome,
        baseline=replace(outcome.baseline, price=mean(outcome.baseline.price)),
        interim=replace(outcome.interim, price=mean(outcome.interim.price)),
        flexibility_price=mean(outcome.flexibility_price),
        cheap=outcome.cheap.any(axis=1),
    )


def _grid_tables(outcome: Any, times: pd.Index) -> dict[str, pd.DataFrame]:
    """Any nodal prices, flows and devices' schedules."""
    before, after, tables = outcome.baseline, outcome.interim, {}
    if getattr(after, "network", None):
        tables["nodal_prices"] = _long(times, "bus", **_prices(outcome))
        tables["flows"] = _long(times, "line", baseline=before.flow, flexible=after.flow)
        tables["settlement_operator"] = outcome.operator.to_frame().T.rename_axis("party")
    for (file, device), columns in schedules(outcome).items():
        tables[file] = _long(times, device, **columns)
    return tables


def _draw(outcome: Outcome, folder: Path) -> None:
    with warnings.catch_warnings(record=True) as caught, style.styled():
        warnings.simplefilter("always", UserWarning)
        _save(figure2(outcome), folder / "figure2.png")
        _save(figure3(outcome), folder / "figure3.png")
        if has_map(outcome):
            _save(figure_of_network(outcome), folder / "map.png")
    if caught:  # a letter that the font lacks, or a name too long for the legend
        note(f"The figures may not show every name well: {caught[0].message}")


def _save(figure: Figure, path: Path) -> None:
    with writing(path), style.styled():
        figure.savefig(path)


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
