"""Which sheet of a workbook each day is read from, and why any other is left unread.

Days may be spread over the sheets, as with a month on each. Sheets are never added up.
"""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, replace

from flexlib.errors import InputError
from flexlib.readers.generation.layout import NoTable
from flexlib.readers.generation.parsing import Parsed, Request, parse_sheet
from flexlib.readers.tables.advice import quoted
from flexlib.readers.tables.cells import Sheet
from flexlib.readers.tables.table import filled
from flexlib.readers.times.days import DayRows


@dataclass(frozen=True)
class FoundDay:
    """A day's rows, and the table that they are in."""

    rows: DayRows
    parsed: Parsed
    sheet: str = ""  # its name, where the file has several
    notes: tuple[str, ...] = ()  # on the choice of the sheet


@dataclass(frozen=True)
class Contents:
    """A file's days in date order, and what was not read."""

    days: list[FoundDay]
    faults: list[str]  # the refusal of each sheet that should have given days
    unread: list[str]  # a note for each other sheet that gave none


def find_days(
    sheets: list[Sheet], request: Request, on_no_column: Callable[[str, InputError], None]
) -> Contents:
    """The days on all visible sheets. ``on_no_column`` is told of a role that fits none of them."""
    hidden = [sheet.name for sheet in sheets if sheet.hidden]
    unread = [f"Hidden, and left unread: {quoted(hidden)}."] if hidden else []
    shown = [sheet for sheet in sheets if not sheet.hidden]
    if len(shown) == 1:
        tables = {shown[0].name: parse_sheet(shown[0], request, on_no_column)}
        contents = Contents(_best_days(tables), [], unread)
    else:
        contents = _of_several(shown, request, on_no_column)
        contents = replace(contents, unread=[*contents.unread, *unread])
    if len(sheets) == 1:
        return replace(contents, days=[replace(day, sheet="") for day in contents.days])

    days = []
    for day in contents.days:
        chosen = f"Of the workbook's {len(sheets)} sheets, {day.sheet!r} was read."
        days.append(replace(day, notes=(chosen, *day.notes, *contents.unread, *contents.faults)))
    return replace(contents, days=days)


def _of_several(
    sheets: list[Sheet], request: Request, on_no_column: Callable[[str, InputError], None]
) -> Contents:
    """The longest sheet with a table is the main one, by which the others are judged."""
    sheets = sorted(sheets, key=lambda sheet: len(sheet.rows), reverse=True)
    lacking: dict[str, dict[str, InputError]] = {}  # by sheet, the roles that fit no column of it
    tables: dict[str, Parsed] = {}
    errors: dict[str, InputError] = {}
    for sheet in sheets:
        lacking[sheet.name] = {}
        own_request = replace(request, sheet_name=sheet.name)
        try:
            tables[sheet.name] = parse_sheet(sheet, own_request, lacking[sheet.name].__setitem__)
        except InputError as error:
            errors[sheet.name] = error

    tableless = [name for name, error in errors.items() if isinstance(error, NoTable)]
    with_table = [sheet for sheet in sheets if sheet.name not in tableless]
    if not with_table:
        raise InputError(f"on the sheets {quoted(tableless)}, {errors[sheets[0].name]}")
    main = with_table[0]
    for column, refusal in lacking[main.name].items():
        if all(column in lacking[sheet.name] for sheet in with_table):
            on_no_column(column, refusal)

    faults: list[str] = []
    unread = []
    if tableless:
        unread.append(f"Without a table of times, and left unread: {quoted(tableless)}.")
    for sheet in with_table:
        name = sheet.name
        if name in errors:
            # A sheet that is headed like the main one holds days, and they are lost.
            notes = faults if _heading(sheet) == _heading(main) else unread
            notes.append(f"The sheet {name!r} was left unread: {errors[name]}")
        elif sheet is not main and not tables[name].dates_itself:
            unread.append(f"The sheet {name!r} was left unread: it gives no date.")
            del tables[name]
    if not tables:
        raise InputError(f"on the sheet {main.name!r}, {errors[main.name]}")
    return Contents(_best_days(tables), faults, unread)


def _heading(sheet: Sheet) -> list[str]:
    """The fullest of a sheet's first rows, which is its header if it has one."""
    return max(sheet.rows[:10], key=lambda row: len(filled(row)))


def _best_days(tables: dict[str, Parsed]) -> list[FoundDay]:
    """Each date once, from the sheet that has most of it. Of equal ones, the first given."""
    offers: dict[dt.date | None, list[FoundDay]] = {}
    for name, parsed in tables.items():
        for rows in parsed.days:
            offers.setdefault(rows.date, []).append(FoundDay(rows, parsed, name))

    days = []
    for date in sorted(offers, key=lambda date: date or dt.date.max):
        best = max(offers[date], key=_merit)
        if others := [offer.sheet for offer in offers[date] if offer is not best]:
            note = (
                f"Also with readings for this day, and left unread: {quoted(others)}. "
                "To read one of them, save it as a file of its own."
            )
            best = replace(best, notes=(note,))
        days.append(best)
    return days


def _merit(day: FoundDay) -> tuple[bool, int]:
    seconds_covered = len(set(day.rows.wall.tolist())) * day.parsed.step
    return day.parsed.dates_itself, seconds_covered
