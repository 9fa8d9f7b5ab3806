"""The two nights a year on which the wall clock is not a measure of time."""

import datetime as dt
from zoneinfo import ZoneInfo

import numpy as np

from flexlib.inputs.profiles import Ints
from flexlib.readers.times.stamps import DAY, HOUR, clock

_ZONES = "America/New_York", "Europe/Berlin", "Australia/Sydney", "Pacific/Auckland"


def clocks_may_change(date: dt.date, forward: bool) -> bool:
    """Whether North America, Europe, Australia or New Zealand moves its clocks on this date."""
    length = DAY - HOUR if forward else DAY + HOUR
    for zone in _ZONES:
        midnight = dt.datetime.combine(date, dt.time(), ZoneInfo(zone))
        if (midnight + dt.timedelta(days=1)).timestamp() - midnight.timestamp() == length:
            return True
    return False


def infer_offsets(wall: Ints, step: int, date: dt.date | None) -> Ints:
    """How far the clock has been moved at each of one day's times, which carry no time zone.

    A clock change is exactly one hour of the night that is missing or comes twice. Of two rows
    with the same time, the first is the earlier.
    """
    offset = np.zeros_like(wall)
    if HOUR % step:
        return offset
    time = wall % DAY
    for hour in (HOUR, 2 * HOUR, 3 * HOUR):
        inside = np.flatnonzero((time >= hour) & (time < hour + HOUR))
        after = time >= hour + HOUR
        if len(inside) == 0 and _is_skipped(hour, time, step, date):
            offset[after] = HOUR
            break
        if len(inside) == 2 * HOUR // step and _is_repeated(time[inside], time[after], step, date):
            _, first_pass = np.unique(time[inside], return_index=True)
            offset[np.delete(inside, first_pass)] = -HOUR
            offset[after] = -HOUR
            break
    return offset


def _is_skipped(hour: int, time: Ints, step: int, date: dt.date | None) -> bool:
    """Whether the clocks explain why the hour that starts at ``hour`` has no rows."""
    if hour - step not in time or hour + HOUR not in time:  # a longer gap
        return False
    return clocks_may_change(date, forward=True) if date else hour == 2 * HOUR


def _is_repeated(inside: Ints, after: Ints, step: int, date: dt.date | None) -> bool:
    """Whether each time ``inside`` an hour comes twice, and each time ``after`` it once."""
    # One doubled row of an hourly file is more often a slip than a clock change.
    if step == HOUR and date and not clocks_may_change(date, forward=False):
        return False
    _, counts = np.unique(inside, return_counts=True)
    return bool((counts == 2).all()) and len(np.unique(after)) == len(after)


def change_notes(wall: Ints) -> list[str]:
    """A sentence for each jump in wall-clock times that are evenly spaced in real time."""
    steps = np.diff(wall)
    if len(steps) < 2:
        return []
    step = int(np.median(steps))
    notes = []
    for at in np.flatnonzero(steps != step):
        jump = f"from {clock(wall[at] + step)} to {clock(wall[at + 1])}"
        if steps[at] > step:
            notes.append(f"The clocks skip {jump}; that hour is left out.")
        else:
            notes.append(f"The clocks go back {jump}; the repeated hour is kept.")
    return notes
