"""Putting rows on an even timeline, one day at a time."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from flexlib.errors import InputError, some
from flexlib.profiles import Array, Ints
from flexlib.readers.clocks import change_notes, infer_offsets
from flexlib.readers.times import DAY, EPOCH, HOUR, Times, clock, usual_step
from flexlib.readers.vocabulary import refusal

# The steps of whole minutes that fit into a day, in seconds.
_STEPS = np.array([step for step in range(60, DAY, 60) if DAY % step == 0])


@dataclass
class DayRows:
    """The rows of one day, with the wall-clock start of each one's interval."""

    date: dt.date | None
    rows: Ints
    wall: Ints
    offset: Ints | None
    notes: list[str]
    follows: bool = False  # the file has the day before
    precedes: bool = False


def _on_step(real: Ints) -> tuple[int, Ints]:
    """The step, and the seconds by which to move each stamp that only just misses it."""
    step = usual_step(real)
    gaps = np.diff(np.unique(real)).astype(np.int64)
    if step is None or step >= DAY:
        raise InputError("a day needs readings at two or more times, to give the step.")
    if not (gaps % step).any() or gaps.max() < 45:
        return step, np.zeros_like(real)
    gaps = gaps[gaps >= 45]  # shorter ones split an interval
    nearest = _STEPS[np.abs(gaps[:, None] - _STEPS).argmin(axis=1)]
    gaps = np.where(np.abs(gaps - nearest) <= gaps / 10, nearest, gaps)
    step = usual_step(np.cumsum([0, *gaps])) or step
    slack, phase = min(60, step / 5), int(np.median((real + step // 4) % step - step // 4))
    phase = 0 if abs(phase) <= slack else 60 * round(phase / 60)
    move = step // 2 - (real - phase + step // 2) % step
    # Of neighbouring rows near one step, only the nearest moves. The other is an extra stamp.
    miss, twins = np.abs(move), np.diff(real + move) == 0
    beaten = np.r_[False, twins & (np.diff(real) != 0) & (np.diff(miss) >= 0)]
    beaten |= np.r_[twins & (np.diff(miss) < 0), False]
    return step, np.where((miss <= slack) & ~beaten, move, 0)


def split_days(times: Times, ending: bool, date: dt.date | None) -> tuple[list[DayRows], int]:
    """The days of a file and its step in seconds. ``date`` names the day of undated times."""
    offset, notes = times.offset, []
    step, moved = _on_step(times.wall if offset is None else times.wall - offset)
    wall = times.wall + moved
    rows = np.arange(len(wall))
    moves = np.diff(wall if offset is None else wall - offset)
    if (moves < 0).sum() > (moves > 0).sum():  # newest first
        rows = rows[::-1]
    if len(rows) > 2 and wall[rows[-1]] == wall[rows[-2]] + step - DAY:
        wall[rows[-1]] += DAY  # a closing 00:00 belongs to the day's end

    closes = wall.max() % DAY == 0 and wall.max() - step in wall
    if ending or closes and wall.min() % DAY == step:
        notes.append("The times mark the end of each interval; results give its start.")
        real = wall if offset is None else wall - offset
        stamps, which = np.unique(real, return_inverse=True)
        first = (stamps[0] - np.bincount(stamps % step).argmax()) % step or step
        wall -= np.minimum(np.r_[first, np.diff(stamps)], step)[which]
        if offset is not None:  # an interval starts on the clock on which the one before ended
            order = np.argsort(wall - offset, kind="stable")
            earlier = offset.copy()
            earlier[order[1:]] = offset[order[:-1]]
            earlier = np.where(np.isin(wall - offset - step, wall - offset), earlier, offset)
            wall, offset = wall + earlier - offset, earlier
        closes = False
    if offset is not None and not offset.any():
        notes.append("The times are UTC, so the day runs from midnight UTC.")
    if closes:
        rows = rows[wall[rows] < wall.max()]
    if not times.dated and wall.min() < 0:
        rows = rows[wall[rows] >= 0]
        notes.append("The row that ends at 00:00 belongs to the day before and was left out.")

    numbers = wall[rows] // DAY
    present = set(numbers.tolist())
    by_day = rows[np.argsort(numbers, kind="stable")]
    days = []
    for own in np.split(by_day, np.flatnonzero(np.diff(wall[by_day] // DAY)) + 1):
        number = int(wall[own[0]] // DAY)
        when = EPOCH + dt.timedelta(number) if times.dated else date
        day = DayRows(when, own, wall[own] % DAY, None if offset is None else offset[own], [*notes])
        day.follows, day.precedes = number - 1 in present, number + 1 in present
        if most := np.abs(moved[own]).max():
            day.notes.append(f"Times up to {most} s off the step were put on it.")
        days.append(day)
    if closes:
        days[-1].notes.append("The closing row at midnight starts the next day and was left out.")
    return days, step


def lay_out(
    day: DayRows, step: int, values: Array, places: list[str], energy: bool
) -> tuple[Ints, Array, list[str]]:
    """The start of every interval of the day, its readings (NaN for none), and notes.

    Readings of ``energy`` hold for their own interval's length, so they need the file's step.
    """
    filled = ~np.isnan(values[day.rows]).all(axis=1)
    if not filled.any():
        raise InputError("every reading is blank.")
    rows, wall, notes = day.rows[filled], day.wall[filled], []
    offset = infer_offsets(wall, step, day.date) if day.offset is None else day.offset[filled]
    order = np.argsort(wall - offset, kind="stable")
    rows, wall, offset = rows[order], wall[order], offset[order]
    if {-1, 1} <= set(np.sign(np.diff(rows))):
        notes.append("The rows were out of order and were sorted by time.")

    doubled = np.flatnonzero(np.diff(wall - offset) == 0) + 1
    for at in doubled:
        if not (np.abs(values[rows[at]] - values[rows[at - 1]]) > 0).any():
            continue
        if wall[at] or len(doubled) > 1 or wall[-1] + step != DAY or day.precedes:
            one, other = places[rows[at - 1]], places[rows[at]]
            raise refusal("time_twice", time=clock(wall[at]), one=one, other=other)
        notes.append(f"The second 00:00 ({places[rows[at]]}) closes the day and was left out.")
        rows, wall, offset = (np.delete(array, at) for array in (rows, wall, offset))
    if copies := [clock(time) for time in wall[1:][np.diff(wall - offset) == 0]]:
        notes.append(f"Rows that came twice were counted once: {some(copies)}.")

    phase = np.bincount((wall - offset) % step).argmax()
    slots, past = np.divmod(wall - offset - phase, step)
    if extra := [f"{clock(wall[at])} ({places[rows[at]]})" for at in np.flatnonzero(past)]:
        if energy or len(extra) > 0.6 * len(rows):
            raise refusal("out_of_step", minutes=step / 60, times=some(extra, 3))
        notes.append(f"Times between steps were averaged in, which keeps energy: {some(extra)}.")
    slots, first = np.unique(slots - slots[0], return_index=True)
    if energy and len(slots) > 2 and np.diff(slots).min() > 1:
        raise refusal("out_of_step", minutes=step / 60, times="the times of this day")
    readings, wall = _averaged(values[rows], past, first, step), (wall - past)[first]

    # Blank rows at the day's ends, or rows missing between two days, are a gap if it is short.
    early = wall[0] - (0 if day.follows else day.wall.min())
    late = (DAY - step if day.precedes else day.wall.max()) - wall[-1]
    before, after = (max(gap, 0) // step if gap <= HOUR else 0 for gap in (early, late))
    slots += before
    every = np.arange(slots[-1] + after + 1)
    laid = np.full((len(every), values.shape[1]), np.nan)
    laid[slots] = readings
    nearest = np.maximum(np.searchsorted(slots, every, side="right") - 1, 0)
    starts = wall[nearest] + (every - slots[nearest]) * step

    notes += change_notes(starts)
    if starts[0] >= step or starts[-1] + step < DAY:
        span = f"{clock(starts[0])} to {clock(starts[-1] + step, end=True)}"
        notes.append(f"This is a part day, {span}; it is cleared as it is.")
    return starts, laid, notes


def _averaged(values: Array, past: Ints, first: Ints, step: int) -> Array:
    """Each interval's mean, where a reading holds from ``past`` its start until the next one."""
    means, stops = values[first], np.r_[first[1:], len(values)]
    for n in np.flatnonzero((stops - first > 1) | (past[first] > 0)):
        start = max(first[n] - int(past[first[n]] > 0), 0)  # the reading before may still hold
        held = pd.DataFrame(values[start : stops[n]]).ffill().bfill().to_numpy()
        means[n] = np.diff([0, *past[start + 1 : stops[n]], step]) / step @ held
    return means
