"""From one sheet of generation by fuel to its meters and its days, before any day is cleaned."""

import datetime as dt
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from flexlib.errors import InputError
from flexlib.readers.generation.columns import Meters, read_meters
from flexlib.readers.generation.gaps import with_absent_as_zero
from flexlib.readers.generation.layout import find_table
from flexlib.readers.generation.roles import columns_named, match_names
from flexlib.readers.generation.rows import one_row_a_time
from flexlib.readers.generation.time_column import find_times
from flexlib.readers.tables.advice import listed
from flexlib.readers.tables.cells import Sheet
from flexlib.readers.times.dates import dates_in, meanings
from flexlib.readers.times.days import DayRows, split_days
from flexlib.readers.times.wall_clock import parse_times
from flexlib.readers.vocabulary import words


@dataclass(frozen=True)
class Request:
    """What the user asks of a file."""

    file_name: str
    date: dt.date | None
    roles: Mapping[str, str]
    region: str | None
    sheet_name: str = ""  # where it may give the date, as one of several sheets


@dataclass(frozen=True)
class Parsed:
    """A sheet's table, ready to be cleaned day by day."""

    meters: Meters
    days: list[DayRows]
    step: int  # in seconds
    notes: tuple[str, ...]  # that concern every day
    dates_itself: bool  # by its times, its title or its sheet's name, and not by the file's name


def parse_sheet(
    sheet: Sheet, request: Request, on_no_column: Callable[[str, InputError], None]
) -> Parsed:
    """Parse a sheet. ``on_no_column`` is told of each name with a role that no column has."""
    table = find_table(sheet)
    # A role may be for a column of the file, or for a fuel that gets a column by pivoting.
    named = {} if table.turned else match_names(request.roles, table.header)
    unmatched = {name: role for name, role in request.roles.items() if name not in named.values()}
    found = find_times(table, skip=named)
    fuels_given = any(words(request.roles[name]) != ["ignore"] for name in named.values())
    skip = found.columns | set(named)
    wide = one_row_a_time(table, found.cells, skip, request.region, fuels_given)
    table = wide.table
    time_columns = found.columns
    if wide.pivoted:
        named = match_names(unmatched, table.header)
        time_columns = set()
    for name in unmatched:
        if not columns_named(name, table.header):
            fault = f"no column is named {name!r}. It has {listed(table.header)}."
            on_no_column(name, InputError(fault))

    own_dates = dates_in(table.title) | dates_in(request.sheet_name)
    hints = own_dates | dates_in(request.file_name)
    if request.date:
        hints.add(request.date)
    times = parse_times(wide.times, table.places, hints)
    roles = {at: request.roles[name] for at, name in named.items()}
    meters = read_meters(table, time_columns, roles, sheet.delimiter)
    date = None if times.date_in_doubt else _date_of(table.title, request)
    days, step = split_days(times, found.mark_ends, date)
    notes = (*table.notes, *times.notes, *meters.notes)
    meters = with_absent_as_zero(meters, days, step)
    return Parsed(meters, days, step, notes, dates_itself=times.dated or bool(own_dates))


def _date_of(title: str, request: Request) -> dt.date | None:
    """The date of a table whose times have none, from its title and its sheet's or file's name."""
    if caiso := re.search(r"Supply (\d\d/\d\d/\d{4})", title, re.IGNORECASE):
        month_first, _ = meanings(caiso[1])
        return month_first
    in_title = dates_in(title)
    in_name = dates_in(request.sheet_name) or dates_in(request.file_name)
    found = (in_title & in_name) or in_name or in_title
    if request.date and (not found or request.date in found | in_title):
        return request.date
    return found.pop() if len(found) == 1 else None
