"""Generation by fuel: one reader for every layout."""

import datetime as dt
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from flexlib.errors import InputError, some
from flexlib.readers import cleaning
from flexlib.readers.cells import read_grid
from flexlib.readers.columns import Columns
from flexlib.readers.dates import dates_in, meanings
from flexlib.readers.layout import find_table
from flexlib.readers.names import match_names
from flexlib.readers.rows import one_row_a_time
from flexlib.readers.time_column import time_cells
from flexlib.readers.timeline import DayRows, split_days
from flexlib.readers.times import HOUR, parse_times
from flexlib.readers.vocabulary import refusal

Roles = Mapping[str, str]
Lacked = dict[str, list[str]] | None  # for a name with a role, the refusal of each file without it


@dataclass(frozen=True, eq=False)
class Readings:
    """One day of generation by resource.

    ``generation`` is in MW, never negative, with a column for each resource. Its index, ``time``,
    is the start of each interval on the file's own clock: it skips the hour that the clocks skip
    and holds a repeated hour twice. Where ``date`` is None the index falls on 1 January 1970.
    ``source`` is the file's name, and ``notes`` say what was filled, adjusted or left out.
    ``columns`` says what each of the file's columns was taken as.

    >>> from flexlib.locations import DATA
    >>> [day] = read_generation(DATA / "examples" / "island.csv")
    >>> day.interval_hours, list(day.generation)
    (1.0, ['renewables', 'large hydro', 'natural gas', 'oil'])
    """

    generation: pd.DataFrame
    interval_hours: float
    date: dt.date | None
    source: str
    notes: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class RefusedDay:
    """A day that :func:`read_days` could not use. ``reason`` names the file, time and column.

    >>> from flexlib.locations import DATA
    >>> read_days(DATA / "examples" / "three-days.csv")[-1].reason
    "three-days.csv, 2024-04-18: 'Gas (MW)' has no readings from 09:00 to 12:00. ..."
    """

    date: dt.date | None
    source: str
    reason: str


def read_generation(
    path: str | os.PathLike[str],
    date: dt.date | str | None = None,
    *,
    columns: Roles | None = None,
    region: str | None = None,
) -> list[Readings]:
    """Read a CSV or xlsx file of generation by fuel: its days in date order, or only ``date``.

    Raises :class:`~flexlib.InputError` if the file, or any day asked for, cannot be used. A bad
    day does not stand in the way of another ``date``; to go through a file's good days and learn
    what is wrong with the rest, use :func:`read_days`. A file that gives no date takes ``date``.

    ``columns`` gives roles by name, as ``--column`` does: a fuel or resource, ``"storage"`` or
    ``"ignore"``, as in ``{"Erdgas": "gas"}``. ``region`` picks one of several in the file.

    >>> from flexlib.locations import DATA
    >>> [day] = read_generation(DATA / "examples" / "three-days.csv", "2024-04-17")
    >>> day.generation.shape
    (48, 3)
    """
    days = read_file(Path(path), date, columns, region, None)
    for reason in [day.reason for day in days if isinstance(day, RefusedDay)]:
        raise InputError(reason)
    return [day for day in days if isinstance(day, Readings)]


def read_days(
    path: str | os.PathLike[str], *, columns: Roles | None = None, region: str | None = None
) -> list[Readings | RefusedDay]:
    """Like :func:`read_generation`, but a bad day becomes a :class:`RefusedDay` in its place.

    Only a fault of the whole file, such as a missing header, raises.

    >>> from flexlib.locations import DATA
    >>> [type(day).__name__ for day in read_days(DATA / "examples" / "three-days.csv")]
    ['Readings', 'Readings', 'RefusedDay']
    """
    return read_file(Path(path), None, columns, region, None)


def as_date(date: dt.date | str) -> dt.date:
    if isinstance(date, dt.date):
        return dt.date(date.year, date.month, date.day)
    found = {meaning for meaning in meanings(str(date)) if meaning}
    if len(found) != 1:
        fault = "is ambiguous" if found else "is not a date"
        raise InputError(f"{date!r} {fault}. Write it as YYYY-MM-DD.")
    return found.pop()


def _date_of(title: str, name: str, wanted: dt.date | None) -> dt.date | None:
    """The date of a table whose times have none: from its title, else from the file's name."""
    if caiso := re.search(r"Supply (\d\d/\d\d/\d{4})", title, re.IGNORECASE):
        return meanings(caiso[1])[0]
    titled, named = dates_in(title), dates_in(name)
    found = titled & named or named or titled
    if wanted and (wanted in found | titled or not found):
        return wanted
    return found.pop() if len(found) == 1 else None


def read_file(
    path: Path, date: dt.date | str | None, roles: Roles | None, region: str | None, lacked: Lacked
) -> list[Readings | RefusedDay]:
    """Parse a file's table once, and then clean each day that is wanted by itself."""
    name, wanted = path.name or str(path), None if date is None else as_date(date)
    try:
        read, days, step = _parse(path, wanted, roles or {}, region, lacked)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error.__cause__
    found: list[Readings | RefusedDay] = []
    for day in (day for day in days if wanted in (None, day.date)):
        try:
            generation, notes = cleaning.clean_day(read, day, step)
            found.append(Readings(generation, step / HOUR, day.date, name, notes, read.taken))
        except InputError as error:
            where = f"{name}, {day.date}" if len(days) > 1 else name
            found.append(RefusedDay(day.date, name, f"{where}: {error}"))
    if not found:
        held = some([str(day.date) for day in days], 40)
        raise InputError(f"{name} has no readings for {wanted}. It holds {held}.")
    return found


def _parse(
    path: Path, wanted: dt.date | None, roles: Roles, region: str | None, lacked: Lacked
) -> tuple[Columns, list[DayRows], int]:
    texts = [*roles, *roles.values()] if isinstance(roles, Mapping) else [None]
    if not all(isinstance(text, str) and text.strip() for text in texts):
        raise InputError(f"columns must be like {{'Erdgas': 'gas'}}, not {roles!r}")
    grid = read_grid(path)
    table = find_table(grid)
    told = {} if table.turned else match_names(roles, table.header)
    cells, ending, timed = time_cells(table, told)
    table, cells, pivoted = one_row_a_time(table, cells, timed | set(told), region)
    left = {name: role for name, role in roles.items() if name not in told.values()}
    if pivoted:
        told, timed = match_names(left, table.header), set()
    for name in [name for name in left if not match_names({name: ""}, table.header)]:
        error = refusal("no_such_column", name=name, columns=table.header)
        if lacked is None:
            raise error
        lacked.setdefault(name, []).append(f"{path.name}: {error}")
    hints = dates_in(path.name) | dates_in(table.title) | ({wanted} if wanted else set())
    times = parse_times(cells, table.places, hints)
    read = Columns(table, timed, {at: roles[n] for at, n in told.items()}, grid.delimiter)
    read.notes[:0] = [*table.notes, *times.notes]
    date = None if times.notes else _date_of(table.title, path.name, wanted)
    days, step = split_days(times, ending, date)
    cleaning.zero_absent(read, days, step)
    return read, days, step
