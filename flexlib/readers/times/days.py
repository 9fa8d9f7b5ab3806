"""Splitting a table's rows into days, with each row at the start of its interval."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from flexlib.errors import InputError
from flexlib.inputs.profiles import Ints
from flexlib.readers.times.stamps import DAY, EPOCH
from flexlib.readers.times.wall_clock import Times, closes_with_midnight, real_time, usual_step

# The steps of whole minutes that fit into a day, in seconds.
_STEPS = np.array([step for step in range(60, DAY, 60) if DAY % step == 0])
# Among uneven times, a gap of fewer seconds than this splits an interval, and is no step.
_LEAST_GAP = 45


@dataclass(frozen=True)
class DayRows:
    """The rows of one day, with the start of each one's interval in seconds after midnight."""

    date: dt.date | None
    rows: Ints
    wall: Ints
    offset: Ints | None  # from UTC
    notes: tuple[str, ...]
    has_day_before: bool  # in the same table
    has_day_after: bool


def split_days(times: Times, mark_ends: bool, date: dt.date | None) -> tuple[list[DayRows], int]:
    """The days of a table and its step in seconds. ``date`` names the day of undated times."""
    offset = times.offset
    step, nudges = _step_and_nudges(real_time(times.wall, offset))
    wall = times.wall + nudges
    rows = _oldest_first(real_time(wall, offset))
    if closes_with_midnight(wall[rows], step):
        wall[rows[-1]] += DAY

    notes = []
    ends_at_midnight = wall.max() % DAY == 0 and wall.max() - step in wall
    mark_ends = mark_ends or (ends_at_midnight and wall.min() % DAY == step)
    has_closing_row = ends_at_midnight and not mark_ends
    if mark_ends:
        wall, offset = _starts(wall, offset, step)
        notes.append("The times mark the end of each interval; results give its start.")
    if offset is not None and not offset.any():
        notes.append("The times are UTC, so the day runs from midnight UTC.")
    if has_closing_row:
        rows = rows[wall[rows] < wall.max()]
    if not times.dated and wall.min() < 0:
        rows = rows[wall[rows] >= 0]
        notes.append("The row that ends at 00:00 belongs to the day before and was left out.")

    rows_by_day = _rows_by_day(rows, wall)
    last_day = max(rows_by_day)
    days = []
    for number, own in rows_by_day.items():
        own_notes = list(notes)
        if furthest := np.abs(nudges[own]).max():
            own_notes.append(f"Times up to {furthest} s off the step were put on it.")
        if has_closing_row and number == last_day:
            own_notes.append("The closing row at midnight starts the next day and was left out.")
        day = DayRows(
            date=EPOCH + dt.timedelta(number) if times.dated else date,
            rows=own,
            wall=wall[own] % DAY,
            offset=None if offset is None else offset[own],
            notes=tuple(own_notes),
            has_day_before=number - 1 in rows_by_day,
            has_day_after=number + 1 in rows_by_day,
        )
        days.append(day)
    return days, step


def _step_and_nudges(real: Ints) -> tuple[int, Ints]:
    """The step, and the seconds by which to move each time that only just misses it."""
    step = usual_step(real)
    if step is None or step >= DAY:
        raise InputError("a day needs readings at two or more times, to give the step.")
    gaps = np.diff(np.unique(real)).astype(np.int64)
    if not (gaps % step).any() or gaps.max() < _LEAST_GAP:
        return step, np.zeros_like(real)

    # Count a gap within a tenth of a round step as that step.
    gaps = gaps[gaps >= _LEAST_GAP]
    nearest = _STEPS[np.abs(gaps[:, None] - _STEPS).argmin(axis=1)]
    gaps = np.where(np.abs(gaps - nearest) <= gaps / 10, nearest, gaps)
    step = usual_step(np.cumsum([0, *gaps])) or step
    return step, _nudges(real, step)


def _nudges(real: Ints, step: int) -> Ints:
    slack = min(60, step / 5)
    # The steps may all lie some minutes past the round times, as those at ten past each hour do.
    past_round_times = (real + step // 4) % step - step // 4
    phase = int(np.median(past_round_times))
    phase = 0 if abs(phase) <= slack else 60 * round(phase / 60)
    to_nearest_step = step // 2 - (real - phase + step // 2) % step
    miss = np.abs(to_nearest_step)

    # Of neighbouring rows near one step, only the nearest moves. The other is an extra time.
    rivals = np.diff(real + to_nearest_step) == 0
    second_is_nearer = np.diff(miss) < 0
    beaten = np.zeros(len(real), bool)
    beaten[:-1] |= rivals & second_is_nearer
    beaten[1:] |= rivals & ~second_is_nearer & (np.diff(real) != 0)
    return np.where((miss <= slack) & ~beaten, to_nearest_step, 0)


def _oldest_first(real: Ints) -> Ints:
    """The rows' numbers, reversed if the table mostly has the newest first."""
    rows = np.arange(len(real))
    moves = np.diff(real)
    return rows[::-1] if (moves < 0).sum() > (moves > 0).sum() else rows


def _starts(wall: Ints, offset: Ints | None, step: int) -> tuple[Ints, Ints | None]:
    """From the ends of intervals to their starts: the end before, at most a step earlier."""
    ends, end_of_row = np.unique(real_time(wall, offset), return_inverse=True)
    phase = np.bincount(ends % step).argmax()
    first_length = (ends[0] - phase) % step or step
    lengths = np.minimum([first_length, *np.diff(ends)], step)
    wall = wall - lengths[end_of_row]
    if offset is None:
        return wall, None

    # An interval starts on the clock on which the one before it ended.
    real = wall - offset
    order = np.argsort(real, kind="stable")
    offset_before = offset.copy()
    offset_before[order[1:]] = offset[order[:-1]]
    follows_another = np.isin(real - step, real)
    offset = np.where(follows_another, offset_before, offset)
    return real + offset, offset


def _rows_by_day(rows: Ints, wall: Ints) -> dict[int, Ints]:
    """The rows of each day, in the order given, under the day's number since 1970."""
    rows = rows[np.argsort(wall[rows] // DAY, kind="stable")]
    numbers, firsts = np.unique(wall[rows] // DAY, return_index=True)
    return dict(zip(numbers.tolist(), np.split(rows, firsts[1:]), strict=True))
