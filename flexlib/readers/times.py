"""A column of times, in any usual spelling, as seconds on the wall clock."""

import datetime as dt
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flexlib.errors import InputError
from flexlib.profiles import Ints
from flexlib.readers.dates import meanings, settle
from flexlib.readers.vocabulary import LISTS, message, refusal

HOUR, DAY = 3600, 86400
EPOCH = dt.date(1970, 1, 1)

_ZONES = LISTS["american_zones"] | LISTS["zones"]
_STAMP = re.compile(
    r"(?:(?P<date>.*?\d\.?)(?:t|,? (?:at )?))??"
    r"(?P<hour>\d\d?)(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?|(?= ?[ap]\.? ?m))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)?"
    r" ?\(?(?P<zone>[a-z]{1,4})?\)? ?(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?"
)
_DASH = re.compile(r" ?[-–—] ?| to ")
_CLOCK_SPAN = re.compile(r"(?<![\d:])\d\d?:\d\d ?-\d\d?:\d\d$")
_COMPACT = re.compile(r"^(\d{8})[t ]?(\d\d)(\d\d)(\d\d)?(?=$| ?[a-z+-])")
_ISO_HOUR = re.compile(r"(?<=^\d{4}-\d\d-\d\dt\d\d)(?![\d:])")


class Stamp(NamedTuple):
    date: str  # as spelled, or empty
    seconds: int  # after midnight
    offset: int | None = None  # from UTC, in seconds
    american: bool = False
    length: int | None = None  # in seconds, of a span such as "08:00 - 08:30"


@dataclass(frozen=True)
class Times:
    """Seconds since 1970 on the wall clock (since midnight if undated), and offsets from UTC."""

    wall: Ints
    offset: Ints | None
    dated: bool
    notes: tuple[str, ...] = ()


def parse_stamp(cell: str) -> Stamp | None:
    """Read a time, a date, both, or the start of a span. None if the cell is none of these."""
    if len(cell) > 80:
        return None
    text = " ".join(cell.lower().lstrip("'").split())
    text = _COMPACT.sub(lambda m: f"{m[1]} {m[2]}:{m[3]}:{m[4] or '00'}", text)
    return _moment(_ISO_HOUR.sub(":00", text)) or _span(text)


def _span(text: str) -> Stamp | None:
    if ":" not in text:
        return None
    text = re.sub(r" ?\([a-z/]+\)$", "", text)
    for dash in _DASH.finditer(text):
        sides = text[: dash.start()], text[dash.end() :]
        start, end = (_moment(side) if ":" in side else None for side in sides)
        if start and end:
            return start._replace(length=(end.seconds - start.seconds) % DAY)
    return None


def _with_spans(known: dict[str, Stamp | None]) -> dict[str, Stamp | None]:
    """Settle whether "08:00-09:00" is a span or has an offset from UTC, and check the spans.

    A column has at most two offsets, summer's and winter's. Spans end at ever new times.
    """
    if all(map(_CLOCK_SPAN.search, known)):
        spans = {cell: _span(cell.lower()) for cell in known}
        ends = {cell.rpartition("-")[2] for cell in known}
        lengths = {span and span.length for span in spans.values()}
        if len(ends) > 2 or len(ends) == 2 and len(lengths) == 1:
            known = spans
    # The clocks' change stretches one span, which only a dated column can show.
    examples = {
        stamp.length % HOUR if stamp.date else stamp.length: cell
        for cell, stamp in known.items()
        if stamp and stamp.length
    }
    if len(examples) > 1:
        one, other = sorted(examples.values())[:2]
        raise InputError(f"{one!r} and {other!r} differ in length. Give intervals of one length.")
    return known


def _moment(text: str) -> Stamp | None:
    match = _STAMP.fullmatch(text)
    if not match:
        return Stamp(text, 0) if any(meanings(text)) else None
    date, zone, hour = match["date"] or "", match["zone"], int(match["hour"])
    minute, second = int(match["minute"] or 0), float((match["second"] or "0").replace(",", "."))
    if match["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    seconds = hour * HOUR + minute * 60 + round(second)
    if date in ("1899-12-30", "1899-12-31", "1900-01-01"):  # a spreadsheet's time without a date
        date, seconds = "", seconds or (DAY if date == "1900-01-01" else 0)
    if minute > 59 or second >= 60 or seconds > DAY or (date and not any(meanings(date))):
        return None
    offset = round(_ZONES[zone] * HOUR) if zone in _ZONES else None
    if match["sign"]:
        offset = int(match["hours"]) * HOUR + int(match["minutes"] or 0) * 60
        offset *= -1 if match["sign"] == "-" else 1
    return Stamp(date, seconds, offset, zone in LISTS["american_zones"])


def parse_times(
    cells: Sequence[str], places: Sequence[str], hints: Collection[dt.date] = ()
) -> Times:
    """Read a column of times. ``places`` name the rows in messages; ``hints`` are likely dates."""
    known = _with_spans({cell: parse_stamp(cell) for cell in dict.fromkeys(cells)})
    stamps: list[Stamp] = []
    for cell, place in zip(cells, places, strict=True):
        if (stamp := known[cell]) is None:
            raise refusal("not_a_time", place=place, cell=cell[:60])
        if stamps and bool(stamp.date) != bool(stamps[0].date):
            raise refusal("partly_dated", place=place, one=cells[0], other=cell)
        stamps.append(stamp)

    wall = np.array([stamp.seconds for stamp in stamps], np.int64)
    dates, notes = None, []
    if stamps[0].date:
        dates = settle({stamp.date for stamp in stamps}, hints, stamps[0].american)
        if dates:
            wall += np.array([(dates[stamp.date] - EPOCH).days * DAY for stamp in stamps])
        else:
            notes.append(message("undated", cell=stamps[0].date, dates=meanings(stamps[0].date)))
    offsets = [stamp.offset for stamp in stamps]
    offset = None if None in offsets else np.array(offsets, np.int64)
    return Times(wall, offset, dates is not None, tuple(notes))


def clock(seconds: int, end: bool = False) -> str:
    """A time of day as 13:05. As the ``end`` of a span, midnight is 24:00."""
    minutes, rest = divmod(int(seconds) % DAY or (DAY if end else 0), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


def usual_step(seconds: Ints) -> int | None:
    """The commonest distance between neighbouring times; of equally common ones, the least."""
    steps, counts = np.unique(np.diff(np.unique(seconds)), return_counts=True)
    return int(steps[counts.argmax()]) if len(steps) else None
