"""The intervals of a market, from the times that its bids name."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flexlib.profiles import Array, Ints
from flexlib.readers.clocks import change_notes, infer_offsets
from flexlib.readers.numbers import is_number, parse_numbers
from flexlib.readers.times import DAY, EPOCH, HOUR, clock, parse_stamp, parse_times, usual_step
from flexlib.readers.vocabulary import refusal


@dataclass(frozen=True)
class Horizon:
    """``slots`` gives each row's interval, or -1 for a closing row. ``hours`` may be unknown."""

    index: pd.Index
    slots: Ints
    hours: float | None
    notes: list[str]


def find_horizon(cells: NDArray[np.object_], owners: Ints, place: Callable[[int], str]) -> Horizon:
    """Intervals named by times, by numbers or by any other labels.

    ``owners`` numbers the participant of each row, generators below zero. ``place`` names a row.
    """
    codes, found = pd.factorize(cells)
    distinct, places = list(found), list(map(place, np.unique(codes, return_index=True)[1]))

    def shared(keys: NDArray[Any]) -> NDArray[Any]:
        """Each row's key, from those of the distinct cells, if the tables have one in common."""
        loads, offers = (np.unique(codes[side]) for side in (owners >= 0, owners < 0))
        if len(loads) and len(offers) and not np.isin(keys[offers], keys[loads]).any():
            offers, loads = (found[side[keys[side].argsort()[[0, -1]]]] for side in (offers, loads))
            raise refusal("no_shared_time", offers=offers, loads=loads)
        return keys[codes]

    if any(":" in cell for cell in distinct) or any(map(parse_stamp, distinct)):
        return _timed(distinct, places, codes, owners, shared)
    if all(map(is_number, distinct)):
        numbers = parse_numbers([distinct], ",")[0][:, 0]
        if np.isfinite(numbers).all():
            return _numbered(shared(numbers))
    return Horizon(pd.Index(distinct, name="time"), shared(np.arange(len(distinct))), None, [])


def _numbered(numbers: Array) -> Horizon:
    labels, slots = np.unique(numbers, return_inverse=True)
    steps = np.diff(labels)
    for at in np.flatnonzero(steps > 1.1 * steps.min(initial=np.inf))[:1]:
        raise refusal("missing_numbers", ends=labels[at:], step=steps.min())
    whole = (labels == labels.round()).all()
    return Horizon(pd.Index(labels.astype(int) if whole else labels, name="time"), slots, None, [])


def _timed(
    cells: list[str], places: list[str], codes: Ints, owners: Ints, shared: Callable[[Ints], Ints]
) -> Horizon:
    times = parse_times(cells, places)
    zoned = {s.offset is not None: n for n, c in enumerate(cells) if (s := parse_stamp(c))}
    if len(zoned) > 1:
        one, other = (f"{cells[zoned[has]]!r} ({places[zoned[has]]})" for has in (True, False))
        raise refusal("partly_zoned", one=one, other=other)
    wall = times.wall[codes]
    real = shared(times.wall if times.offset is None else times.wall - times.offset)
    step, notes = usual_step(real), list(times.notes)
    if step and times.offset is None:
        for rows in pd.Series(owners).groupby(owners).indices.values():
            if len(rows) > 2 and wall[rows[-1]] == wall[rows[-2]] + step - DAY:
                wall[rows[-1]] += DAY  # a closing 00:00 belongs to the day's end
            real[rows] = wall[rows] - (_clock_offsets(wall[rows], step) if times.dated else 0)

    kept = np.ones(len(wall), bool)
    if step and step < DAY and wall.min() % DAY == 0 == wall.max() % DAY:
        kept = wall < wall.max()
        notes.append("The closing rows at midnight start the next day and were left out.")
    moments, first = np.unique(real[kept], return_index=True)
    starts = wall[kept][first]
    if times.dated:
        index = pd.DatetimeIndex(starts.astype("datetime64[s]"), name="time").as_unit("ns")
    else:
        index = pd.Index([clock(start, end=start > 0) for start in starts], name="time")
    for at in np.flatnonzero(np.diff(moments) != step)[:1]:
        more = "" if times.dated else ", or dates if the horizon passes midnight"
        raise refusal("missing_times", ends=index[at:], minutes=(step or 0) / 60, more=more)
    slots = np.where(kept, np.searchsorted(moments, real), -1)
    return Horizon(index, slots, step / HOUR if step else None, notes + change_notes(starts))


def _clock_offsets(wall: Ints, step: int) -> Ints:
    """One participant's offsets over any number of days."""
    offset = np.zeros_like(wall)
    for number in np.unique(wall // DAY):
        date = EPOCH + dt.timedelta(int(number))
        if date.weekday() == 6:  # clocks change on Sundays
            today = wall // DAY == number
            moved = infer_offsets(wall[today], step, date)
            offset[today] += moved
            offset[wall // DAY > number] += moved[np.abs(moved).argmax()]
    return offset
