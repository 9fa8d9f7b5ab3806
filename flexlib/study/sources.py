"""Where a study's day comes from: a file, a download or the built-in fit."""

import datetime
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from flexlib.errors import InputError
from flexlib.inputs.locations import measured_folder
from flexlib.readers.generation.readings import Readings, RefusedDay, read_file
from flexlib.readers.tables.advice import listed
from flexlib.readers.times.dates import as_date
from flexlib.study.day import Day
from flexlib.study.fit import builtin_day


def read_day(
    path: str | Path | None = None,
    date: datetime.date | str | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    region: str | None = None,
) -> Day:
    """One day from a file of generation by fuel. A file of several days needs a ``date``.

    Without ``path``, a ``date`` names a day that ``flexlib fetch`` stored, and no date the
    built-in day. ``columns`` and ``region`` are as for :func:`~flexlib.readers.read_generation`.

    >>> from flexlib.study import read_day
    >>> read_day().source
    'a fit of 2020-07-02'
    """
    file = day_file(path, date)
    if file is None:
        day = builtin_day() if date is None else _fit_in_place_of(as_date(date))
        if columns or region is not None:
            raise InputError("columns and region describe a file, but this is the built-in day")
        return day

    days = read_file(file, date, columns, region)
    if len(days) == 1 and isinstance(days[0], Readings):
        return Day.from_readings(days[0])
    dates = [day.date for day in days if day.date]
    refused = [day for day in days if isinstance(day, RefusedDay)]
    if refused and len(dates) < 2:
        raise InputError(refused[0].reason)
    raise InputError(
        f"{file.name} holds {len(days)} days, to {dates[-1]}, so give a date (--date) or "
        f"run them all with `flexlib sweep`: {listed(map(_described, days))}"
    )


def day_file(path: str | Path | None, date: datetime.date | str | None) -> Path | None:
    """The file that :func:`read_day` reads, if any."""
    if path is not None:
        return Path(path)
    if date is not None and _fetched(date).is_file():
        return _fetched(date)
    return None


def _fetched(date: datetime.date | str) -> Path:
    return measured_folder() / f"{as_date(date):%Y%m%d}.csv"


def _fit_in_place_of(date: datetime.date) -> Day:
    """The built-in day, if it is the date that was asked for and has not been fetched."""
    day = builtin_day()
    if date != day.date:
        raise InputError(
            f"for the date {date} there is no {_fetched(date)}. "
            f"Download it with `flexlib fetch {date}`, or give a file"
        )
    return replace(day, notes=(*day.notes, f"For the measured day, run `flexlib fetch {date}`."))


def _described(day: Readings | RefusedDay) -> str:
    """A day's date, and whether it is refused or not of 24 hours."""
    if isinstance(day, RefusedDay):
        return f"{day.date} (refused)" if day.date else "a sheet that is refused"
    if day.date is None:
        return "an undated day"
    hours = len(day.generation) * day.interval_hours
    if abs(hours - 24) >= day.interval_hours:
        return f"{day.date} ({hours:.3g} h)"
    return str(day.date)
