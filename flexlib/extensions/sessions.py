"""Charging sessions as loads. Not part of the paper, though a session is exactly its load.

A session needs a fixed energy (1c), and can take anything from nothing to its charger's power
while it is plugged in (1e). Its baseline is to charge at full power from the moment it arrives.
"""

import warnings
from collections.abc import Mapping

import numpy as np
import pandas as pd

from flexlib.bids import Load
from flexlib.errors import InputError, require, some
from flexlib.inputs.profiles import Array, Mask
from flexlib.inputs.time_index import HOUR

KW_PER_MW = 1000
ROUNDING = 1e-9  # a session that needs this share more than its charger's power is not at fault
ZONED = r"\d:\d\d(?::[\d.]+)?\s*(?:Z|[+-]\d\d(?::?\d\d)?)$"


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
    name the loads. The charger's power is the column ``power_kw``, or the argument of that name
    where the column is absent or blank. ``index`` holds the start of each interval. Times are
    timestamps or ISO 8601 text; either all have a time zone, or none has. Each load bids
    ``shift_cost``, in dollars for each MWh moved.

    The baseline charges at full power from arrival. A part of an interval counts for its share.
    A session that crosses an end of the horizon brings the energy that its baseline takes inside,
    so successive horizons add up to its energy. It cannot shift across that end, which can change
    results a great deal: a warning names such sessions, and those wholly outside.

    Faulty sessions are named in an ``InputError``. One fault is more energy than the charger can
    give in the time. With ``raise_power=True`` such a session gets the power that it needs.

    >>> car = {"arrival": "2024-05-06 08:30", "departure": "2024-05-06 11:00", "energy_kwh": 9}
    >>> hours = pd.date_range("2024-05-06 08:00", periods=4, freq="h")
    >>> (load,) = loads_from_sessions(pd.DataFrame([car]), hours, power_kw=8)
    >>> load.name, load.baseline.tolist(), load.upper.tolist()
    ('session 0', [0.004, 0.005, 0.0, 0.0], [0.004, 0.008, 0.008, 0.0])
    """
    edges = _edges(index)
    table = _checked(sessions, index, power_kw, raise_power)
    inside = (table["arrival"] < edges[-1]) & (
        (table["departure"] > edges[0]) | (table["arrival"] >= edges[0])
    )
    if warn_if_cut:
        _warn_of_cuts(table, inside, edges)

    hours, loads = (edges[1] - edges[0]) / HOUR, []
    moments = edges.to_numpy("datetime64[ns]")
    for session in table[inside].itertuples():
        since_arrival = (moments - session.arrival.to_datetime64()) / np.timedelta64(1, "h")
        full_power = session.power_kw / KW_PER_MW
        charging = np.diff(since_arrival.clip(0, session.charging_hours)) / hours
        plugged_in = np.diff(since_arrival.clip(0, session.hours)) / hours
        name = session.Index if isinstance(session.Index, str) else f"session {session.Index}"
        # As a Series, the baseline tells a Market its times and the length of an interval.
        baseline = pd.Series(full_power * charging, index)
        loads.append(Load(name, baseline, 0, full_power * plugged_in, shift_cost=shift_cost))
    return loads


def _edges(index: pd.DatetimeIndex) -> pd.DatetimeIndex:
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


def _checked(
    sessions: pd.DataFrame, index: pd.DatetimeIndex, power_kw: float | None, raise_power: bool
) -> pd.DataFrame:
    """The sessions on the clock of ``_edges``, with the hours that each stays and charges."""
    _require_columns(sessions, power_kw)
    arrival, departure = (_times(sessions[name], index) for name in ("arrival", "departure"))
    energy = _numbers(sessions["energy_kwh"])
    stated = sessions.reindex(columns=["power_kw"])["power_kw"].astype(object)
    power = _numbers(stated.where(stated.notna(), power_kw))
    hours = ((departure - arrival) / HOUR).to_numpy()

    has_energy, has_power = np.isfinite(energy) & (energy >= 0), np.isfinite(power) & (power > 0)
    sound = has_energy & has_power & (hours > 0)
    needed = np.divide(energy, hours, out=np.zeros(len(hours)), where=sound)
    too_much = "more energy than the charger can give in the time (raise_power=True allows it)"
    faults = {
        "no arrival, or not as an ISO 8601 time": arrival.isna().to_numpy(),
        "no departure, or not as an ISO 8601 time": departure.isna().to_numpy(),
        "a departure before the arrival": hours < 0,
        "energy, but no time between arrival and departure": (hours == 0) & (energy > 0),
        "an energy_kwh that is missing, negative or not a number": ~has_energy,
        "a power_kw that is missing, or not a positive number": ~has_power,
    }
    if not raise_power:
        faults[too_much] = sound & (needed > power * (1 + ROUNDING))
    _refuse(sessions.index, faults)

    power = np.maximum(power, needed)
    columns = {
        "arrival": arrival,
        "departure": departure,
        "power_kw": power,
        "hours": hours,
        "charging_hours": np.where(needed < power, energy / power, hours),
    }
    return pd.DataFrame(columns, sessions.index)


def _require_columns(sessions: pd.DataFrame, power_kw: float | None) -> None:
    require(sessions, pd.DataFrame, "sessions must be a DataFrame")
    if missing := [name for name in ("arrival", "departure", "energy_kwh") if name not in sessions]:
        raise InputError(
            f"sessions has no column {some(map(repr, missing))}, only "
            f"{some(map(repr, sessions.columns))}. Rename yours, with the energy in kWh."
        )
    if power_kw is None and "power_kw" not in sessions:
        raise InputError("give the chargers' power, as a column power_kw or as in power_kw=7.2")
    if not (power_kw is None or np.isscalar(power_kw)):
        raise InputError("the argument power_kw is one number; for several, use a column power_kw")
    for kind, labels in {"column": sessions.columns, "row": sessions.index}.items():
        if labels.has_duplicates:
            repeated = some(map(repr, labels[labels.duplicated()].unique().tolist()), 5)
            raise InputError(f"each {kind} of sessions needs its own label; repeated: {repeated}")


def _times(column: pd.Series, index: pd.DatetimeIndex) -> pd.Series:
    """A column as times without a zone: in UTC if it had one. What is no time becomes NaT."""
    # As text, so that one rule serves timestamps, text and mixed offsets, and numbers are no times.
    text = column.astype(str).str.strip()
    text = text.where(text.str.match(r"\d{4}-\d\d-\d\d", na=False))
    times = pd.to_datetime(text, format="ISO8601", utc=True, errors="coerce")
    zoned = text.astype(str).str.contains(ZONED, na=False)
    if index.tz is None:
        unlike, fault = zoned, f"a time zone in the {column.name}, though the index has none"
    else:
        unlike, fault = ~zoned, f"no time zone in the {column.name}, though the index has one"
    _refuse(column.index, {f"{fault} (see pandas' tz_localize)": unlike & times.notna()})
    return times.dt.tz_convert(None)


def _numbers(column: pd.Series) -> Array:
    return pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)


def _refuse(labels: pd.Index, faults: Mapping[str, Mask]) -> None:
    """Name the sessions with each fault, all in one error."""
    found = [f"{fault}: {_named(labels[wrong])}" for fault, wrong in faults.items() if wrong.any()]
    if found:
        raise InputError("some sessions have " + ";\nsome have ".join(found))


def _named(labels: pd.Index) -> str:
    return some(map(repr, labels.tolist()), 8)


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
        f"These sessions {what}: {_named(table.index[rows])}. "
        f"They take {left_out[rows].sum():,.6g} kWh outside it."
        for what, rows in groups.items()
        if rows.any()
    ]
    if sentences:
        warnings.warn(
            " ".join([*sentences, "If that is meant, pass warn_if_cut=False."]), stacklevel=3
        )
