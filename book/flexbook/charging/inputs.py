"""The chapter's sessions and prices: a reader's files, or else the fit and the built-in day."""

import warnings
from zoneinfo import available_timezones

import pandas as pd

from flexbook.charging.acn import CHARGER_KW
from flexbook.charging.files import Tell, read_prices, read_sessions
from flexbook.charging.markets import OTHERS, RENEWABLE_SCALE, offers, with_power
from flexbook.charging.model import SESSIONS_A_DAY, fitted_sessions, stay_hours
from flexlib import InputError, Load, Market, dispatch
from flexlib.inputs.time_index import DAY
from flexlib.study import builtin_day

WEEK = 5  # days: the fit's horizon


def sessions_and_prices(
    sessions_file: str | None,
    prices_file: str | None,
    zone: str | None,
    seed: int,
    *,
    charger_kw: float = CHARGER_KW,
    most_days: int | None = 31,
    on_note: Tell = warnings.warn,
) -> tuple[pd.DataFrame, pd.Series]:
    """Without a file of prices, the built-in day's repeat, hour by hour, for ``most_days``."""
    if zone is not None and zone not in available_timezones():
        raise InputError(f"zone must be a name such as 'Europe/Oslo', not {zone!r}")
    prices = None if prices_file is None else read_prices(prices_file, zone, on_note)
    if sessions_file is not None:
        dates = set() if prices is None else set(prices.index.date)
        sessions = read_sessions(sessions_file, zone, charger_kw, on_note, dates)
    elif prices is not None:
        first, last = prices.index[[0, -1]].tz_localize(None).normalize()
        sessions = _drawn(first, (last - first).days + 1, zone, seed)
    else:
        sessions = _drawn(pd.Timestamp(builtin_day().date), WEEK, zone, seed)

    if prices is None:
        first = sessions["arrival"].min().normalize()
        last = sessions["departure"].max()
        if most_days is not None:
            last = min(last, first + most_days * DAY)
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


def first_few(sessions: pd.DataFrame, prices: pd.Series) -> tuple[pd.DataFrame, pd.Series]:
    """The first twenty sessions that begin within the ``prices``, and the prices around them."""
    times = prices.index
    few = sessions[sessions["arrival"].between(times[0], times[-1])].sort_values("arrival")[:20]
    first, last = times.searchsorted([few["arrival"].min(), few["departure"].max()])
    return few, prices.iloc[max(first - 1, 0) : last + 2]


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
