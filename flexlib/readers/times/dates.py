"""Dates in their usual spellings, and what settles whether the day or the month comes first."""

import datetime as dt
import re
from collections.abc import Collection
from functools import lru_cache

from flexlib.errors import InputError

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
    """The date, if there is such a one. A year of two digits is from 1970 to 2069."""
    if len(year) == 2:
        year = f"19{year}" if int(year) >= 70 else f"20{year}"
    if len(year) != 4 or not 1900 < int(year) < 2200:
        return None
    try:
        return dt.date(int(year), int(month), int(day))
    except (ValueError, OverflowError):
        return None


@lru_cache(maxsize=4096)
def meanings(text: str) -> Meanings:
    """Read one date. Both meanings are None if it is not one."""
    text = _WEEKDAY.sub("", text.lower().strip())
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text)
    numbers = re.findall(r"[0-9]+", text)
    words = re.findall(r"[a-z]+", text)
    date = None
    if len(words) == 1 and len(words[0]) >= 3 and len(numbers) == 2:  # 25 Jul 2020
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        for month, name in enumerate(_MONTHS.split(), 1):
            if name.startswith(words[0]):
                date = _date(year, month, day)
    elif re.fullmatch(r"[0-9]{8}", text):  # 20200725
        date = _date(text[:4], text[4:6], text[6:])
    elif re.fullmatch(r"[0-9]+([-/._]) ?[0-9]+\1 ?[0-9]+\.?", text):  # 7/25/2020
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
    if len(found) != 1:
        return set()
    return {date for date in found.pop() if date}


def settle(
    spellings: Collection[str], hints: Collection[dt.date], month_first: bool
) -> dict[str, dt.date] | None:
    """The date of each spelling, all read in one order of day and month.

    The order is the only one that works, else the one that gives consecutive days, else the one
    that meets a hint. A lone date that stays open gives None: its day can be cleared unnamed.
    """
    by_month = {text: date for text in spellings if (date := meanings(text)[0])}
    by_day = {text: date for text in spellings if (date := meanings(text)[1])}
    possible = [order for order in (by_month, by_day) if len(order) == len(spellings)]
    if not possible:
        one = min(set(spellings) - set(by_month))
        other = min(set(spellings) - set(by_day))
        raise InputError(
            f"the date {one!r} has the day first and {other!r} the month. Write all as YYYY-MM-DD."
        )
    if len(possible) == 1 or by_month == by_day or month_first:
        return possible[0]

    consecutive = [order for order in possible if _consecutive(set(order.values()))]
    if len(consecutive) == 1:
        return consecutive[0]
    hinted = [order for order in possible if not set(order.values()).isdisjoint(hints)]
    if len(hinted) == 1:
        return hinted[0]
    if len(set(by_month.values())) == 1:
        return None
    text = min(text for text in spellings if by_month[text] != by_day[text])
    raise InputError(
        f"the date {text!r} may be {by_month[text]} or {by_day[text]}, and no other row settles "
        "it. Write the dates as YYYY-MM-DD."
    )


def _consecutive(dates: set[dt.date]) -> bool:
    return len(dates) > 1 and (max(dates) - min(dates)).days == len(dates) - 1


def as_date(date: dt.date | str) -> dt.date:
    """A date that the user asks for, which must have one meaning."""
    if isinstance(date, dt.date):
        return dt.date(date.year, date.month, date.day)
    found = {meaning for meaning in meanings(str(date)) if meaning}
    if len(found) != 1:
        fault = "is ambiguous" if found else "is not a date"
        raise InputError(f"{date!r} {fault}. Write it as YYYY-MM-DD.")
    return found.pop()
