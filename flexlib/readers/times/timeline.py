"""Putting one day's rows on an even timeline."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from flexlib.errors import InputError, some
from flexlib.inputs.profiles import Array, Ints
from flexlib.readers.times.clocks import change_notes, infer_offsets
from flexlib.readers.times.days import DayRows
from flexlib.readers.times.stamps import DAY, HOUR, clock


class _Sorted(NamedTuple):
    """A day's rows in order of time, with their seconds on the wall clock and in real time."""

    rows: Ints
    wall: Ints
    real: Ints

    def repeats(self) -> Ints:
        """The positions of the rows that have the time of the row before."""
        return np.flatnonzero(np.diff(self.real) == 0) + 1

    def without(self, position: int) -> "_Sorted":
        return _Sorted(*(np.delete(array, position) for array in self))


def lay_out(
    day: DayRows, step: int, values: Array, places: list[str], has_energy: bool
) -> tuple[Ints, Array, list[str]]:
    """The start of every interval of the day, its readings (NaN for none), and notes.

    ``values`` and ``places`` are those of the whole table. A reading of energy holds for its own
    interval's length, so where the table ``has_energy`` every row must keep the step.
    """
    line, notes = _in_order(day, step, values)
    line, repeat_notes = _settle_repeats(line, day, step, values, places)
    notes += repeat_notes

    # Number the intervals. A row may lie some seconds into its own.
    phase = np.bincount(line.real % step).argmax()
    intervals, seconds_in = np.divmod(line.real - phase, step)
    between = [
        f"{clock(line.wall[n])} ({places[line.rows[n]]})" for n in np.flatnonzero(seconds_in)
    ]
    if between:
        if has_energy or len(between) > 0.6 * len(line.rows):
            raise _out_of_step(step, some(between, 3))
        notes.append(f"Times between steps were averaged in, which keeps energy: {some(between)}.")
    intervals, first_rows = np.unique(intervals - intervals[0], return_index=True)
    if has_energy and len(intervals) > 2 and np.diff(intervals).min() > 1:
        raise _out_of_step(step, "the times of this day")

    means = _averaged(values[line.rows], seconds_in, first_rows, step)
    known_starts = (line.wall - seconds_in)[first_rows]
    starts, readings = _with_gaps(day, step, intervals, known_starts, means)

    notes += change_notes(starts)
    if part_day := part_day_note(starts[0], starts[-1], step):
        notes.append(part_day)
    return starts, readings, notes


def part_day_note(first_start: int, last_start: int, step: int) -> str:
    """A note if intervals from these starts, in seconds, leave out either end of the day."""
    if first_start < step and last_start + step >= DAY:
        return ""
    span = f"{clock(first_start)} to {clock(last_start + step, end=True)}"
    return f"This is a part day, {span}; it is cleared as it is."


def _in_order(day: DayRows, step: int, values: Array) -> tuple[_Sorted, list[str]]:
    """The day's rows that are not blank, sorted."""
    filled = ~np.isnan(values[day.rows]).all(axis=1)
    if not filled.any():
        raise InputError("every reading is blank.")
    wall = day.wall[filled]
    offset = infer_offsets(wall, step, day.date) if day.offset is None else day.offset[filled]
    real = wall - offset
    order = np.argsort(real, kind="stable")
    line = _Sorted(day.rows[filled][order], wall[order], real[order])

    moves = np.diff(line.rows)
    if (moves > 0).any() and (moves < 0).any():
        return line, ["The rows were out of order and were sorted by time."]
    return line, []


def _settle_repeats(
    line: _Sorted, day: DayRows, step: int, values: Array, places: list[str]
) -> tuple[_Sorted, list[str]]:
    """Refuse a time that comes twice with other readings, unless a 00:00 closes the day."""
    notes = []
    repeats = line.repeats()
    may_close_the_day = len(repeats) == 1 and line.wall[-1] + step == DAY and not day.has_day_after
    for position in repeats:
        first, second = line.rows[position - 1], line.rows[position]
        if not (np.abs(values[second] - values[first]) > 0).any():  # a blank differs from nothing
            continue
        if line.wall[position] != 0 or not may_close_the_day:
            raise InputError(
                f"{clock(line.wall[position])} comes twice with different readings "
                f"({places[first]} and {places[second]}). "
                "Keep one; give each day its date, each region a file."
            )
        notes.append(f"The second 00:00 ({places[second]}) closes the day and was left out.")
        line = line.without(position)

    if copies := [clock(time) for time in line.wall[line.repeats()]]:
        notes.append(f"Rows that came twice were counted once: {some(copies)}.")
    return line, notes


def _out_of_step(step: int, times: str) -> InputError:
    return InputError(
        f"the step is {step / 60:g} minutes, but these are out of step: {times}. "
        "Give the whole file one step."
    )


def _averaged(values: Array, seconds_in: Ints, first_rows: Ints, step: int) -> Array:
    """Each interval's mean, where a reading holds until the next one."""
    means = values[first_rows]
    stops = np.append(first_rows[1:], len(values))
    uneven = (stops - first_rows > 1) | (seconds_in[first_rows] > 0)
    for interval in np.flatnonzero(uneven):
        start, stop = first_rows[interval], stops[interval]
        if seconds_in[start] > 0 and start > 0:  # the reading before still holds
            start -= 1
        held = pd.DataFrame(values[start:stop]).ffill().bfill().to_numpy()
        durations = np.diff([0, *seconds_in[start + 1 : stop], step])
        means[interval] = durations / step @ held
    return means


def _with_gaps(
    day: DayRows, step: int, intervals: Ints, starts: Ints, means: Array
) -> tuple[Ints, Array]:
    """Starts and readings for every interval, from those of the ``intervals`` that have rows."""
    # Blank rows at the day's ends, or rows missing between two days, are a gap if it is short.
    first_due = 0 if day.has_day_before else day.wall.min()
    last_due = DAY - step if day.has_day_after else day.wall.max()
    before = _steps_of_short_gap(starts[0] - first_due, step)
    after = _steps_of_short_gap(last_due - starts[-1], step)

    intervals = intervals + before
    every = np.arange(intervals[-1] + after + 1)
    readings = np.full((len(every), means.shape[1]), np.nan)
    readings[intervals] = means
    # An interval without a row is on the clock of the last one that has a row.
    last_known = np.maximum(np.searchsorted(intervals, every, side="right") - 1, 0)
    return starts[last_known] + (every - intervals[last_known]) * step, readings


def _steps_of_short_gap(seconds: int, step: int) -> int:
    return seconds // step if 0 < seconds <= HOUR else 0
