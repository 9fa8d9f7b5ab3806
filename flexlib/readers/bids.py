"""A market from two tables of bids."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from flexlib.bids import Generator, Load, Market
from flexlib.errors import InputError
from flexlib.profiles import Ints
from flexlib.readers.bid_tables import BidTable, Source, flat
from flexlib.readers.horizon import Horizon, find_horizon
from flexlib.readers.limits import check_market_size
from flexlib.readers.vocabulary import message, refusal, words


def read_market(
    generators: Source,
    loads: Source,
    interval_hours: float | None = None,
    *,
    on_note: Callable[[str], object] | None = None,
) -> Market:
    """Build a market from two tables, each a CSV or xlsx file or a DataFrame.

    Generators have the columns ``generator``, ``cost`` ($/MWh) and ``capacity`` (MW), and may have
    ``time`` and ``quadratic`` ($/MW²h). Loads have ``time``, ``load`` and ``baseline``, and may
    have ``lower`` and ``upper`` (all MW); a blank bound equals the baseline. A participant has
    one row for every interval, or one row without a time. Nothing is filled in.

    Times give the length of an interval. With numbers or other labels it is ``interval_hours``,
    by default 1. Whatever was assumed or left out goes to ``on_note``, by default as a warning.

    >>> units = pd.DataFrame({"generator": ["gas"], "cost": [20], "capacity": [5]})
    >>> homes = pd.DataFrame({"time": ["0:00", "0:30"], "load": "homes", "baseline": [2, 3]})
    >>> read_market(units, homes)
    Market(generators: 1, loads: 1, intervals: 2 of 0.5 h)
    """
    supply, demand = BidTable(generators, "generator"), BidTable(loads, "load")
    tables = (demand, supply)
    cells = np.r_[demand.times, supply.times]
    timed, split = np.flatnonzero(cells != ""), len(demand.times)
    if not len(timed):
        raise InputError(f"{demand.source}: no row has a time.")
    ending = {"ending" in words(table.time_header) for table in tables if any(table.times)}
    if len(ending) > 1:
        raise refusal("one_ending", headers=(supply.time_header, demand.time_header))
    owners = np.r_[pd.factorize(demand.names)[0], -1 - pd.factorize(supply.names)[0]]

    def place(n: int) -> str:
        return demand.place(timed[n]) if timed[n] < split else supply.place(timed[n] - split)

    horizon = find_horizon(cells[timed], owners[timed], place)
    if True in ending and (horizon.slots < 0).any():
        raise InputError("the interval ending at the first 00:00 is of the day before. Delete it.")
    for table in tables:
        check_market_size(len(set(table.names)), len(horizon.index), f"{table.kind}s")
    hours, assumed = _interval_hours(horizon, interval_hours, demand.time_header)

    slots = np.full(len(cells), -1)
    slots[timed] = horizon.slots
    index = _own_index(loads, demand, slots[:split], horizon.index)
    offers = [Generator(name, **bid) for name, bid in _profiles(supply, slots[split:], index)]
    wishes = [Load(name, **bid) for name, bid in _profiles(demand, slots[:split], index)]
    market = Market(offers, wishes, hours, index)

    tell = on_note or partial(warnings.warn, stacklevel=2)
    for note in (*supply.notes, *demand.notes, *horizon.notes, *assumed):
        tell(note)
    return market


def _interval_hours(horizon: Horizon, given: float | None, header: str) -> tuple[Any, list[str]]:
    index, hours = horizon.index, horizon.hours
    step = index[1] - index[0] if len(index) > 1 and index.dtype.kind in "if" else None
    if step and "hour" in words(header):
        hours = float(index[-1] - index[0]) / (len(index) - 1)
    if given is not None and hours and not np.isclose(given, hours, rtol=1e-2):
        raise InputError(f"interval_hours is {given:g}, but the times step by {hours:g} h.")
    if hours or given is not None:  # the market refuses a length that is not positive
        return hours or given, []
    how = "set interval_hours (--interval-hours)"
    if step not in (None, 1):
        raise InputError(f"the times step by {step:g}, in no stated unit: {how}.")
    return 1.0, [f"Each interval is taken to last one hour; if it does not, {how}."]


def _own_index(loads: Source, table: BidTable, slots: Ints, index: pd.Index) -> pd.Index:
    """A DataFrame's own timestamps, which keep their time zone."""
    if isinstance(loads, pd.DataFrame) and isinstance(index, pd.DatetimeIndex):
        times = flat(loads).get(table.time_header)
        found, rows = np.unique(slots, return_index=True)
        aware = times is not None and isinstance(times.dtype, pd.DatetimeTZDtype)
        if aware and (found >= 0).sum() == len(index):
            return pd.DatetimeIndex(times.iloc[table.lines[rows[found >= 0]]], name="time")
    return index


def _profiles(table: BidTable, slots: Ints, index: pd.Index) -> Iterator[tuple[str, Any]]:
    """Each participant's numbers over the whole horizon."""
    owners, names = pd.factorize(table.names)
    counts, always, rows = np.bincount(owners)[owners], table.times == "", np.arange(len(slots))
    for row in rows[always & (counts > 1)][:1]:
        raise table.fault(row, message("timeless_row", rows=counts[row]))
    source, rows = np.full((len(names), len(index)), -1), rows[slots >= 0]
    source[owners[always]] = np.flatnonzero(always)[:, None]
    source[owners[rows], slots[rows]] = rows
    for row in rows[source[owners[rows], slots[rows]] != rows][:1]:
        other = f"{table.lines.name} {table.lines[row]}"
        twin = source[owners[row], slots[row]]
        raise table.fault(twin, f"already has a row for {index[slots[row]]}, on {other}.")
    for n in np.flatnonzero((source < 0).any(axis=1))[:1]:
        name, missing = names[n], np.flatnonzero(source[n] < 0)
        more = f" (nor for {missing.size - 1} more)" if missing.size > 1 else ""
        alike = [other for other in names if other != name and words(other) == words(name)]
        advice = "Give it a row for every interval, or one row with a blank time."
        raise InputError(
            f"{table.source}: {table.kind} {name!r} has no row for interval "
            f"{index[missing[0]]}{more}. "
            + (f"If it is {alike[0]!r}, spell the two alike." if alike else advice)
        )
    size = "baseline" if table.kind == "load" else "capacity"
    blank = table.numbers.get("baseline", 0.0)
    numbers = {key: np.where(np.isnan(x), blank, x) for key, x in table.numbers.items()}
    for name, rows in zip(names, source, strict=True):
        bid = {key: x[rows] for key, x in numbers.items()}
        yield name, bid | {size: pd.Series(bid[size], index)}  # so that a refusal names the time
