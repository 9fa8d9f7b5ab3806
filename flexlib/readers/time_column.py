"""Choosing the column, or pair of columns, that gives each row's time."""

import re

from flexlib.errors import InputError
from flexlib.readers.layout import TIME_WORDS, Table, is_time_name
from flexlib.readers.names import words
from flexlib.readers.times import parse_stamp

_HOURS = re.compile(r"[0-9]{1,2}([.,][0-9]+)?")
_MINUTE_NAMES = (["minute"], ["minutes"])
_ABOUT_TIME = {*TIME_WORDS, "of", "the", "week", "month", "year", "local", "utc", "gmt", "h"}
_ABOUT_TIME |= {"start", "starting", "beginning", "end", "ending", "from", "to", "number", "no"}
_ABOUT_TIME |= {"settlement", "trading", "delivery", "step"}


def time_cells(table: Table) -> tuple[list[str], bool, set[int]]:
    """Each row's time as text, whether it ends its interval, and every column that holds times.

    Of several time columns, local time wins over UTC and an interval's start over its end. A
    column of dates, or three of year, month and day, is joined to one of clock times or of hours,
    and hours to a column of minutes.
    """
    sample = table.rows[:: max(1, len(table.rows) // 50)] + table.rows[:3]
    dates: list[int] = []
    clocks: list[int] = []
    hours = []
    for at, name in enumerate(table.header):
        cells = [row[at] for row in sample if row[at]]
        named = is_time_name(name)
        stamps = [s for c in cells if (named or not c.isdigit()) and (s := parse_stamp(c))]
        if 2 * len(stamps) > len(cells):
            (clocks if any(s.seconds or not s.date for s in stamps) else dates).append(at)
        elif named and cells and all(map(_HOURS.fullmatch, cells)):
            hours.append(at)
    minutes = [at for at, name in enumerate(table.header) if words(name) in _MINUTE_NAMES]
    # Small numbers under a name such as "Two Day Creek" may be readings.
    counters = {at for at in hours if _ABOUT_TIME.issuperset(words(table.header[at]))}
    hours = [at for at in hours if _counts_hours(table.header[at], table.column(at))]

    def ending(at: int) -> bool:
        said = set(words(table.header[at]))
        return bool(said & {"end", "ending", "he", "to"}) and not said & {"from", "start"}

    def rank(at: int) -> tuple[bool, bool, bool]:
        utc = not {"utc", "gmt"}.isdisjoint(words(table.header[at]))
        return at in hours and at not in counters, utc, ending(at)

    if not clocks and not hours:
        raise InputError(
            "no column holds times of day. Write them as 13:05 or 2020-07-02 13:05, or as "
            "hours from 0 to 24 under the header 'hour'."
        )
    chosen = min(clocks or hours, key=rank)
    cells = table.column(chosen)
    if not clocks:
        past = table.column(minutes[0]) if minutes else ["0"] * len(cells)
        cells = list(map(_clock_text, cells, past))
    days = table.column(min(dates, key=rank)) if dates else _joined_dates(table)
    if days and not any(s.date for cell in cells[:3] if (s := parse_stamp(cell))):
        day = ""
        for n, cell in enumerate(cells):
            # A date may be written only on its day's first row.
            day = stamp.date if (stamp := parse_stamp(days[n])) else days[n] or day
            cells[n] = f"{day} {cell}"
    return cells, ending(chosen), {chosen, *dates, *clocks, *counters, *minutes}


def _joined_dates(table: Table) -> list[str]:
    """Each row's date from columns of year, month and day, if the table has them."""
    place = {" ".join(words(name)): at for at, name in enumerate(table.header)}
    if not {"year", "month", "day"} <= set(place):
        return []
    rows = ([row[place[part]] for part in ("year", "month", "day")] for row in table.rows)
    # A year of two digits must not pass for a day or a month.
    return [f"{'20' * (len(y) == 2)}{y}-{m}-{d}".strip("-") for y, m, d in rows]


def _counts_hours(name: str, cells: list[str]) -> bool:
    """Fractions under "time" may be of a day, or 8.30 for half past eight; under "hour", not."""
    said = set(words(name))
    whole = all(cell.isdigit() for cell in cells if cell)
    return bool(said & {"hour", "hours", "he", "h"}) or "time" in said and whole


def _clock_text(hour: str, minute: str) -> str:
    """Hours such as 8.25 as 8:15. What is no number stays, for the message that refuses it."""
    if not _HOURS.fullmatch(hour) or not minute.isdecimal():
        return f"{hour}:{minute}"
    whole, minutes = divmod(round(60 * float(hour.replace(",", "."))) + int(minute), 60)
    return f"{whole}:{minutes:02}"
