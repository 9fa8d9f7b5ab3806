"""The intervals of a market, from the times that its bids name."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flexlib.errors import InputError
from flexlib.inputs.profiles import Array, Ints
from flexlib.readers.tables.numbers import is_number, parse_numbers
from flexlib.readers.times.clocks import change_notes, infer_offsets
from flexlib.readers.times.stamps import DAY, EPOCH, HOUR, clock, parse_stamp
from flexlib.readers.times.wall_clock import (
    closes_with_midnight,
    parse_times,
    real_time,
    usual_step,
)

CLOSING = -1  # the slot of a row at the midnight that ends the horizon
_SUNDAY = 6


@dataclass(frozen=True)
class Horizon:
    """``slots`` gives each row's interval, or ``CLOSING``. ``hours`` may be unknown."""

    index: pd.Index
    slots: Ints
    hours: float | None
    notes: list[str]


@dataclass(frozen=True)
class _Labels:
    """The distinct cells that name times. A large table has few, so each is parsed only once."""

    texts: list[str]
    places: list[str]  # where each is first found
    of_row: Ints  # which of them each row has
    owners: Ints  # each row's participant

    def for_rows(self, values: NDArray[Any]) -> NDArray[Any]:
        """Each row's value, from one for each label, if generators and loads have one in common."""
        of_loads = np.unique(self.of_row[self.owners >= 0])
        of_generators = np.unique(self.of_row[self.owners < 0])
        both_timed = len(of_loads) > 0 and len(of_generators) > 0
        if both_timed and not np.isin(values[of_generators], values[of_loads]).any():
            raise InputError(
                f"the two tables share no time: the generators' run from "
                f"{self._span(of_generators, values)}, and the loads' from "
                f"{self._span(of_loads, values)}. Give both the same times."
            )
        return values[self.of_row]

    def _span(self, labels: Ints, values: NDArray[Any]) -> str:
        in_order = labels[values[labels].argsort()]
        return f"{self.texts[in_order[0]]} to {self.texts[in_order[-1]]}"


def find_horizon(cells: NDArray[np.object_], owners: Ints, place: Callable[[int], str]) -> Horizon:
    """Intervals named by times, by numbers or by any other labels.

    ``owners`` numbers the participant of each row, generators below zero. ``place`` names a row.
    """
    of_row, distinct = pd.factorize(cells)
    _, first_rows = np.unique(of_row, return_index=True)
    texts = list(distinct)
    labels = _Labels(texts, [place(row) for row in first_rows], of_row, owners)

    if any(":" in text or parse_stamp(text) for text in texts):
        return _timed(labels)
    if all(map(is_number, texts)):
        numbers, _ = parse_numbers([texts], ",")
        if np.isfinite(numbers).all():
            return _numbered(labels.for_rows(numbers[:, 0]))
    slots = labels.for_rows(np.arange(len(texts)))
    return Horizon(pd.Index(texts, name="time"), slots, hours=None, notes=[])


def _numbered(numbers: Array) -> Horizon:
    in_order, slots = np.unique(numbers, return_inverse=True)
    steps = np.diff(in_order)
    too_long = steps > 1.1 * steps.min(initial=np.inf)
    if too_long.any():
        at = too_long.argmax()
        raise InputError(
            f"the bids go from interval {in_order[at]:g} to {in_order[at + 1]:g}, but others are "
            f"{steps.min():g} apart. Add the missing rows."
        )
    whole = (in_order == in_order.round()).all()
    index = pd.Index(in_order.astype(int) if whole else in_order, name="time")
    return Horizon(index, slots, hours=None, notes=[])


def _timed(labels: _Labels) -> Horizon:
    times = parse_times(labels.texts, labels.places)
    _check_zones(labels)
    wall = times.wall[labels.of_row]
    real = labels.for_rows(real_time(times.wall, times.offset))
    step = usual_step(real)
    if step and times.offset is None:
        wall, real = _follow_the_clock(wall, labels.owners, step, times.dated)

    notes = list(times.notes)
    kept = np.ones(len(wall), bool)
    midnight_to_midnight = wall.min() % DAY == 0 and wall.max() % DAY == 0
    if step and step < DAY and midnight_to_midnight:
        kept = wall < wall.max()
        notes.append("The closing rows at midnight start the next day and were left out.")
    moments, first_rows = np.unique(real[kept], return_index=True)
    starts = wall[kept][first_rows]
    if times.dated:
        index = pd.DatetimeIndex(starts.astype("datetime64[s]"), name="time").as_unit("ns")
    else:
        index = pd.Index([clock(start, end=start > 0) for start in starts], name="time")

    uneven = np.diff(moments) != step
    if step and uneven.any():
        at = uneven.argmax()
        or_dates = "" if times.dated else ", or dates if the horizon passes midnight"
        raise InputError(
            f"the bids go from {index[at]} to {index[at + 1]}, but their step is {step / 60:g} "
            f"minutes. Add the missing rows{or_dates}."
        )
    slots = np.where(kept, np.searchsorted(moments, real), CLOSING)
    return Horizon(index, slots, step / HOUR if step else None, notes + change_notes(starts))


def _check_zones(labels: _Labels) -> None:
    """Refuse times of which only some have a zone."""
    zoned = unzoned = ""
    for text, place in zip(labels.texts, labels.places, strict=True):
        stamp = parse_stamp(text)
        if stamp and stamp.offset is not None:
            zoned = f"{text!r} ({place})"
        else:
            unzoned = f"{text!r} ({place})"
    if zoned and unzoned:
        raise InputError(
            f"{zoned} has a time zone but {unzoned} has none, so they may be on different clocks. "
            "Give every time an offset from UTC, or none."
        )


def _follow_the_clock(wall: Ints, owners: Ints, step: int, dated: bool) -> tuple[Ints, Ints]:
    """The wall-clock and real times of rows without zones, by each participant's order of rows."""
    wall = wall.copy()
    real = np.empty_like(wall)
    for rows in pd.Series(owners).groupby(owners).indices.values():
        if closes_with_midnight(wall[rows], step):
            wall[rows[-1]] += DAY
        real[rows] = real_time(wall[rows], _clock_offsets(wall[rows], step) if dated else None)
    return wall, real


def _clock_offsets(wall: Ints, step: int) -> Ints:
    """One participant's offsets over any number of days."""
    offset = np.zeros_like(wall)
    day_numbers = wall // DAY
    for number in np.unique(day_numbers):
        date = EPOCH + dt.timedelta(int(number))
        if date.weekday() == _SUNDAY:  # the clocks change on no other day
            today = day_numbers == number
            moved = infer_offsets(wall[today], step, date)
            offset[today] += moved
            offset[day_numbers > number] += moved[np.abs(moved).argmax()]
    return offset
