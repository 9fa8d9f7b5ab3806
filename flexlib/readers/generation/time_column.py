"""Choosing the column, or the columns, that give each row's time."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from flexlib.errors import InputError
from flexlib.readers.tables.names import is_time_name
from flexlib.readers.tables.table import Table
from flexlib.readers.times.stamps import ZONES, parse_stamp
from flexlib.readers.vocabulary import LISTS, says, words

_SMALL_NUMBER = re.compile(r"[0-9]{1,2}([.,][0-9]+)?")
_TIME_WORDS = {*LISTS["time"], *LISTS["about_time"]}


@dataclass(frozen=True)
class TimeCells:
    """Each row's time as text."""

    cells: list[str]
    mark_ends: bool  # the header says that a time is the end of its interval
    columns: set[int]  # all that hold times or parts of them, used or not


def find_times(table: Table, skip: Collection[int]) -> TimeCells:
    """The times of a table's rows. Columns in ``skip`` are passed over.

    Of several time columns, local time wins over UTC and an interval's start over its end. A
    column of dates, or three of year, month and day, is joined to one of clock times or of hours,
    hours to a column of minutes, and times to one of zones.
    """
    names = {at: name for at, name in enumerate(table.header) if at not in skip}
    sample = table.rows[:: max(1, len(table.rows) // 50)] + table.rows[:3]
    holds = {at: _content(name, [row[at] for row in sample]) for at, name in names.items()}
    clocks = [at for at in names if holds[at] == "clock times"]
    dates = [at for at in names if holds[at] == "dates"]
    zones = [at for at in names if holds[at] == "zones"]
    numbered = [at for at in names if holds[at] == "small numbers"]
    hours = [at for at in numbered if _are_hours(names[at], table.column(at))]
    minutes = [at for at in names if set(words(names[at])) in ({"minute"}, {"minutes"})]
    # Small numbers under a name such as "Two Day Creek" may be readings.
    counters = [at for at in numbered if _TIME_WORDS.issuperset(words(names[at]))]
    if not clocks and not hours:
        raise InputError(
            "no column holds times of day. Write them as 13:05 or 2020-07-02 13:05, or as hours "
            "from 0 to 24 under the header 'hour'. Numbered settlement periods do not say how long "
            "they are: for half-hours from 1, add a column 'hour' with (period - 1) / 2."
        )

    def drawbacks(at: int) -> tuple[bool, bool, bool]:
        may_be_readings = at in hours and at not in counters
        return may_be_readings, says(names[at], "second_clock"), _marks_ends(names[at])

    chosen = min(clocks or hours, key=drawbacks)
    cells = table.column(chosen)
    if not clocks:
        past_the_hour = table.column(minutes[0]) if minutes else ["0"] * len(cells)
        cells = list(map(_clock_text, cells, past_the_hour))
    days = table.column(min(dates, key=drawbacks)) if dates else _joined_dates(table)
    if days and not _have_dates(cells):
        cells = _with_dates(cells, days)
    # Of two clocks, it is not known which the zone is for. And a span takes no zone.
    if zones and len(clocks) < 2 and parse_stamp(f"{cells[0]} utc"):
        cells = [f"{cell} {zone}" for cell, zone in zip(cells, table.column(zones[0]), strict=True)]

    columns = {chosen, *dates, *clocks, *counters, *minutes, *zones}
    return TimeCells(cells, _marks_ends(names[chosen]), columns)


def _content(name: str, sample: list[str]) -> str:
    """What a column holds, as far as it may concern times."""
    cells = [cell for cell in sample if cell]
    named = is_time_name(name)
    # Under another name, 20200725 is a reading.
    stamps = [parse_stamp(cell) for cell in cells if named or not cell.isdigit()]
    found = [stamp for stamp in stamps if stamp]
    if 2 * len(found) > len(cells):
        all_at_midnight = all(stamp.date and not stamp.seconds for stamp in found)
        return "dates" if all_at_midnight else "clock times"
    if cells and named and all(map(_SMALL_NUMBER.fullmatch, cells)):
        return "small numbers"
    if cells and all(cell.lower() in ZONES for cell in cells):
        return "zones"
    return "something else"


def _are_hours(name: str, cells: list[str]) -> bool:
    """Whether the small numbers under a name about time count hours."""
    if {"half", "quarter"} & set(words(name)):
        return False
    if says(name, "hours"):
        return True
    # Under "time", fractions may be of a day, or 8.30 for half past eight.
    whole = "time" in words(name) and "".join(cells).isdecimal()
    return whole and max(int(cell or 0) for cell in cells) <= 24


def _marks_ends(name: str) -> bool:
    return says(name, "ending") and not says(name, "starting")


def _have_dates(cells: list[str]) -> bool:
    return any(stamp and stamp.date for stamp in map(parse_stamp, cells[:3]))


def _with_dates(cells: list[str], days: list[str]) -> list[str]:
    """Times after their dates. A date may be written only on its day's first row."""
    dated = []
    date = ""
    for cell, day in zip(cells, days, strict=True):
        if day:
            stamp = parse_stamp(day)
            date = stamp.date if stamp else day
        dated.append(f"{date} {cell}")
    return dated


def _joined_dates(table: Table) -> list[str]:
    """Each row's date from columns of year, month and day, if the table has them."""
    place = {" ".join(words(name)): at for at, name in enumerate(table.header)}
    if not {"year", "month", "day"} <= set(place):
        return []
    dates = []
    for row in table.rows:
        year, month, day = (row[place[part]] for part in ("year", "month", "day"))
        if len(year) == 2:  # it must not pass for a day or a month
            year = f"20{year}"
        dates.append(f"{year}-{month}-{day}".strip("-"))
    return dates


def _clock_text(hour: str, minute: str) -> str:
    """Hours such as 8.25 as 8:15. What is no number stays, for the message that refuses it."""
    if not _SMALL_NUMBER.fullmatch(hour) or not minute.isdecimal():
        return f"{hour}:{minute}"
    minutes = round(60 * float(hour.replace(",", "."))) + int(minute)
    return f"{minutes // 60}:{minutes % 60:02}"
