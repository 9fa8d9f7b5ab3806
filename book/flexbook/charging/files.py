"""A reader's own sessions and prices, as CSV or xlsx, through flexlib's reader of tables."""

import datetime as dt
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

from flexbook.charging.times import on_the_clock, require_on_the_clock, written_times
from flexlib import InputError
from flexlib.extensions.session_table import (
    REQUIRED,
    checked_sessions,
    column_name,
    headers_of,
    named,
    unreal_sessions,
)
from flexlib.readers.tables.advice import quoted
from flexlib.readers.tables.names import is_time_name
from flexlib.readers.tables.numbers import parse_numbers
from flexlib.readers.tables.sheets import read_sheet
from flexlib.readers.tables.table import day_numbers_as_times, table_under
from flexlib.readers.tables.units import is_scaled_money, unit_of
from flexlib.readers.vocabulary import words

Tell = Callable[[str], object]
Headers = dict[str, str]  # by what each column holds
ENDS = ("arrival", "departure")
SEARCHED_ROWS = 100  # for the header


def read_sessions(
    file: str, zone: str | None, charger_kw: float, tell: Tell, dates: Collection[dt.date] = ()
) -> pd.DataFrame:
    """The sessions, labelled by their lines. Their times are likely to be among ``dates``."""
    with _about("sessions_file", tell) as tell:
        cells, _, _ = _columns(file, "sessions", _session_headers, REQUIRED, ENDS, tell)
        # Read together, so that either column may settle whether the day comes first.
        written = written_times(pd.concat([cells[end] for end in ENDS]), dates)
        times = _stays(written.iloc[: len(cells)], written.iloc[len(cells) :], zone, tell)
        sessions = cells.assign(**times)
        checked = checked_sessions(
            sessions, zoned=bool(zone), power_kw=charger_kw, raise_power=True
        )
        if doubts := unreal_sessions(checked):
            raise InputError(doubts)
    return sessions


def read_prices(file: str, zone: str | None, tell: Tell) -> pd.Series:
    """The prices in $/MWh, by the start of each interval, oldest first."""
    with _about("prices_file", tell) as tell:
        wanted = ("time", "price")
        cells, headers, prose = _columns(file, "prices", _price_headers, wanted, ["time"], tell)
        unit = headers["price"].replace("_", " ")
        if unit_of(unit) not in ("", "mwh") or is_scaled_money(f"{unit}; {prose}"):
            raise InputError(f"by its unit, {headers['price']!r} is not for a MWh. Convert it")
        written = written_times(cells["time"])
        written["in_utc"] |= not {"utc", "gmt"}.isdisjoint(words(headers["time"]))
        if written["time"].iloc[0] > written["time"].iloc[-1]:
            written = written[::-1]
        # Of two rows with the same time, the first is the earlier.
        times = on_the_clock(written, zone, first_pass=~written["time"].duplicated())
        price = cells["price"][times.index]
        times = times[times.notna() | price.notna()].sort_values(kind="stable")
        require_on_the_clock(times, zone)
        if len(wrong := times.index[~np.isfinite(price[times.index])]):
            raise InputError(f"the price is blank or not a number on {named(wrong.sort_values())}")
        _require_even_steps(times, zone)
    return pd.Series(price[times.index].to_numpy(), pd.DatetimeIndex(times))


@contextmanager
def _about(parameter: str, tell: Tell) -> Iterator[Tell]:
    """Start each note and each refusal with the parameter that names the file."""
    try:
        yield lambda note: tell(f"{parameter}: {note}")
    except InputError as error:
        raise InputError(f"{parameter}: {error}") from None


def _columns(
    file: str,
    sheet_name: str,
    find_headers: Callable[[list[str]], Headers],
    required: Collection[str],
    timed: Collection[str],
    tell: Tell,
) -> tuple[pd.DataFrame, Headers, str]:
    """The known columns by line, their headers, and the text around the table.

    Those that are ``timed`` stay text. In the others a blank is NaN, and text is infinite.
    """
    sheet = read_sheet(Path(file).expanduser(), sheet_name)
    found = [find_headers(row) for row in sheet.rows[:SEARCHED_ROWS]]
    at = max(range(len(found)), key=lambda row: len(found[row]))
    table = table_under(sheet, at) if found[at] else None
    headers = find_headers(table.header) if table else {}
    if table is None or not set(required) <= set(headers):
        seen = table.header if table else max(sheet.rows[:SEARCHED_ROWS], key=len)
        raise InputError(f"it needs the columns {quoted(required)}, and has {quoted(seen)}")

    text = {name: table.column(table.header.index(header)) for name, header in headers.items()}
    numeric = [name for name in text if name not in timed]
    values, notes = parse_numbers([text[name] for name in numeric], sheet.delimiter)
    lines = pd.Index([int(place.removeprefix("line ")) for place in table.places], name="line")
    cells = pd.DataFrame({name: day_numbers_as_times(text[name]) for name in timed}, lines)
    cells[numeric] = values
    if unused := [header for header in table.header if header and header not in headers.values()]:
        notes.append(f"These columns are not used: {quoted(unused)}.")
    for note in (*table.notes, *notes):
        tell(note)
    return cells, headers, table.prose()


def _session_headers(row: list[str]) -> Headers:
    return {name: str(header) for name, header in headers_of(row).items()}


def _price_headers(row: list[str]) -> Headers:
    """The columns ``time`` and ``price``, or else the only ones with such a word in their names."""
    alike = {
        "time": [header for header in row if is_time_name(header) and "price" not in words(header)],
        "price": [header for header in row if "price" in words(header)],
    }
    headers = {}
    for name, found in alike.items():
        exact = [header for header in found if column_name(header) == name]
        if len(chosen := exact or found) == 1:
            headers[name] = chosen[0]
    return headers


def _stays(
    arrivals: pd.DataFrame, departures: pd.DataFrame, zone: str | None, tell: Tell
) -> dict[str, pd.Series]:
    """A time that the clocks show twice is the earlier one, unless the car had not yet come."""
    arrival, later_arrival = (on_the_clock(arrivals, zone, first) for first in (True, False))
    departure, later_departure = (on_the_clock(departures, zone, first) for first in (True, False))
    require_on_the_clock(arrival.where(departure.notna()), zone)
    if len(unclear := arrival.index[(arrival != later_arrival) | (departure != later_departure)]):
        tell(
            "When the clocks go back an hour comes twice. A time in it was taken as the earliest "
            f"that it can be, on {named(unclear)}."
        )
    return {"arrival": arrival, "departure": departure.where(departure > arrival, later_departure)}


def _require_even_steps(times: pd.Series, zone: str | None) -> None:
    if len(times) < 2:
        raise InputError("it needs two or more rows, to give the length of an interval")
    steps = times.diff().iloc[1:]
    forwards = steps > pd.Timedelta(0)
    odd = ~forwards | (steps != steps[forwards].mode().min())
    if odd.any():
        pair = times.iloc[odd.argmax() : odd.argmax() + 2]
        remedy = "" if zone else " If the clocks change there, give zone."
        raise InputError(
            f"the times must rise in equal steps, but go from {pair.iloc[0]} to {pair.iloc[1]} "
            f"({named(pair.index)}). Give each interval one row.{remedy}"
        )
