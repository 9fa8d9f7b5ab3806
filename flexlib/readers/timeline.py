"""Putting rows on an even timeline, one day at a time."""

import datetime as dt
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from flexlib.errors import InputError
from flexlib.readers.clocks import change_notes, infer_offsets
from flexlib.readers.times import DAY, EPOCH, HOUR, Times, clock, usual_step

Ints = NDArray[np.int64]


@dataclass
class DayRows:
    """The rows of one day, with the wall-clock start of each one's interval."""

    date: dt.date | None
    rows: Ints
    wall: Ints
    offset: Ints | None
    notes: list[str] = field(default_factory=list)
    follows: bool = False  # the file has the day before
    precedes: bool = False


def split_days(times: Times, ending: bool, date: dt.date | None) -> tuple[list[DayRows], int]:
    """The days of a file and its step in seconds. ``date`` names the day of undated times."""
    wall, offset, notes = times.wall.copy(), times.offset, []
    step = usual_step(wall if offset is None else wall - offset)
    if step is None or step >= DAY:
        raise InputError("a day needs readings at two or more times, to give the step.")
    rows = np.arange(len(wall))
    moves = np.diff(wall if offset is None else wall - offset)
    if (moves < 0).sum() > (moves > 0).sum():  # newest first
        rows = rows[::-1]
    if len(rows) > 2 and wall[rows[-1]] == wall[rows[-2]] + step - DAY:
        wall[rows[-1]] += DAY  # a closing 00:00 belongs to the day's end

    closes = wall.max() % DAY == 0 and wall.max() - step in wall
    if ending or closes and wall.min() % DAY == step:
        notes.append("The times mark the end of each interval; results give its start.")
        wall -= step
        if offset is not None:  # an interval starts on the clock on which the one before ended
            order = np.argsort(wall - offset, kind="stable")
            earlier = offset.copy()
            earlier[order[1:]] = offset[order[:-1]]
            earlier = np.where(np.isin(wall - offset - step, wall - offset), earlier, offset)
            wall, offset = wall + earlier - offset, earlier
        closes = False
    if offset is not None and not offset.any():
        notes.append("The times are UTC, so the day runs from midnight UTC.")
    closing = "The closing row at midnight starts the next day and was left out."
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
        day = DayRows(
            EPOCH + dt.timedelta(number) if times.dated else date,
            own,
            wall[own] % DAY,
            None if offset is None else offset[own],
            list(notes),
            follows=number - 1 in present,
            precedes=number + 1 in present,
        )
        days.append(day)
    if closes:
        days[-1].notes.append(closing)
    return days, step


def lay_out(
    day: DayRows, step: int, values: NDArray[np.float64], places: list[str]
) -> tuple[Ints, Ints, list[str]]:
    """The start of every interval of the day, the row that holds it (-1 for none), and notes."""
    filled = ~np.isnan(values[day.rows]).all(axis=1)
    if not filled.any():
        raise InputError("every reading is blank.")
    rows, wall, notes = day.rows[filled], day.wall[filled], []
    offset = infer_offsets(wall, step, day.date) if day.offset is None else day.offset[filled]
    if {-1, 1} <= set(np.sign(np.diff(rows[np.argsort(wall - offset, kind="stable")]))):
        notes.append("The rows were out of order and were sorted by time.")
    order = np.argsort(wall - offset, kind="stable")
    rows, wall, offset = rows[order], wall[order], offset[order]

    doubled = np.flatnonzero(np.diff(wall - offset) == 0) + 1
    copies = []
    for at in doubled:
        if np.array_equal(values[rows[at]], values[rows[at - 1]], equal_nan=True):
            copies.append(clock(wall[at]))
        elif wall[at] == 0 and len(doubled) == 1 and wall[-1] + step == DAY and not day.precedes:
            notes.append(f"The second 00:00 ({places[rows[at]]}) closes the day and was left out.")
        else:
            raise InputError(
                f"{clock(wall[at])} comes twice with different readings ({places[rows[at - 1]]} "
                f"and {places[rows[at]]}). Keep one; give each day its date, each region a file."
            )
    if copies:
        notes.append(f"Rows that came twice were counted once: {some(copies)}.")
    rows, wall, offset = (np.delete(array, doubled) for array in (rows, wall, offset))

    elapsed = wall - offset - (wall[0] - offset[0])
    if (uneven := np.flatnonzero(elapsed % step)).size:
        raise InputError(
            f"the step is {step / 60:g} minutes, but {clock(wall[uneven[0]])} "
            f"({places[rows[uneven[0]]]}) is out of step with {clock(wall[0])}."
        )
    # Blank rows at the day's ends, or rows missing between two days, are a gap if it is short.
    early = wall[0] - (0 if day.follows else day.wall.min())
    late = (DAY - step if day.precedes else day.wall.max()) - wall[-1]
    before, after = (max(gap, 0) // step if gap <= HOUR else 0 for gap in (early, late))
    slots = elapsed // step + before
    source = np.full(slots[-1] + after + 1, -1)
    source[slots] = rows
    every = np.arange(len(source))
    nearest = np.maximum(np.searchsorted(slots, every, side="right") - 1, 0)
    starts = wall[nearest] + (every - slots[nearest]) * step

    notes += change_notes(starts)
    if starts[0] >= step or starts[-1] + step < DAY:
        span = f"{clock(starts[0])} to {clock(starts[-1] + step, end=True)}"
        notes.append(f"This is a part day, {span}; it is cleared as it is.")
    return starts, source, notes


def some(items: list[str], most: int = 12) -> str:
    """A list for a sentence, cut short if it is long."""
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest
