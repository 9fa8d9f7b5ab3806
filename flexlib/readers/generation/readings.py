"""Generation by fuel: one reader for every layout."""

import datetime as dt
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from flexlib.errors import InputError, some
from flexlib.readers.generation.cleaning import clean_day
from flexlib.readers.generation.parsing import Request
from flexlib.readers.generation.sheet_choice import FoundDay, find_days
from flexlib.readers.tables.sheets import read_sheets
from flexlib.readers.times.dates import as_date
from flexlib.readers.times.stamps import HOUR

Roles = Mapping[str, str]
# For each name that was given a role, the refusal of each file that has no such column.
Lacked = dict[str, list[str]] | None


@dataclass(frozen=True, eq=False)
class Readings:
    """One day of generation by resource.

    ``generation`` is in MW, never negative, with a column for each resource. Its index, ``time``,
    is the start of each interval on the file's own clock: it skips the hour that the clocks skip
    and holds a repeated hour twice. Where ``date`` is None the index falls on 1 January 1970.
    ``source`` is the file's name, and ``notes`` say what was filled, adjusted or left out.
    ``columns`` says what each of the file's columns was taken as.

    >>> from flexlib.inputs.locations import DATA
    >>> from flexlib.readers import read_generation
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

    >>> from flexlib.inputs.locations import DATA
    >>> from flexlib.readers import read_days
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

    >>> from flexlib.inputs.locations import DATA
    >>> from flexlib.readers import read_generation
    >>> [day] = read_generation(DATA / "examples" / "three-days.csv", "2024-04-17")
    >>> day.generation.shape
    (48, 3)
    """
    days = []
    for day in read_file(Path(path), date, columns, region):
        if isinstance(day, RefusedDay):
            raise InputError(day.reason)
        days.append(day)
    return days


def read_days(
    path: str | os.PathLike[str], *, columns: Roles | None = None, region: str | None = None
) -> list[Readings | RefusedDay]:
    """Like :func:`read_generation`, but a bad day becomes a :class:`RefusedDay` in its place.

    Only a fault of the whole file, such as a missing header, raises. A workbook's sheet of days
    that cannot be read is a :class:`RefusedDay` without a date.

    >>> from flexlib.inputs.locations import DATA
    >>> from flexlib.readers import read_days
    >>> [type(day).__name__ for day in read_days(DATA / "examples" / "three-days.csv")]
    ['Readings', 'Readings', 'RefusedDay']
    """
    return read_file(Path(path), None, columns, region)


def read_file(
    path: Path,
    date: dt.date | str | None,
    roles: Roles | None,
    region: str | None,
    lacked: Lacked = None,
) -> list[Readings | RefusedDay]:
    """Parse a file's tables once, and then clean each day that is wanted by itself.

    A role for a column that the file lacks is refused, unless ``lacked`` is given to record it.
    """
    name = path.name or str(path)
    wanted = None if date is None else as_date(date)

    def on_no_column(column: str, error: InputError) -> None:
        if lacked is None:
            raise error
        lacked.setdefault(column, []).append(f"{name}: {error}")

    try:
        request = Request(name, wanted, _checked_roles(roles or {}), region)
        contents = find_days(read_sheets(path), request, on_no_column)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error.__cause__

    several = len(contents.days) > 1
    days = [
        _cleaned(day, name, several) for day in contents.days if wanted in (None, day.rows.date)
    ]
    if wanted is None:
        return [*days, *(RefusedDay(None, name, f"{name}: {fault}") for fault in contents.faults)]
    if not days:
        held = some([day.rows.date or "an undated day" for day in contents.days], 40)
        refusal = f"{name} has no readings for {wanted}. It holds {held}."
        raise InputError(" ".join([refusal, *contents.unread, *contents.faults]))
    return days


def _checked_roles(roles: Roles) -> Roles:
    if isinstance(roles, Mapping):
        texts = [*roles, *roles.values()]
        if all(isinstance(text, str) and text.strip() for text in texts):
            return roles
    raise InputError(f"columns must be like {{'Erdgas': 'gas'}}, not {roles!r}")


def _cleaned(day: FoundDay, source: str, among_others: bool) -> Readings | RefusedDay:
    date = day.rows.date
    parsed = day.parsed
    try:
        generation, notes = clean_day(parsed.meters, day.rows, parsed.step)
    except InputError as error:
        where = [source]
        if day.sheet:
            where.append(f"sheet {day.sheet!r}")
        if among_others and date:
            where.append(str(date))
        return RefusedDay(date, source, f"{', '.join(where)}: {error}")
    return Readings(
        generation,
        interval_hours=parsed.step / HOUR,
        date=date,
        source=source,
        notes=(*day.notes, *parsed.notes, *day.rows.notes, *notes),
        columns=parsed.meters.taken_as,
    )
