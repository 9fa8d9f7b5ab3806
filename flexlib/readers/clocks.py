"""The two nights a year on which the wall clock is not a measure of time."""

import datetime as dt
from zoneinfo import ZoneInfo

import numpy as np

from flexlib.profiles import Ints
from flexlib.readers.times import DAY, HOUR, clock
from flexlib.readers.vocabulary import message

_ZONES = "America/New_York", "Europe/Berlin", "Australia/Sydney", "Pacific/Auckland"


def clocks_may_change(date: dt.date, forward: bool) -> bool:
    """Whether North America, Europe, Australia or New Zealand moves its clocks on this date."""
    midnights = (dt.datetime.combine(date, dt.time(), ZoneInfo(zone)) for zone in _ZONES)
    lengths = {(start + dt.timedelta(1)).timestamp() - start.timestamp() for start in midnights}
    return (DAY - HOUR if forward else DAY + HOUR) in lengths


def infer_offsets(wall: Ints, step: int, date: dt.date | None) -> Ints:
    """How far the clock has been moved at each of one day's times, which carry no time zone.

    A clock change is exactly one hour of the night that is missing or comes twice. Of two rows
    with the same time, the first is the earlier.
    """
    offset = np.zeros_like(wall)
    if HOUR % step:
        return offset
    time = wall % DAY
    for start in (HOUR, 2 * HOUR, 3 * HOUR):
        inside = np.flatnonzero((time >= start) & (time < start + HOUR))
        after = time >= start + HOUR
        if not len(inside) and start - step in time and start + HOUR in time:
            if clocks_may_change(date, forward=True) if date else start == 2 * HOUR:
                offset[after] = HOUR
                break
        elif len(inside) == 2 * HOUR // step:
            _, first, counts = np.unique(time[inside], return_index=True, return_counts=True)
            # One doubled row of an hourly file is more often a slip than a clock change.
            believable = step < HOUR or not date or clocks_may_change(date, forward=False)
            alone = len(np.unique(time[after])) == after.sum()
            if (counts == 2).all() and believable and alone:
                offset[after] = offset[np.delete(inside, first)] = -HOUR
                break
    return offset


def change_notes(wall: Ints) -> list[str]:
    """A sentence for each jump in wall-clock times that are evenly spaced in real time."""
    steps = np.diff(wall)
    if len(steps) < 2:
        return []
    step, notes = int(np.median(steps)), []
    for at in np.flatnonzero(steps != step):
        due, shown = wall[at] + step, wall[at + 1]
        change = "clocks_skip" if shown > due else "clocks_repeat"
        notes.append(message(change, due=clock(due), shown=clock(shown)))
    return notes
