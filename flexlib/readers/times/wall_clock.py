"""A column of times as seconds on the wall clock."""

import datetime as dt
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from flexlib.errors import InputError
from flexlib.inputs.profiles import Ints
from flexlib.readers.times.dates import meanings, settle
from flexlib.readers.times.stamps import DAY, EPOCH, HOUR, Stamp, parse_span, parse_stamp

_SPAN_OR_OFFSET = re.compile(r"(?<![\d:])\d\d?:\d\d ?-\d\d?:\d\d$")  # 08:00-09:00


@dataclass(frozen=True)
class Times:
    """Seconds since 1970 on the wall clock (since midnight if undated), and offsets from UTC."""

    wall: Ints
    offset: Ints | None
    dated: bool
    notes: tuple[str, ...] = ()
    date_in_doubt: bool = False  # the cells give one date, which has two meanings


def parse_times(
    cells: Sequence[str], places: Sequence[str], hints: Collection[dt.date] = ()
) -> Times:
    """Read a column of times. ``places`` name the rows in messages; ``hints`` are likely dates."""
    stamps = _stamps(cells, places)
    first = stamps[0]
    seconds = np.array([stamp.seconds for stamp in stamps], np.int64)
    offsets = [stamp.offset for stamp in stamps]
    offset = None if None in offsets else np.array(offsets, np.int64)
    if not first.date:
        return Times(seconds, offset, dated=False)

    dates = settle({stamp.date for stamp in stamps}, hints, month_first=first.american)
    if dates is None:
        one, other = meanings(first.date)
        note = (
            f"The date {first.date!r} is ambiguous ({one} or {other}), so the day is left "
            "undated. Write it as YYYY-MM-DD to name it."
        )
        return Times(seconds, offset, dated=False, notes=(note,), date_in_doubt=True)
    days = np.array([(dates[stamp.date] - EPOCH).days for stamp in stamps], np.int64)
    return Times(days * DAY + seconds, offset, dated=True)


def _stamps(cells: Sequence[str], places: Sequence[str]) -> list[Stamp]:
    """Each cell's stamp. Either all have a date, or none has."""
    parsed = _distinct_stamps(cells)
    _check_spans(parsed)
    stamps: list[Stamp] = []
    for cell, place in zip(cells, places, strict=True):
        stamp = parsed[cell]
        if stamp is None:
            raise InputError(
                f"{place}: {cell[:60]!r} is not a time. Write times as 13:05 or 2020-07-02 13:05."
            )
        if stamps and bool(stamp.date) != bool(stamps[0].date):
            raise InputError(
                f"{place}: of {cells[0]!r} and {cell!r} only one has a date. Give all or none one."
            )
        stamps.append(stamp)
    return stamps


def _distinct_stamps(cells: Sequence[str]) -> dict[str, Stamp | None]:
    """Parse each distinct cell, and settle whether "08:00-09:00" is a span or has an offset.

    A column has at most two offsets from UTC, summer's and winter's. Spans end at ever new times.
    """
    distinct = list(dict.fromkeys(cells))
    if all(map(_SPAN_OR_OFFSET.search, distinct)):
        spans = {cell: parse_span(cell.lower()) for cell in distinct}
        ends = {cell.rpartition("-")[2] for cell in distinct}
        lengths = {span.length if span else None for span in spans.values()}
        if len(ends) > 2 or (len(ends) == 2 and len(lengths) == 1):
            return spans
    return {cell: parse_stamp(cell) for cell in distinct}


def _check_spans(stamps: dict[str, Stamp | None]) -> None:
    """Refuse spans of different lengths."""
    example_of = {}
    for cell, stamp in stamps.items():
        if stamp and stamp.length:
            # The clocks' change stretches one span by an hour, which only a dated column can show.
            length = stamp.length % HOUR if stamp.date else stamp.length
            example_of[length] = cell
    if len(example_of) > 1:
        one, other = sorted(example_of.values())[:2]
        raise InputError(f"{one!r} and {other!r} differ in length. Give intervals of one length.")


def usual_step(seconds: Ints) -> int | None:
    """The commonest distance between neighbouring times; of equally common ones, the least."""
    steps, counts = np.unique(np.diff(np.unique(seconds)), return_counts=True)
    return int(steps[counts.argmax()]) if len(steps) else None


def real_time(wall: Ints, offset: Ints | None) -> Ints:
    """Times that run evenly through a change of the clocks, where their offsets are known."""
    return wall if offset is None else wall - offset


def closes_with_midnight(wall: Ints, step: int) -> bool:
    """Whether the last of these times is a 00:00 that follows the day's last step, and ends it."""
    return len(wall) > 2 and bool(wall[-1] == wall[-2] + step - DAY)
