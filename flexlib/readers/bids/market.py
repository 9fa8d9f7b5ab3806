"""A market from two tables of bids."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from flexlib.bids import Generator, Load, Market
from flexlib.errors import InputError
from flexlib.inputs.profiles import Array, Ints
from flexlib.readers.bids.columns import GENERATORS, LOADS
from flexlib.readers.bids.entries import BidTable, read_bid_table
from flexlib.readers.bids.horizon import CLOSING, Horizon, find_horizon
from flexlib.readers.bids.sources import Source, flat
from flexlib.readers.tables.limits import check_market_size
from flexlib.readers.vocabulary import words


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
    have ``lower`` and ``upper`` (all MW); a blank bound equals the baseline. They may also have
    ``shift_cost`` ($ for each MWh moved), the same in all of a load's rows. A participant has one
    row for every interval, or one row without a time. Nothing is filled in.

    Times give the length of an interval. With numbers or other labels it is ``interval_hours``,
    by default 1. Whatever was assumed or left out goes to ``on_note``, by default as a warning.

    >>> import pandas as pd
    >>> from flexlib.readers import read_market
    >>> units = pd.DataFrame({"generator": ["gas"], "cost": [20], "capacity": [5]})
    >>> homes = pd.DataFrame({"time": ["0:00", "0:30"], "load": "homes", "baseline": [2, 3]})
    >>> read_market(units, homes)
    Market(generators: 1, loads: 1, intervals: 2 of 0.5 h)
    """
    supply = read_bid_table(generators, GENERATORS)
    demand = read_bid_table(loads, LOADS)
    horizon, supply_slots, demand_slots = _shared_horizon(supply, demand)
    for table in (demand, supply):
        check_market_size(len(set(table.names)), len(horizon.index), f"{table.side.name}s")
    hours, hour_notes = _interval_hours(horizon, interval_hours, demand.time_header)
    index = _own_index(loads, demand, demand_slots, horizon.index)
    market = Market(
        [Generator(name, **bid) for name, bid in _bids(supply, supply_slots, index)],
        [Load(name, **bid) for name, bid in _bids(demand, demand_slots, index)],
        hours,
        index,
    )

    tell = on_note or partial(warnings.warn, stacklevel=2)
    for note in (*supply.notes, *demand.notes, *horizon.notes, *hour_notes):
        tell(note)
    return market


def _shared_horizon(supply: BidTable, demand: BidTable) -> tuple[Horizon, Ints, Ints]:
    """The horizon, and the interval of each row of either table: negative for a row without."""
    # The loads' rows come first, and then the generators'.
    load_rows = len(demand.times)
    times = np.concatenate([demand.times, supply.times])
    owners = np.concatenate([pd.factorize(demand.names)[0], -1 - pd.factorize(supply.names)[0]])
    timed = np.flatnonzero(times != "")
    if len(timed) == 0:
        raise InputError(f"{demand.source}: no row has a time.")

    mark_ends = ["ending" in words(t.time_header) for t in (supply, demand) if any(t.times)]
    if any(mark_ends) and not all(mark_ends):
        raise InputError(
            f"of {supply.time_header!r} and {demand.time_header!r} only one marks the end of an "
            "interval. Give both tables the same times, under the same header."
        )

    def place(among_timed: int) -> str:
        row = timed[among_timed]
        return demand.place(row) if row < load_rows else supply.place(row - load_rows)

    horizon = find_horizon(times[timed], owners[timed], place)
    if all(mark_ends) and (horizon.slots == CLOSING).any():
        raise InputError("the interval ending at the first 00:00 is of the day before. Delete it.")
    slots = np.full(len(times), -1)
    slots[timed] = horizon.slots
    return horizon, slots[load_rows:], slots[:load_rows]


def _interval_hours(horizon: Horizon, given: float | None, header: str) -> tuple[float, list[str]]:
    """An interval's length: by the times, else as ``given``, else an hour with a note."""
    index = horizon.index
    numbered = len(index) > 1 and index.dtype.kind in "if"
    hours = horizon.hours
    if numbered and "hour" in words(header):
        hours = float(index[-1] - index[0]) / (len(index) - 1)

    if hours:
        if given is not None and not np.isclose(given, hours, rtol=1e-2):
            raise InputError(f"interval_hours is {given:g}, but the times step by {hours:g} h.")
        return hours, []
    if given is not None:
        return given, []  # the market refuses a length that is not positive
    remedy = "set interval_hours (--interval-hours)"
    if numbered and (step := index[1] - index[0]) != 1:
        raise InputError(f"the times step by {step:g}, in no stated unit: {remedy}.")
    return 1.0, [f"Each interval is taken to last one hour; if it does not, {remedy}."]


def _own_index(loads: Source, table: BidTable, slots: Ints, index: pd.Index) -> pd.Index:
    """A DataFrame's own timestamps, which keep their time zone, or else ``index``."""
    if not isinstance(loads, pd.DataFrame) or not isinstance(index, pd.DatetimeIndex):
        return index
    times = flat(loads).get(table.time_header)
    if times is None or not isinstance(times.dtype, pd.DatetimeTZDtype):
        return index
    intervals, first_rows = np.unique(slots, return_index=True)
    first_rows = first_rows[intervals >= 0]
    if len(first_rows) < len(index):
        return index
    return pd.DatetimeIndex(times.iloc[table.lines[first_rows]], name="time")


def _bids(table: BidTable, slots: Ints, index: pd.Index) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each participant's name, and its numbers by field over the whole horizon."""
    numbers = {}
    for field, column in table.numbers.items():
        blank_means = table.numbers["baseline"] if field in ("lower", "upper") else 0.0
        numbers[field] = np.where(np.isnan(column), blank_means, column)

    size = table.side.size
    for name, rows in _rows_by_participant(table, slots, index).items():
        bid: dict[str, Any] = {field: column[rows] for field, column in numbers.items()}
        bid[size] = pd.Series(bid[size], index)  # so that a refusal names the time
        if "shift_cost" in bid:
            bid["shift_cost"] = _one_shift_cost(table, rows, bid["shift_cost"])
        yield name, bid


def _one_shift_cost(table: BidTable, rows: Ints, costs: Array) -> float:
    """The cost of shifting that all of a load's ``rows`` give."""
    differs = costs != costs[0]
    if differs.any():
        at = differs.argmax()
        raise table.fault(
            rows[at],
            f"has the shift_cost {costs[at]:.12g}, but {costs[0]:.12g} on {table.line(rows[0])}. "
            "A load has one cost of shifting: give it in each of its rows, since a blank is 0.",
        )
    return float(costs[0])


def _rows_by_participant(table: BidTable, slots: Ints, index: pd.Index) -> dict[str, Ints]:
    """The one row that holds each participant's bid in each interval."""
    owners, names = pd.factorize(table.names)
    timeless = table.times == ""
    owners_rows = np.bincount(owners)[owners]
    not_alone = timeless & (owners_rows > 1)
    if not_alone.any():
        row = int(not_alone.argmax())
        raise table.fault(
            row, f"has {owners_rows[row]} rows, so each needs a time, or a name of its own."
        )

    row_of = np.full((len(names), len(index)), -1)
    row_of[owners[timeless]] = np.flatnonzero(timeless)[:, None]
    timed = np.flatnonzero(slots >= 0)
    row_of[owners[timed], slots[timed]] = timed
    overwritten = timed[row_of[owners[timed], slots[timed]] != timed]
    if len(overwritten):
        row = overwritten[0]
        later = row_of[owners[row], slots[row]]
        raise table.fault(
            later, f"already has a row for {index[slots[row]]}, on {table.line(row)}."
        )

    incomplete = (row_of < 0).any(axis=1)
    if incomplete.any():
        owner = incomplete.argmax()
        raise _missing_rows(table, names[owner], index[row_of[owner] < 0])
    return dict(zip(names, row_of, strict=True))


def _missing_rows(table: BidTable, name: str, intervals: pd.Index) -> InputError:
    more = f" (nor for {len(intervals) - 1} more)" if len(intervals) > 1 else ""
    others = [other for other in pd.unique(table.names) if other != name]
    if alike := [other for other in others if words(other) == words(name)]:
        advice = f"If it is {alike[0]!r}, spell the two alike."
    else:
        advice = "Give it a row for every interval, or one row with a blank time."
    return InputError(
        f"{table.source}: {table.side.name} {name!r} has no row for interval {intervals[0]}{more}. "
        f"{advice}"
    )
