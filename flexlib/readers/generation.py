"""Generation by fuel: one reader for every layout."""

import datetime as dt
import os
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from flexlib.errors import InputError
from flexlib.readers import cleaning
from flexlib.readers.cells import read_grid
from flexlib.readers.columns import read_columns
from flexlib.readers.dates import dates_in, meanings
from flexlib.readers.layout import find_table
from flexlib.readers.time_column import time_cells
from flexlib.readers.timeline import DayRows, lay_out, split_days
from flexlib.readers.times import EPOCH, HOUR, clock, parse_times


@dataclass(frozen=True, eq=False)
class Readings:
    """One day of generation by resource.

    ``generation`` is in MW, never negative, with a column for each resource. Its index, ``time``,
    is the start of each interval on the file's own clock: it skips the hour that the clocks skip
    and holds a repeated hour twice. Where ``date`` is None the index falls on 1 January 1970.
    ``source`` is the file's name, and ``notes`` say what was filled, adjusted or left out.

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
    path: str | os.PathLike[str], date: dt.date | str | None = None
) -> list[Readings]:
    """Read a CSV or xlsx file of generation by fuel: its days in date order, or only ``date``.

    Raises :class:`~flexlib.InputError` if the file, or any day asked for, cannot be used. A bad
    day does not stand in the way of another ``date``; to go through a file's good days and learn
    what is wrong with the rest, use :func:`read_days`. A file that gives no date takes ``date``.

    >>> from flexlib.locations import DATA
    >>> [day] = read_generation(DATA / "examples" / "three-days.csv", "2024-04-17")
    >>> day.generation.shape
    (48, 3)
    """
    wanted = None if date is None else as_date(date)
    file = _File(Path(path), wanted)
    days = [day for day in file.days if wanted in (None, day.date)]
    if not days:
        held = ", ".join(str(day.date) for day in file.days)
        raise InputError(f"{file.name} has no readings for {wanted}. It holds {held}.")
    return [file.readings(day) for day in days]


def read_days(path: str | os.PathLike[str]) -> list[Readings | RefusedDay]:
    """Like :func:`read_generation`, but a bad day becomes a :class:`RefusedDay` in its place.

    Only a fault of the whole file, such as a missing header, raises.

    >>> from flexlib.locations import DATA
    >>> [type(day).__name__ for day in read_days(DATA / "examples" / "three-days.csv")]
    ['Readings', 'Readings', 'RefusedDay']
    """
    file = _File(Path(path), None)
    days: list[Readings | RefusedDay] = []
    for day in file.days:
        try:
            days.append(file.readings(day))
        except InputError as error:
            days.append(RefusedDay(day.date, file.name, str(error)))
    return days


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


class _File:
    """A file's table, parsed once, from which each day is then cleaned by itself."""

    def __init__(self, path: Path, wanted: dt.date | None) -> None:
        self.name = path.name or str(path)
        try:
            grid = read_grid(path)
            table = find_table(grid)
            cells, ending, time_columns = time_cells(table)
            hints = dates_in(self.name) | dates_in(table.title) | ({wanted} if wanted else set())
            times = parse_times(cells, table.places, hints)
            self.columns, self.texts, self.values, notes = read_columns(
                table, time_columns, grid.delimiter
            )
            date = None if times.notes else _date_of(table.title, self.name, wanted)
            self.days, self.step = split_days(times, ending, date)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        self.places = table.places
        self.notes = [*table.notes, *times.notes, *notes]

    def readings(self, day: DayRows) -> Readings:
        try:
            return self._clean(day)
        except InputError as error:
            where = f"{self.name}, {day.date}" if len(self.days) > 1 else self.name
            raise InputError(f"{where}: {error}") from None

    def _clean(self, day: DayRows) -> Readings:
        hours = self.step / HOUR
        starts, rows, notes = lay_out(day, self.step, self.values, self.places)
        raw = np.where(rows[:, None] < 0, np.nan, self.values[rows])
        for at, n in np.argwhere(np.isinf(raw) | (np.abs(raw) > 1e15))[:1]:
            raise InputError(
                f"{self.columns[n].header!r} reads {self.texts[n][rows[at]][:40]!r} at "
                f"{clock(starts[at])} ({self.places[rows[at]]}), which is not a possible reading."
            )
        raw *= [c.to_mega / (hours if c.is_energy else 1) for c in self.columns]
        if hours != 1 and any(column.is_energy for column in self.columns):
            notes.append(f"Energy in each interval of {hours * 60:g} minutes was turned into MW.")

        columns = [column for column in self.columns if column.kind == "generation"]
        power = raw[:, [column.kind == "generation" for column in self.columns]]
        cleaning.refuse_impossible(power[rows >= 0], columns, starts[rows >= 0])
        notes += cleaning.fill_gaps(power, columns, starts, self.step)
        resources, adjusted = cleaning.by_resource(power, columns, hours)
        demand = float(np.maximum(power, 0).sum()) * hours
        notes += adjusted + cleaning.left_out(raw, self.columns, hours, demand)

        midnight = np.datetime64(day.date or EPOCH, "s")
        index = pd.DatetimeIndex(midnight + starts.astype("timedelta64[s]"), name="time")
        generation = pd.DataFrame(resources, index=index.as_unit("ns"))
        return Readings(generation, hours, day.date, self.name, (*self.notes, *day.notes, *notes))
