"""Charging sessions as loads. Not part of the paper, though a session is exactly its load.

A session needs a fixed energy (1c), and can take anything from nothing to its charger's power
while it is plugged in (1e). Its baseline is to charge at full power from the moment it arrives.
"""

import warnings

import numpy as np
import pandas as pd

from flexlib.bids import Load
from flexlib.errors import InputError, require
from flexlib.extensions.session_table import checked_sessions, named, unreal_sessions
from flexlib.inputs.size import MAX_LOAD_INTERVALS, require_room
from flexlib.inputs.time_index import HOUR

KW_PER_MW, ONE_HOUR = 1000, np.timedelta64(1, "h")
IN_PARTS = (
    "Give fewer days at once, cut when few cars are plugged in. At given prices the sessions do "
    "not affect each other, so you may instead give a few hundred at a time and add up the bills."
)


def loads_from_sessions(
    sessions: pd.DataFrame,
    index: pd.DatetimeIndex,
    *,
    power_kw: float | None = None,
    shift_cost: float = 0.0,
    raise_power: bool = False,
    warn_if_cut: bool = True,
) -> list[Load]:
    """A ``Load``, in MW, for each session that is plugged in during the intervals of ``index``.

    ``sessions`` has the columns ``arrival``, ``departure`` and ``energy_kwh``, and its row labels
    name the loads. The columns ``power_kw``, for the charger, and ``shift_cost``, in dollars for
    each MWh moved, are optional: the arguments of those names hold where they are absent or blank.
    Case, spaces and punctuation in a column's name do not matter. ``index`` holds the start of each
    interval. Times are timestamps or ISO 8601 text; either all have a time zone, or none has.

    The baseline charges at full power from arrival. A part of an interval counts for its share.
    A session that crosses an end of the horizon brings the energy that its baseline takes inside,
    so successive horizons add up to its energy. It cannot shift across that end, which can change
    results a great deal: a warning names such sessions, and those wholly outside.

    Faulty sessions are named in an ``InputError``. One fault is more energy than the charger can
    give in the time. With ``raise_power=True`` such a session gets the power that it needs.
    A warning names any that cannot be real, such as an arrival in 1970. Over 30,000,000 loads ×
    intervals are refused at once.

    >>> import pandas as pd
    >>> from flexlib.extensions import loads_from_sessions
    >>> car = {"arrival": "2024-05-06 08:30", "departure": "2024-05-06 11:00", "energy_kwh": 9}
    >>> hours = pd.date_range("2024-05-06 08:00", periods=4, freq="h")
    >>> (load,) = loads_from_sessions(pd.DataFrame([car]), hours, power_kw=8)
    >>> load.name, load.baseline.tolist(), load.upper.tolist()
    ('session 0', [0.004, 0.005, 0.0, 0.0], [0.004, 0.008, 0.008, 0.0])
    """
    edges = interval_edges(index)
    table = checked_sessions(
        sessions,
        zoned=index.tz is not None,
        power_kw=power_kw,
        shift_cost=shift_cost,
        raise_power=raise_power,
    )
    inside = within(table, edges)
    require_room(int(inside.sum()), len(index), IN_PARTS)
    if doubts := unreal_sessions(table):
        warnings.warn(doubts, stacklevel=2)
    if warn_if_cut:
        _warn_of_cuts(table, inside, edges)

    table, loads = table[inside], []
    stays = plugged_in(table, edges)
    bounds = np.searchsorted(stays["session"], np.arange(len(table) + 1))
    intervals, power = stays["interval"].to_numpy(), stays[["baseline", "upper"]].to_numpy().T
    for n, (label, cost) in enumerate(table["shift_cost"].items()):
        own, profiles = slice(bounds[n], bounds[n + 1]), np.zeros((2, len(index)))
        profiles[:, intervals[own]] = power[:, own]
        name = label if isinstance(label, str) else f"session {label}"
        # As a Series, the baseline tells a Market its times and the length of an interval.
        loads.append(Load(name, pd.Series(profiles[0], index), 0, profiles[1], shift_cost=cost))
    return loads


def within(table: pd.DataFrame, edges: pd.DatetimeIndex) -> pd.Series:
    """Whether each session of a checked ``table`` falls within the horizon, at least in part."""
    started = (table["departure"] > edges[0]) | (table["arrival"] >= edges[0])
    return started & (table["arrival"] < edges[-1])


def plugged_in(table: pd.DataFrame, edges: pd.DatetimeIndex) -> pd.DataFrame:
    """A row for each ``session`` and each ``interval`` of its stay, both by their positions.

    ``baseline`` and ``upper`` are in MW. Unlike a market, this has no row for an absent car.
    """
    moments = edges.to_numpy("datetime64[ns]")
    arrival, departure = (table[end].to_numpy("datetime64[ns]") for end in ("arrival", "departure"))
    first = np.searchsorted(moments[1:], arrival, side="right")
    counts = (np.searchsorted(moments[:-1], departure) - first).clip(0)
    if counts.sum() > MAX_LOAD_INTERVALS:
        raise InputError(
            f"the sessions are plugged in for {counts.sum():,} intervals in all, which is over the "
            f"limit of {MAX_LOAD_INTERVALS:,}. Give fewer at once, or use longer intervals."
        )
    session = np.repeat(np.arange(len(table)), counts)
    interval = np.arange(counts.sum()) - (counts.cumsum() - counts - first)[session]

    start, end = ((moments[at] - arrival[session]) / ONE_HOUR for at in (interval, interval + 1))
    hours, full_power = (edges[1] - edges[0]) / HOUR, table["power_kw"].to_numpy() / KW_PER_MW
    columns = {"session": session, "interval": interval}
    for name, duration in {"baseline": "charging_hours", "upper": "hours"}.items():
        until = table[duration].to_numpy()[session]
        columns[name] = full_power[session] * ((end.clip(0, until) - start.clip(0, until)) / hours)
    return pd.DataFrame(columns)


def interval_edges(index: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """The start of each interval and the end of the last, in UTC if they have a zone."""
    require(index, pd.DatetimeIndex, "index must be a DatetimeIndex of the intervals' starts")
    if len(index) < 2 or index.hasnans:
        raise InputError("index must have two or more times, and no missing one")
    steps = index[1:] - index[:-1]
    uneven = np.flatnonzero((steps != steps[0]) | (steps <= pd.Timedelta(0)))
    if uneven.size:
        at = uneven[0]
        raise InputError(
            f"index must rise in equal steps, but goes from {index[at]} to {index[at + 1]}. "
            "If the clocks change there, give the index and the sessions a time zone."
        )
    starts = index if index.tz is None else index.tz_convert(None)
    return starts.append(starts[-1:] + steps[0])


def _warn_of_cuts(table: pd.DataFrame, inside: pd.Series, edges: pd.DatetimeIndex) -> None:
    """Say which sessions the horizon cuts or leaves out, and how much energy goes with them."""
    start, end = edges[0], edges[-1]
    charged_by_start, charged_by_end = (
        ((moment - table["arrival"]) / HOUR).clip(0, table["charging_hours"])
        for moment in (start, end)
    )
    left_out = table["power_kw"] * (table["charging_hours"] - (charged_by_end - charged_by_start))
    crossing = inside & ((table["arrival"] < start) | (table["departure"] > end))
    groups = {
        "cross an end of the horizon, and cannot shift across it": crossing,
        "lie wholly outside the horizon, and get no load": ~inside,
    }
    sentences = [
        f"These sessions {what}: {named(table.index[rows])}. "
        f"They take {left_out[rows].sum():,.6g} kWh outside it."
        for what, rows in groups.items()
        if rows.any()
    ]
    if sentences:
        warnings.warn(
            " ".join([*sentences, "If that is meant, pass warn_if_cut=False."]), stacklevel=3
        )
