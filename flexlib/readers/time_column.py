"""Choosing the column, or pair of columns, that gives each row's time."""

import re

from flexlib.errors import InputError
from flexlib.readers.layout import Table, is_time_name
from flexlib.readers.names import words
from flexlib.readers.times import parse_stamp


def time_cells(table: Table) -> tuple[list[str], bool, set[int]]:
    """Each row's time as text, whether it ends its interval, and every column that holds times.

    Of several time columns, local time wins over UTC and an interval's start over its end. A
    column of dates is joined to one of clock times or of whole hours.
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
        elif named and cells and all(re.fullmatch(r"\d\d?", cell) for cell in cells):
            hours.append(at)
    used = {*dates, *clocks, *hours}
    hours = [at for at in hours if {"hour", "he", "time"} & set(words(table.header[at]))]

    def ending(at: int) -> bool:
        return not {"end", "ending", "he", "to"}.isdisjoint(words(table.header[at]))

    def rank(at: int) -> tuple[bool, bool]:
        return not {"utc", "gmt"}.isdisjoint(words(table.header[at])), ending(at)

    if not clocks and not hours:
        raise InputError(
            "no column holds times of day. Write them as 13:05 or 2020-07-02 13:05, or as whole "
            "hours under the header 'hour'."
        )
    chosen = min(clocks or hours, key=rank)
    cells = [cell if clocks else f"{cell}:00" for cell in table.column(chosen)]
    if dates and not any(s.date for cell in cells[:3] if (s := parse_stamp(cell))):
        day, days = "", table.column(min(dates, key=rank))
        for n, cell in enumerate(cells):
            # A date may be written only on its day's first row.
            day = stamp.date if (stamp := parse_stamp(days[n])) else days[n] or day
            cells[n] = f"{day} {cell}"
    return cells, ending(chosen), used
