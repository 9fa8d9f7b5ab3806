"""The chapter's sessions and prices: a reader's files, or else the fit and the built-in day."""

from zoneinfo import available_timezones

import pandas as pd

from flexbook.charging.markets import OTHERS, RENEWABLE_SCALE, offers, with_power
from flexbook.charging.model import fitted_sessions, stay_hours
from flexlib import InputError, Load, Market, dispatch
from flexlib.extensions.sessions import ZONED, loads_from_sessions
from flexlib.inputs.time_index import DAY
from flexlib.study import builtin_day

ENDS = ("arrival", "departure")
SESSIONS_A_DAY = 115  # about as many as the two car parks have on a working day
WEEK, MONTH = 5, 31  # days: the fit's horizon, and the most that is taken from a file unasked


def sessions_and_prices(
    sessions_file: str | None, prices_file: str | None, zone: str | None, seed: int
) -> tuple[pd.DataFrame, pd.Series]:
    """Where there is no file of prices, the built-in day's repeat, hour by hour."""
    if zone is not None and zone not in available_timezones():
        raise InputError(f"zone must be a name such as 'Europe/Oslo', not {zone!r}")
    prices = None if prices_file is None else _read_prices(prices_file, zone)
    if sessions_file is not None:
        sessions = _read_sessions(sessions_file, zone)
    elif prices is not None:
        first, last = prices.index[[0, -1]].tz_localize(None).normalize()
        sessions = _drawn(first, (last - first).days + 1, zone, seed)
    else:
        sessions = _drawn(pd.Timestamp(builtin_day().date), WEEK, zone, seed)

    if prices is None:
        first = sessions["arrival"].min().normalize()
        last = min(sessions["departure"].max(), first + MONTH * DAY)
        hours = pd.date_range(first, max(last, first + DAY), freq="h")
        prices = pd.Series(_usual_prices()[hours.hour].to_numpy(), hours)
    if not sessions["arrival"].between(prices.index[0], prices.index[-1]).any():
        raise InputError("no session of sessions_file begins within the times of prices_file")
    return sessions, prices


def busiest_day(sessions: pd.DataFrame, moved_to: object) -> pd.DataFrame:
    """The sessions of the day with the most arrivals, at the same clock times on another date."""
    arrival = sessions["arrival"].dt.tz_localize(None)
    dates = arrival.dt.normalize()
    busiest = dates.mode()[0]
    moved = arrival + (pd.Timestamp(moved_to) - busiest)
    stay = sessions["departure"] - sessions["arrival"]
    return sessions.assign(arrival=moved, departure=moved + stay)[dates == busiest]


def adjustments(sessions: pd.DataFrame, index: pd.DatetimeIndex, charger_kw: float) -> list[str]:
    """Sentences on any sessions that the horizon cuts, and on any that get a faster charger."""
    power = with_power(sessions, charger_kw)["power_kw"]
    too_fast = sessions["energy_kwh"] > power * stay_hours(sessions)
    end = index[-1] + (index[1] - index[0])
    cut = (sessions["arrival"] < index[0]) | (sessions["departure"] > end)
    found = {
        "The horizon cuts or leaves out {} sessions. Only what they take inside it counts.": cut,
        "The charger is too slow for {} sessions, so it gets the power that they need.": too_fast,
    }
    return [
        sentence.format(f"{rows.sum():,} of the {len(sessions):,}")
        for sentence, rows in found.items()
        if rows.any()
    ]


def _usual_prices() -> pd.Series:
    """The built-in day's mean price in each hour, without a fleet."""
    day = builtin_day()
    generators = offers(RENEWABLE_SCALE * day.renewables, day.capacity)
    price = dispatch(Market(generators, [Load(OTHERS, day.demand)])).price
    return price.groupby(price.index.hour).mean()


def _drawn(first_day: pd.Timestamp, days: int, zone: str | None, seed: int) -> pd.DataFrame:
    sessions = fitted_sessions(SESSIONS_A_DAY * days, first_day, days, seed)
    stay = sessions["departure"] - sessions["arrival"]
    arrival = sessions["arrival"].dt.tz_localize(zone, ambiguous=True, nonexistent="shift_forward")
    return sessions.assign(arrival=arrival, departure=arrival + stay)


def _read_sessions(file: str, zone: str | None) -> pd.DataFrame:
    table = pd.read_csv(file)
    if table.empty or not {*ENDS, "energy_kwh"} <= set(table):
        raise InputError("sessions_file needs rows with an arrival, a departure and an energy_kwh")
    sessions = table.assign(**{end: _times(table[end], zone, "sessions_file") for end in ENDS})
    # flexlib names every faulty row, whatever the horizon. That must come before any arithmetic.
    two_hours = pd.date_range(sessions["arrival"].min(), periods=2, freq="h")
    loads_from_sessions(sessions, two_hours, power_kw=1, raise_power=True, warn_if_cut=False)
    return sessions


def _read_prices(file: str, zone: str | None) -> pd.Series:
    table = pd.read_csv(file)
    if table.empty or not {"time", "price"} <= set(table):
        raise InputError("prices_file needs rows with a time and a price, in $/MWh")
    times = pd.DatetimeIndex(_times(table["time"], zone, "prices_file"))
    return pd.Series(table["price"].to_numpy(), times)


def _times(column: pd.Series, zone: str | None, file: str) -> pd.Series:
    """Times in ``zone``. Those without an offset are taken to be on its clock."""
    text = column.astype("string").str.strip()
    with_offset = text.str.contains(ZONED, na=False)
    if with_offset.any() and zone is None:
        raise InputError(
            f"{file} has times with an offset: give zone, so that days end at midnight"
        )
    times = pd.to_datetime(text, format="ISO8601", utc=True, errors="coerce")
    local = times.dt.tz_localize(None).dt.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    times = times.dt.tz_convert(zone).where(with_offset, local)
    if times.isna().any():
        lines = ", ".join(str(row + 2) for row in times.index[times.isna()][:8])
        raise InputError(
            f"{file}: the {column.name} is blank, not an ISO 8601 time, or unclear because the "
            f"clocks change, on {times.isna().sum()} lines, first on {lines}"
        )
    return times
