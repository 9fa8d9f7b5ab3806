"""One cell that holds a time, a date or a span, in any usual spelling."""

import datetime as dt
import re
from typing import NamedTuple

from flexlib.readers.times.dates import meanings
from flexlib.readers.vocabulary import LISTS

# In seconds.
HOUR = 3600
DAY = 86400
EPOCH = dt.date(1970, 1, 1)

ZONES = LISTS["american_zones"] | LISTS["zones"]
_STAMP = re.compile(
    r"(?:(?P<date>.*?\d\.?)(?:t|,? (?:at )?))??"
    r"(?P<hour>\d\d?)(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?|(?= ?[ap]\.? ?m))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)?"
    r" ?\(?(?P<zone>[a-z]{1,4})?\)?"
    r" ?(?:(?P<sign>[+-])(?P<offset_hours>\d\d?):?(?P<offset_minutes>\d\d)?)?"
)
_DASH = re.compile(r" ?[-–—] ?| to ")
_COMPACT = re.compile(r"^(\d{8})[t ]?(\d\d)(\d\d)(\d\d)?(?=$| ?[a-z+-])")  # 20200725T1305
_AFTER_LONE_HOUR = re.compile(r"(?<=^\d{4}-\d\d-\d\dt\d\d)(?![\d:])")  # 2020-07-25T13
# The dates that a spreadsheet gives to a time without one. Its 24:00 is midnight on the last.
_NO_DATE = ("1899-12-30", "1899-12-31", "1900-01-01")


class Stamp(NamedTuple):
    date: str  # as spelled, or empty
    seconds: int  # after midnight
    offset: int | None = None  # from UTC, in seconds
    american: bool = False  # by its zone, so that a date has the month first
    length: int | None = None  # in seconds, of a span such as "08:00 - 08:30"


def parse_stamp(cell: str) -> Stamp | None:
    """Read a time, a date, both, or the start of a span. None if the cell is none of these."""
    if len(cell) > 80:
        return None
    text = " ".join(cell.lower().lstrip("'").split())
    text = _COMPACT.sub(lambda m: f"{m[1]} {m[2]}:{m[3]}:{m[4] or '00'}", text)
    return _moment(_AFTER_LONE_HOUR.sub(":00", text)) or parse_span(text)


def parse_span(text: str) -> Stamp | None:
    """The start and the length of a span in lower case, such as "08:00 to 08:30 (cet)"."""
    if ":" not in text:
        return None
    text = re.sub(r" ?\([a-z/]+\)$", "", text)
    for dash in _DASH.finditer(text):
        before, after = text[: dash.start()], text[dash.end() :]
        if ":" not in before or ":" not in after:
            continue
        start, end = _moment(before), _moment(after)
        if start and end:
            return start._replace(length=(end.seconds - start.seconds) % DAY)
    return None


def _moment(text: str) -> Stamp | None:
    match = _STAMP.fullmatch(text)
    if not match:
        return Stamp(text, 0) if any(meanings(text)) else None
    seconds = _seconds(match)
    if seconds is None:
        return None
    date = match["date"] or ""
    if date in _NO_DATE:
        if date == _NO_DATE[-1] and seconds == 0:
            seconds = DAY
        date = ""
    if date and not any(meanings(date)):
        return None
    return Stamp(date, seconds, _offset(match), american=match["zone"] in LISTS["american_zones"])


def _seconds(match: re.Match[str]) -> int | None:
    """The seconds after midnight, or None for a time that no clock shows."""
    hour = int(match["hour"])
    minute = int(match["minute"] or 0)
    second = float((match["second"] or "0").replace(",", "."))
    if match["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    seconds = hour * HOUR + minute * 60 + round(second)
    return seconds if minute < 60 and second < 60 and seconds <= DAY else None


def _offset(match: re.Match[str]) -> int | None:
    if match["sign"]:
        offset = int(match["offset_hours"]) * HOUR + int(match["offset_minutes"] or 0) * 60
        return -offset if match["sign"] == "-" else offset
    if match["zone"] in ZONES:
        return round(ZONES[match["zone"]] * HOUR)
    return None


def clock(seconds: int, end: bool = False) -> str:
    """A time of day as 13:05. As the ``end`` of a span, midnight is 24:00."""
    seconds = int(seconds) % DAY
    if end and seconds == 0:
        return "24:00"
    minutes, rest = divmod(seconds, 60)
    text = f"{minutes // 60:02}:{minutes % 60:02}"
    return f"{text}:{rest:02}" if rest else text
