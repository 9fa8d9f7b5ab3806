"""Dates in their usual spellings, and what settles whether the day or the month comes first."""

import datetime as dt
import re
from collections.abc import Collection
from functools import lru_cache

from flexlib.readers.vocabulary import refusal

# Not calendar.month_name, which follows the locale.
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*")
_IN_TEXT = re.compile(
    r"(?<!\d)(\d{4}[-/._]\d\d?[-/._]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|(?:19|20)\d{6}"
    r"|\d\d? [a-z]{3,9} \d{4}|[a-z]{3,9} \d\d?,? \d{4})(?!\d)"
)

# What a spelling means if the month comes first, and if the day does. None where it cannot.
Meanings = tuple[dt.date | None, dt.date | None]


def _date(year: str, month: str | int, day: str) -> dt.date | None:
    try:
        full_year = {2: 1970 + (int(year) + 30) % 100, 4: int(year)}.get(len(year), 0)
        return dt.date(full_year, int(month), int(day)) if 1900 < full_year < 2200 else None
    except (ValueError, OverflowError):
        return None


@lru_cache(maxsize=4096)
def meanings(text: str) -> Meanings:
    """Read one date. Both meanings are None if it is not one."""
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", _WEEKDAY.sub("", text.lower().strip()))
    numbers, words = re.findall(r"[0-9]+", text), re.findall(r"[a-z]+", text)
    date = None
    if len(words) == 1 and len(words[0]) >= 3 and len(numbers) == 2:
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        for month, name in enumerate(_MONTHS.split(), 1):
            if name.startswith(words[0]):
                date = _date(year, month, day)
    elif re.fullmatch(r"[0-9]{8}", text):
        date = _date(text[:4], text[4:6], text[6:])
    elif re.fullmatch(r"[0-9]+([-/._]) ?[0-9]+\1 ?[0-9]+\.?", text):
        first, second, third = numbers
        if len(first) == 4:
            date = _date(first, second, third)
        elif "." in text:  # nobody writes the month first with points
            date = _date(third, second, first)
        else:
            return _date(third, first, second), _date(third, second, first)
    return date, date


def dates_in(text: str) -> set[dt.date]:
    """What the date in a title or file name may mean. Empty if there is none, or several."""
    found = {meanings(match) for match in _IN_TEXT.findall(text.lower())} - {(None, None)}
    return {date for date in found.pop() if date} if len(found) == 1 else set()


def settle(
    spellings: Collection[str], hints: Collection[dt.date], month_first: bool
) -> dict[str, dt.date] | None:
    """The date of each spelling, all read in one order of day and month.

    The order is the only one that works, else the one that meets a hint, else the one that gives
    consecutive days. A lone date that stays open gives None: its day can be cleared unnamed.
    """
    orders = [
        {text: date for text in spellings if (date := meanings(text)[order])} for order in (0, 1)
    ]
    complete = [order for order in orders if len(order) == len(spellings)]
    if not complete:
        one, other = (min(set(spellings) - set(order)) for order in orders)
        raise refusal("mixed_dates", one=one, other=other)
    if len(complete) == 1 or orders[0] == orders[1] or month_first:
        return complete[0]

    def consecutive(dates: set[dt.date]) -> bool:
        return len(dates) > 1 and (max(dates) - min(dates)).days == len(dates) - 1

    for test in (consecutive, lambda dates: not dates.isdisjoint(hints)):
        passing = [order for order in orders if test(set(order.values()))]
        if len(passing) == 1:
            return passing[0]
    if len(set(orders[0].values())) == 1:
        return None
    text = min(text for text in spellings if orders[0][text] != orders[1][text])
    raise refusal("open_dates", cell=text, one=orders[0][text], other=orders[1][text])
