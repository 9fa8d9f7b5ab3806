"""A month of charging sessions, from their table to ``compare``, against PyPSA's two dispatches."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import psutil

import flexlib
from flexbook.charging.markets import fleet_market, offers
from flexbook.charging.model import fitted_sessions
from flexlib.study import builtin_day
from tools import peers
from tools.timing import apart, report, timed

SIZES = (500, 1500, 5000)
DAYS, CARS_A_DAY = 31, 1_000_000
PYPSA_BYTES = 2e6  # for each session: it holds a variable for every hour, plugged in or not


def _market(sessions: pd.DataFrame, days: int) -> flexlib.Market:
    """The built-in day's hours, again and again, with more or less renewable output each day."""
    day = builtin_day()
    index = pd.date_range(day.date, periods=24 * days, freq="h")
    demand, renewables = (
        pd.Series(np.tile(mw.resample("h").mean(), days), index)
        for mw in (day.demand, day.renewables)
    )
    weather = np.random.default_rng(0).uniform(1.4, 2.2, days).repeat(24)
    generators = offers(weather * renewables, day.capacity)
    return fleet_market(generators, demand, sessions, CARS_A_DAY * days)


def _flexlib(sessions: pd.DataFrame, days: int) -> list[float]:
    designs = flexlib.compare(_market(sessions, days), ["paper", "two-settlement"])
    return [designs.at["two-settlement", "saving"]]


def _pypsa(fixed: flexlib.Market, flexible: flexlib.Market) -> list[float]:
    return [peers.pypsa_dispatch(fixed)[0] - peers.pypsa_dispatch(flexible)[0]]


def work_for(tool: str, count: int, days: int) -> partial[list[float]]:
    sessions = fitted_sessions(count, builtin_day().date, days)
    if tool == "flexlib":
        return partial(_flexlib, sessions, days)
    market = _market(sessions, days)
    total = flexlib.Load("all loads", market.baseline.sum(axis=1))
    return partial(_pypsa, flexlib.Market(market.generators, [total]), market)


def measure(tool: str, count: int) -> dict[str, Any]:
    """flexlib starts from the table of sessions. PyPSA is handed the built markets."""
    work_for(tool, 20, days=1)()
    return {"tool": tool, "sessions": count, **timed(work_for(tool, count, DAYS))}


def compare_sessions(sizes: tuple[int, ...] = SIZES) -> list[dict[str, Any]]:
    """A row for each tool and size. The tools must agree on the saving."""
    rows = []
    for count in sizes:
        found = [apart(measure, "flexlib", count)]
        if psutil.virtual_memory().available < count * PYPSA_BYTES:
            print(f"PyPSA is not timed on {count} sessions: too little memory is free.")
        else:
            found.append(apart(measure, "PyPSA", count))
            np.testing.assert_allclose(found[0]["costs"], found[1]["costs"], rtol=1e-6)
        for row in found:
            row["saving"] = round(row.pop("costs")[0], 2)
            report(row)
        rows += found
    return rows


def session_targets(rows: list[dict[str, Any]]) -> list[tuple[str, float, float]]:
    runs = {(row["tool"], row["sessions"]): row for row in rows}
    ours, fewest = runs["flexlib", 5000], runs["flexlib", 500]
    targets = [
        ("5,000 sessions: time against 500", ours["seconds"] / fewest["seconds"], 15.0),
        ("5,000 sessions: peak memory (GB)", ours["megabytes"] / 1024, 2.0),
    ]
    if theirs := runs.get(("PyPSA", 5000)):
        ratio = ours["seconds"] / theirs["seconds"]
        targets.insert(0, ("5,000 sessions: time against PyPSA", ratio, 0.5))
    return targets


if __name__ == "__main__":
    for target in session_targets(compare_sessions()):
        print("{}: {:.3f} (target: at most {})".format(*target))
