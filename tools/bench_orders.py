"""Real bids: a fitted day from its orders to ``compare``, against PyPSA's two dispatches."""

from functools import partial

import numpy as np
import pandas as pd

import flexlib
from flexbook.jepx import files, rows
from flexbook.jepx.curves import jepx_market
from flexbook.jepx.fit import fitted_orders
from flexlib.bids import with_bids
from tools import peers
from tools.timing import Row, Target, apart, report, timed


def _flexlib(orders: pd.DataFrame) -> float:
    return float(flexlib.compare(jepx_market(orders))["saving"].max())


def _pypsa(market: flexlib.Market) -> float:
    fixed = with_bids(market, loads=[flexlib.Load("all loads", market.baseline.sum(axis=1))])
    return peers.pypsa_dispatch(fixed)[0] - peers.pypsa_dispatch(market)[0]


def measure(tool: str) -> Row:
    """flexlib starts from the table of orders. PyPSA is handed the built market."""
    orders = fitted_orders("floor")
    market = jepx_market(orders)
    work = partial(_flexlib, orders) if tool == "flexlib" else partial(_pypsa, market)
    work()
    return {"tool": tool, "steps": len(market.generators), **timed(work)}


def _year() -> None:
    for date in files.YEAR.strftime("%Y-%m-%d"):
        rows.day_rows(date)
        rows.design_rows(date)


def measure_the_year() -> Row | None:
    """The rows of the stored year with honest bids, on one core, if JEPX's files are at hand."""
    if missing := files.first_missing(files.YEAR):
        print(f"The year of real bids is not timed, since {missing}")
        return None
    return timed(_year)


def compare_orders() -> list[Row]:
    """A row for each tool. They must agree on the saving."""
    found = [apart(measure, tool) for tool in ("flexlib", "PyPSA")]
    np.testing.assert_allclose(found[0].pop("costs"), found[1].pop("costs"), rtol=1e-6)
    for row in found:
        report(row)
    return found


def order_targets(day: list[Row], year: Row | None) -> list[Target]:
    ours, theirs = day
    return [
        ("a day of real bids: time against PyPSA", ours["seconds"] / theirs["seconds"], 0.25),
        ("a year of real bids, on one core (s)", year["seconds"] if year else None, 300),
        ("a year of real bids: peak memory (GB)", year["megabytes"] / 1024 if year else None, 1),
    ]
